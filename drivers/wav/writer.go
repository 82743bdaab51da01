package wav

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// Write writes samples as a 16-bit mono WAV file at SampleRate.
func Write(w io.Writer, samples []int16) error {
	const sampleBytes, headerBytes = 2, 44
	if int64(len(samples)) > (math.MaxUint32-headerBytes)/sampleBytes {
		return errors.New("the audio is too long for a WAV file")
	}
	dataBytes := uint32(len(samples)) * sampleBytes

	h := le.AppendUint32([]byte("RIFF"), headerBytes-chunkHeaderBytes+dataBytes)
	h = le.AppendUint32(append(h, "WAVEfmt "...), plainFormatBytes)
	h = le.AppendUint16(h, tagPCM)
	h = le.AppendUint16(h, 1) // channels
	h = le.AppendUint32(h, SampleRate)
	h = le.AppendUint32(h, SampleRate*sampleBytes)
	h = le.AppendUint16(h, sampleBytes)
	h = le.AppendUint16(h, 8*sampleBytes)
	h = le.AppendUint32(append(h, "data"...), dataBytes)
	if _, err := w.Write(h); err != nil {
		return err
	}
	return binary.Write(w, le, samples)
}
