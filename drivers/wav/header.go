package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe

	maxRate     = 192_000
	maxChannels = 8

	chunkHeaderBytes      = 8
	plainFormatBytes      = 16
	extensibleFormatBytes = 40
)

var (
	le          = binary.LittleEndian
	errCutShort = errors.New("the WAV header is cut short, before any audio; export the recording again")
)

// format is what the "fmt " chunk says of the samples.
type format struct {
	encoding
	channels int
	rate     int
}

func (f format) frameBytes() int { return f.channels * f.bytes }

// readHeader reads up to the first sample, and returns the length that the data chunk claims.
func readHeader(r *bufio.Reader) (f format, dataBytes int64, err error) {
	head, err := r.Peek(12)
	if err != nil && !errors.Is(err, io.EOF) {
		return f, 0, err
	}
	if !Sniff(head) {
		return f, 0, foreignFile(head)
	}
	for skip := int64(len(head)); ; {
		if _, err := io.CopyN(io.Discard, r, skip); err != nil {
			return f, 0, cutShort(err)
		}
		if skip%2 == 1 {
			skipPadding(r)
		}
		var chunk [chunkHeaderBytes]byte
		if _, err := io.ReadFull(r, chunk[:]); err != nil {
			return f, 0, cutShort(err)
		}
		skip = int64(le.Uint32(chunk[4:]))
		switch string(chunk[:4]) {
		case "fmt ":
			body, err := r.Peek(int(min(skip, extensibleFormatBytes)))
			if err != nil {
				return f, 0, cutShort(err)
			}
			if f, err = parseFormat(body); err != nil {
				return f, 0, err
			}
		case "data":
			if f.channels == 0 {
				return f, 0, errors.New("the WAV file has no format chunk before its audio; " + convert)
			}
			return f, skip, nil
		}
	}
}

// skipPadding drops the zero that should follow a chunk of odd length. Some writers leave it out.
func skipPadding(r *bufio.Reader) {
	if next, _ := r.Peek(1); len(next) == 1 && next[0] == 0 {
		_, _ = r.Discard(1) // it has been peeked at, so this cannot fail
	}
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

func parseFormat(body []byte) (format, error) {
	if len(body) < plainFormatBytes {
		return format{}, errCutShort
	}
	tag, channels, rate, bits := le.Uint16(body), int(le.Uint16(body[2:])), le.Uint32(body[4:]), int(le.Uint16(body[14:]))
	if tag == tagExtensible && len(body) == extensibleFormatBytes {
		tag = le.Uint16(body[24:]) // the sub-format's GUID begins with the plain tag
	}
	if tag != tagPCM && tag != tagFloat && tag != tagALaw && tag != tagMuLaw {
		return format{}, foreignCodec(tag)
	}
	if channels < 1 || channels > maxChannels {
		return format{}, fmt.Errorf("the WAV file has %d channels, not 1 to %d; convert it with: ffmpeg -i FILE -ac 2 out.wav", channels, maxChannels)
	}
	if rate < sampleRate || rate > maxRate {
		return format{}, fmt.Errorf("the WAV file has %d samples a second, not %d to %d; convert it with: ffmpeg -i FILE -ar 8000 out.wav", rate, sampleRate, maxRate)
	}
	width := (bits + 7) / 8
	if align := int(le.Uint16(body[12:])); width == 3 && align == 4*channels {
		width = 4 // 24 bits at the top of 32
	}
	for _, e := range encodings {
		if e.tag == tag && e.bytes == width {
			return format{e, channels, int(rate)}, nil
		}
	}
	return format{}, fmt.Errorf("the WAV file has samples of %d bits, which its encoding does not allow; %s", bits, convert)
}
