// Package capture opens the files that field testers bring, and undoes what saving did to them.
package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"spillway/ali"
	"spillway/drivers/pcap"
	"spillway/drivers/wav"
	"spillway/internal/textfile"
)

// headSize is how much of a file is looked at to recognise it.
const headSize = 64 << 10

// Kind is what a capture is of.
type Kind int

// The kinds of capture.
const (
	Line    Kind = iota // the bytes of an ALI or CDR link
	Packets             // pcap or pcapng
	Audio               // WAV
)

// File is an open capture. Reading it gives the bytes as they were on the line, however they were saved.
type File struct {
	Name   string
	Kind   Kind
	Forms  []string   // the saved forms that were undone, outermost first
	Habits ali.Habits // of a line's frames, as far as its head shows them
	HasCDR bool       // its head holds a call detail record
	Size   int64      // on disk; 0 if not known

	*bufio.Reader
	io.Closer
	raw    counter
	sample []byte // its first bytes, by which to guess why it has no spills
}

// counter counts what has been read, for a display of progress.
type counter struct {
	io.Reader
	n atomic.Int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n.Add(int64(n))
	return n, err
}

// Open opens a capture and recognises it by its content. The path "-" is standard input.
func Open(path string, stdin io.Reader) (*File, error) {
	f := &File{Name: "standard input", Closer: io.NopCloser(nil)}
	if path != "-" {
		opened, err := os.Open(path)
		if f.Name = path; err != nil {
			return nil, f.Blame(err)
		}
		stdin, f.Closer = opened, opened
		if info, err := opened.Stat(); err == nil && info.Mode().IsRegular() {
			f.Size = info.Size()
		}
	}
	f.raw.Reader = stdin
	if err := f.recognise(); err != nil {
		f.Close()
		return nil, f.Blame(err)
	}
	return f, nil
}

// Done is how much of Size has been read. It may be called from any goroutine.
func (f *File) Done() int64 { return f.raw.n.Load() }

// Blame names the file in an error.
func (f *File) Blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.Name, textfile.Explain(err))
}

// readFrom makes r the file's source, and returns its head. An error in the head is met again by
// whoever reads that far, so a file that is cut short still gives all that it has.
func (f *File) readFrom(r io.Reader) ([]byte, error) {
	f.Reader = bufio.NewReaderSize(&sticky{Reader: r}, headSize)
	head, err := f.Peek(headSize)
	if len(head) > 0 || errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// sticky repeats its reader's error.
type sticky struct {
	io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}

func (f *File) recognise() error {
	head, err := f.readFrom(&f.raw)
	if bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) {
		unzipped, zipErr := gzip.NewReader(f.Reader)
		if zipErr != nil {
			return fmt.Errorf("%w: the compressed file is damaged, so copy it again", zipErr)
		}
		f.Forms = append(f.Forms, "gzip")
		head, err = f.readFrom(unzipped)
	}
	switch {
	case err != nil:
		return err
	case len(head) == 0:
		return errors.New("it is empty: check that the capture was running, and on the right port")
	case pcap.Sniff(head):
		f.Kind = Packets
		return nil
	case wav.Sniff(head):
		f.Kind = Audio
		return nil
	}

	for _, form := range forms {
		if undo := form.detect(head); undo != nil {
			f.Forms = append(f.Forms, form.name)
			if head, err = f.readFrom(undo(f.Reader)); err != nil {
				return err
			}
		}
	}
	f.sample = bytes.Clone(head[:min(len(head), 4096)])
	f.survey(head)
	return nil
}

// survey looks ahead, so that the first frame is read with what only later ones show.
func (f *File) survey(head []byte) {
	var framer ali.Framer
	framer.Pause(framer.Append(nil, head))
	f.Habits = framer.Habits

	var receiver ali.Receiver
	receiver.Receive(head, 0)
	receiver.Flush()
	f.HasCDR = receiver.Counts().Blocks > 0
}
