package replay

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"spillway/drivers/pcap"
	"spillway/drivers/wav"
	"spillway/internal/textfile"
)

// MaxFiles is the most captures in one run. All are open at once, to be merged by time.
const MaxFiles = 1000

type kind int

const (
	spillCapture kind = iota
	packetCapture
	recordedAudio
)

// file is an open capture, recognised by its content.
type file struct {
	name string
	kind kind
	*bufio.Reader
	io.Closer
}

// open opens a capture. The path "-" is standard input.
func open(path string, stdin io.Reader) (*file, error) {
	f := &file{name: "standard input", Closer: io.NopCloser(nil)}
	if path != "-" {
		opened, err := os.Open(path)
		if f.name = path; err != nil {
			return nil, f.blame(err)
		}
		stdin, f.Closer = opened, opened
	}
	if err := f.recognise(stdin); err != nil {
		f.Close()
		return nil, f.blame(err)
	}
	return f, nil
}

func (f *file) recognise(in io.Reader) error {
	const signature = 16
	f.Reader = bufio.NewReaderSize(in, 64<<10)
	head, err := f.Peek(signature)
	if bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) {
		if in, err = gzip.NewReader(f.Reader); err != nil {
			return fmt.Errorf("%w: the compressed file is damaged, so copy it again", err)
		}
		f.Reader = bufio.NewReaderSize(in, 64<<10)
		head, err = f.Peek(signature)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case len(head) == 0:
		return errors.New("it is empty: check that the capture was running, and on the right port")
	case pcap.Sniff(head):
		f.kind = packetCapture
	case wav.Sniff(head):
		f.kind = recordedAudio
	}
	return nil
}

// blame names the file in an error.
func (f *file) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.name, textfile.Explain(err))
}
