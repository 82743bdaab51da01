package journal

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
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
	header := make([]byte, logHeaderSize)
	if _, err := io.ReadFull(log, header); err != nil {
		return false
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[3]&1 == 1 {
		order = binary.BigEndian
	}
	pageSize, salt, previous := binary.BigEndian.Uint32(header[8:]), header[16:24], storedSum(header[24:])
	if !bytes.HasPrefix(header, []byte(logMagic)) || pageSize > maxPageSize || (logSum{}).add(order, header[:24]) != previous {
		return true
	}

	frame := make([]byte, frameHeaderSize+pageSize)
	for torn, committed := false, false; ; previous = storedSum(frame[16:]) {
		if _, err := io.ReadFull(log, frame); err != nil {
			return false
		}
		isCurrent := bytes.Equal(frame[8:16], salt) // the log is reused, and ends in frames of earlier rounds
		isSound := isCurrent && previous.add(order, frame[:8]).add(order, frame[frameHeaderSize:]) == storedSum(frame[16:])
		if isSound && committed {
			return true
		}
		torn = torn || !isSound
		committed = committed || torn && isCurrent && binary.BigEndian.Uint32(frame[4:]) != 0
	}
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
