package capture

import (
	"bytes"
	"errors"
	"math/bits"

	"spillway/ali"
)

// otherFiles are what gets mistaken for a capture, by their first bytes.
var otherFiles = []struct{ signature, advice string }{
	{"PK\x03\x04", "it is a zip archive or an Office document: unpack it, or save it as plain text"},
	{"7z\xbc\xaf", "it is a 7-Zip archive: unpack it"},
	{"\xfd7zXZ", "it is compressed with xz: unpack it"},
	{"BZh", "it is compressed with bzip2: unpack it"},
	{"%PDF", "it is a PDF document: capture the line's raw bytes"},
	{"{\\rtf", "it is rich text: save it as plain text"},
	{"SQLite format", `it is a database: if it is a journal, use "spillway capture export"`},
	{"ID3", "it is MP3 audio: convert it to WAV"},
	{"OggS", "it is Ogg audio: convert it to WAV"},
	{"fLaC", "it is FLAC audio: convert it to WAV"},
	{"#!AMR", "it is AMR audio: convert it to WAV"},
}

// NoSpills is the error for a capture that gave no spill, with a best guess at why.
func (f *File) NoSpills(counts ali.Counts) error {
	if f.Kind == Packets {
		return errors.New("it holds no spills over TCP: check the capture's filter")
	}
	return errors.New("it holds no spills: " + Guess(f.sample, counts))
}

// Guess says why some bytes, which a receiver has counted, hold no spills.
func Guess(p []byte, counts ali.Counts) string {
	for _, other := range otherFiles {
		if bytes.HasPrefix(p, []byte(other.signature)) {
			return other.advice
		}
	}
	var text, answers int
	for _, b := range p {
		switch {
		case b == ali.ACK || b == ali.NAK:
			answers++
		case b >= ' ' && b <= '~' || b == '\r' || b == '\n' || b == '\t':
			text++
		}
	}
	switch most := len(p) * 9 / 10; {
	case counts.Frames+counts.Blocks > 0:
		return "the link works, and carried only heartbeats, erases or time stamps: capture again during a call"
	case answers > most:
		return "it has only ACKs and NAKs, which are the CAD's side of the link: capture the other wire"
	case text > most:
		return "it is text with no frame in it: check that this is the ALI port, and that control characters are kept"
	case IsSmeared(p):
		return `it looks like a line read at the wrong speed, most likely too high: find the right one with "spillway probe"`
	}
	return `it looks like a line read at the wrong speed: find the right one with "spillway probe"`
}

// IsSmeared reports whether a line was read too fast, so that each bit lasted for several and
// bytes are made of long runs: 00, 80, F8, FE.
func IsSmeared(p []byte) bool {
	smeared := 0
	for _, b := range p {
		if bits.OnesCount8((b^b>>1)&0x7f) <= 2 {
			smeared++
		}
	}
	return smeared*3 > len(p)*2
}
