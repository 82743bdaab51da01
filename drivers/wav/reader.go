package wav

import (
	"bufio"
	"errors"
	"io"
)

const bufferBytes = 64 << 10

// A Reader gives the audio of a WAV file at 8 kHz, a block at a time.
type Reader struct {
	in     *bufio.Reader
	format format
	// claimed is how many more bytes of audio the header promised. Past them,
	// the audio goes on unless another chunk begins.
	claimed    int64
	overrun    bool
	decoded    [][]int16
	resamplers []resampler // none at sampleRate
	block      [][]int16
	err        error
}

// NewReader reads the header. If the file is of another kind, the error names it and says how to convert it.
func NewReader(r io.Reader) (*Reader, error) {
	in := bufio.NewReaderSize(r, bufferBytes)
	f, claimed, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	w := &Reader{in: in, format: f, claimed: claimed, block: make([][]int16, f.channels)}
	for range f.channels {
		w.decoded = append(w.decoded, make([]int16, bufferBytes/f.frameBytes()))
	}
	if f.rate != sampleRate {
		k := newKernel(f.rate)
		for range f.channels {
			w.resamplers = append(w.resamplers, newResampler(k))
		}
	}
	return w, nil
}

// Channels returns the number of channels.
func (r *Reader) Channels() int { return r.format.channels }

// Next returns the next samples of each channel, as many for each, or io.EOF after the last.
// They are valid until the next call.
func (r *Reader) Next() ([][]int16, error) {
	if r.err != nil {
		return nil, r.err
	}
	var frames []byte
	frames, r.err = r.frames()
	stride := r.format.frameBytes()
	for ch := range r.block {
		samples := r.decoded[ch][:len(frames)/stride]
		if len(samples) > 0 {
			r.format.decode(samples, frames[ch*r.format.bytes:], stride)
		}
		if r.resamplers != nil {
			samples = r.resamplers[ch].convert(samples, r.err != nil)
		}
		r.block[ch] = samples
	}
	if r.err != nil && len(r.block[0]) == 0 {
		return nil, r.err
	}
	return r.block, nil
}

// frames returns the whole frames that have arrived, waiting for at least one.
func (r *Reader) frames() ([]byte, error) {
	size := r.format.frameBytes()
	if !r.overrun && r.claimed < int64(size) {
		if r.chunkFollows() {
			return nil, io.EOF
		}
		r.overrun = true
	}
	if _, err := r.in.Peek(size); err != nil {
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = io.EOF
		}
		return nil, err
	}
	n := r.in.Buffered()
	if !r.overrun {
		n = int(min(int64(n), r.claimed))
	}
	n -= n % size
	r.claimed -= int64(n)
	frames, _ := r.in.Peek(n) // they are buffered, so neither call can fail
	_, _ = r.in.Discard(n)
	return frames, nil
}

// chunkFollows reports whether the data chunk really ends where it claims to.
// Quiet audio can look like a chunk's name, but not like a modest length as well.
func (r *Reader) chunkFollows() bool {
	next, _ := r.in.Peek(int(r.claimed) + 1 + chunkHeaderBytes)
	next = next[min(len(next), int(r.claimed)):]
	if len(next) > 0 && next[0] == 0 {
		next = next[1:]
	}
	if len(next) < chunkHeaderBytes {
		return true
	}
	for _, b := range next[:4] {
		if b < ' ' || b > '~' {
			return false
		}
	}
	return le.Uint32(next[4:]) < 1<<24
}
