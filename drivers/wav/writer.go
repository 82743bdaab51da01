package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const sampleBytes, headerBytes = 2, 44

// Write writes samples as a 16-bit mono WAV file at 8 kHz.
func Write(w io.Writer, samples []int16) error {
	if err := WriteHeader(w, 1, int64(len(samples))); err != nil {
		return err
	}
	return binary.Write(w, le, samples)
}

// WriteHeader writes the start of a 16-bit file at 8 kHz, with so many samples in each channel.
// Its size is always the same, so a file that grows can have it written again.
func WriteHeader(w io.Writer, channels int, samples int64) error {
	if channels < 1 || channels > math.MaxUint16/sampleBytes || samples < 0 {
		return fmt.Errorf("a WAV file cannot have %d channels of %d samples", channels, samples)
	}
	frameBytes := uint32(channels) * sampleBytes
	if samples > int64((math.MaxUint32-headerBytes)/frameBytes) {
		return errors.New("the audio is too long for a WAV file")
	}
	dataBytes := uint32(samples) * frameBytes

	h := le.AppendUint32([]byte("RIFF"), headerBytes-chunkHeaderBytes+dataBytes)
	h = le.AppendUint32(append(h, "WAVEfmt "...), plainFormatBytes)
	h = le.AppendUint16(h, tagPCM)
	h = le.AppendUint16(h, uint16(channels))
	h = le.AppendUint32(h, sampleRate)
	h = le.AppendUint32(h, sampleRate*frameBytes)
	h = le.AppendUint16(h, uint16(frameBytes))
	h = le.AppendUint16(h, 8*sampleBytes)
	h = le.AppendUint32(append(h, "data"...), dataBytes)
	_, err := w.Write(h)
	return err
}
