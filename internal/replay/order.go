package replay

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
)

// windowBytes bounds the records that wait in memory for an earlier call to end.
const windowBytes = 4 << 20

// order puts records out in order of start, though calls end in any order, in bounded memory.
//
// Records wait for their turn in a window. One call that stays open, as those at a queue position
// can, would fill it with the rest of the capture. So when it is full that call is left as a hole,
// output goes on in a temporary file, and the holes are filled at the end.
type order struct {
	out     io.Writer
	next    int // the serial whose turn it is
	waiting map[int][]byte
	size    int

	holes         []hole // by serial
	main, fillers *spool // nil until the first hole
}

type hole struct {
	serial       int
	at           int64 // in main
	from, length int64 // in fillers
}

func (o *order) put(serial int, record []byte) (err error) {
	switch {
	case serial < o.next:
		i, _ := slices.BinarySearchFunc(o.holes, serial, func(h hole, serial int) int { return h.serial - serial })
		o.holes[i].from, o.holes[i].length = o.fillers.size, int64(len(record))
		return o.fillers.write(record)
	case serial == o.next:
		err = o.emit(record)
	default:
		if o.waiting == nil {
			o.waiting = map[int][]byte{}
		}
		o.waiting[serial], o.size = slices.Clone(record), o.size+len(record)
	}

	for err == nil {
		record, ready := o.waiting[o.next]
		switch {
		case ready:
			delete(o.waiting, o.next)
			o.size -= len(record)
			err = o.emit(record)
		case o.size > windowBytes:
			err = o.skip()
		default:
			return nil
		}
	}
	return err
}

func (o *order) emit(record []byte) error {
	o.next++
	if o.main != nil {
		return o.main.write(record)
	}
	_, err := o.out.Write(record)
	return err
}

func (o *order) skip() (err error) {
	if o.main == nil {
		if o.fillers, err = newSpool(); err != nil {
			return err
		}
		if o.main, err = newSpool(); err != nil {
			return err
		}
	}
	o.holes = append(o.holes, hole{serial: o.next, at: o.main.size})
	o.next++
	return nil
}

// finish writes out what was spooled. Every record must have been put.
func (o *order) finish() error {
	if o.main == nil {
		return nil
	}
	var done int64
	buf := make([]byte, 64<<10)
	for _, h := range append(o.holes, hole{at: o.main.size}) {
		if err := o.main.copyTo(o.out, done, h.at-done, buf); err != nil {
			return err
		}
		if err := o.fillers.copyTo(o.out, h.from, h.length, buf); err != nil {
			return err
		}
		done = h.at
	}
	return nil
}

func (o *order) discard() {
	for _, s := range []*spool{o.main, o.fillers} {
		if s != nil {
			s.file.Close()
			_ = os.Remove(s.file.Name()) // where that could not be done while it was open
		}
	}
}

// spool is a temporary file that only this user can read.
type spool struct {
	file   *os.File
	writer *bufio.Writer
	size   int64
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "spillway-replay-")
	if err != nil {
		return nil, spoolError(err)
	}
	_ = os.Remove(file.Name()) // so that no callers' records outlive a kill
	return &spool{file: file, writer: bufio.NewWriterSize(file, 64<<10)}, nil
}

func (s *spool) write(p []byte) error {
	s.size += int64(len(p))
	_, err := s.writer.Write(p)
	return spoolError(err)
}

func (s *spool) copyTo(out io.Writer, from, length int64, buf []byte) error {
	if err := s.writer.Flush(); err != nil {
		return spoolError(err)
	}
	_, err := io.CopyBuffer(struct{ io.Writer }{out}, io.NewSectionReader(s.file, from, length), buf)
	return err
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: set TMPDIR to a folder with room for the output", err)
}
