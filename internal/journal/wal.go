package journal

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
)

// SQLite takes a write-ahead log to end at its first bad frame, and deletes one that has no database,
// both without a word. This file tells such a loss from an ordinary crash before SQLite sees it.
// The format is in section 4 of https://sqlite.org/fileformat2.html.

const (
	logMagic        = "\x37\x7f\x06" // a fourth byte gives the byte order of the checksums
	logHeaderSize   = 32
	frameHeaderSize = 24
	maxPageSize     = 65536
)

// hasLostCommits reports whether the log of the journal at path holds commits that SQLite would discard.
func hasLostCommits(path string) bool {
	file, err := os.Open(path + "-wal")
	if err != nil {
		return false
	}
	defer file.Close()
	log := bufio.NewReader(file)
	if _, err := log.Peek(logHeaderSize + frameHeaderSize); err != nil {
		return false
	}
	if db, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && db.Size() == 0 {
		return true
	}
	return isBroken(log)
}

// isBroken reports whether a log goes on after a commit that cannot be reached. A power cut can
// tear the last commit alone, since each is synced before the next begins.
func isBroken(log io.Reader) bool {
	frames, isSound := framesOf(log)
	torn, committed := false, false
	for f := range frames {
		if f.isSound && committed {
			return true
		}
		torn = torn || !f.isSound
		committed = committed || torn && f.isCommit
	}
	return !isSound
}

// frame is one page in a log. It holds until the next is read.
type frame struct {
	number            uint32
	page              []byte
	isSound, isCommit bool
}

// framesOf reads a log, and reports whether its header is sound or absent. If it is damaged there are no frames.
func framesOf(log io.Reader) (frames iter.Seq[frame], isSound bool) {
	none, header := func(func(frame) bool) {}, make([]byte, logHeaderSize)
	if _, err := io.ReadFull(log, header); err != nil {
		return none, true
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[3]&1 == 1 {
		order = binary.BigEndian
	}
	pageSize, salt, previous := binary.BigEndian.Uint32(header[8:]), header[16:24], storedSum(header[24:])
	if !bytes.HasPrefix(header, []byte(logMagic)) || pageSize > maxPageSize || (logSum{}).add(order, header[:24]) != previous {
		return none, false
	}
	return func(yield func(frame) bool) {
		for b := make([]byte, frameHeaderSize+pageSize); ; previous = storedSum(b[16:]) {
			if _, err := io.ReadFull(log, b); err != nil {
				return
			}
			isCurrent := bytes.Equal(b[8:16], salt) // the log is reused, and ends in frames of earlier rounds
			f := frame{number: binary.BigEndian.Uint32(b), page: b[frameHeaderSize:], isCommit: isCurrent && binary.BigEndian.Uint32(b[4:]) != 0}
			if f.isSound = isCurrent && previous.add(order, b[:8]).add(order, f.page) == storedSum(b[16:]); !yield(f) {
				return
			}
		}
	}, true
}

// logSum is the checksum that runs through a log.
type logSum [2]uint32

func storedSum(b []byte) logSum {
	return logSum{binary.BigEndian.Uint32(b), binary.BigEndian.Uint32(b[4:])}
}

func (s logSum) add(order binary.ByteOrder, b []byte) logSum {
	for ; len(b) >= 8; b = b[8:] {
		s[0] += order.Uint32(b) + s[1]
		s[1] += order.Uint32(b[4:]) + s[0]
	}
	return s
}
