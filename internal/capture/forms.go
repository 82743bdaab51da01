package capture

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
)

// undo returns a reader of what was there before a form was applied.
type undo func(*bufio.Reader) io.Reader

// forms are the ways in which a line's bytes get saved, in the order in which they are undone. Each
// detector looks at the head of what the earlier ones have left.
var forms = []struct {
	name   string
	detect func(head []byte) undo
}{
	{"Unicode text", detectUnicode},
	{"a PuTTY log", detectPuTTY},
	{"a hex dump", detectHexDump},
	{"a table exported as CSV", detectTable},
	{"spelt-out control characters", detectSpelling},
	{"seven data bits with parity, read as eight", detectParity},
	{"edited line ends", detectEditing},
}

// piecewise undoes a form a piece at a time. A piece ends with the delimiter, or where the buffer does.
func piecewise(delimiter byte, convert func(out, piece []byte) ([]byte, error)) undo {
	return func(in *bufio.Reader) io.Reader {
		return &pump{fill: func(out []byte) ([]byte, error) {
			piece, readErr := in.ReadSlice(delimiter)
			if errors.Is(readErr, bufio.ErrBufferFull) {
				readErr = nil
			}
			out, err := convert(out, piece)
			if err == nil {
				err = readErr
			}
			return out, err
		}}
	}
}

// pump makes a reader of a function that appends the next bytes.
type pump struct {
	fill       func(out []byte) ([]byte, error)
	buf, ready []byte
	err        error
}

func (p *pump) Read(into []byte) (int, error) {
	for len(p.ready) == 0 {
		if p.err != nil {
			return 0, p.err
		}
		p.buf, p.err = p.fill(p.buf[:0])
		p.ready = p.buf
	}
	n := copy(into, p.ready)
	p.ready = p.ready[n:]
	return n, nil
}

// puttyBanner is written each time that logging starts, which may be in the middle of a frame.
var puttyBanner = regexp.MustCompile(`(?:=~)+= PuTTY log [\d.: ]+(?:=~)+=[\r\n]{0,2}`)

func detectPuTTY(head []byte) undo {
	if !bytes.Contains(head, []byte("= PuTTY log ")) {
		return nil
	}
	return piecewise('\n', func(out, piece []byte) ([]byte, error) {
		if bytes.Contains(piece, []byte("PuTTY")) {
			piece = puttyBanner.ReplaceAll(piece, nil)
		}
		return append(out, piece...), nil
	})
}
