package msrp

import (
	"bytes"
	"regexp"
	"slices"
)

const (
	startLine    = `MSRP ([!-~]{1,64}) (?:([A-Z]+) *|(\d{3})(?: [^\r\n]*)?)\r?\n`
	maxStartLine = 512
	// maxEnding bounds an end-line with the line breaks on both sides of it.
	maxEnding = 80
)

var (
	start      = regexp.MustCompile(startLine)
	startFrame = regexp.MustCompile(startLine + `(?i:to|from)-(?i:path):`)
)

// Sniff reports whether p has an MSRP start line, and a path after it.
func Sniff(p []byte) bool { return startFrame.Match(p) }

// Splitter cuts a TCP stream into frames. What is not MSRP is skipped, and so is a body past
// MaxContent, so neither costs the connection or memory. The zero value is ready.
type Splitter struct {
	buf     []byte
	scanned int    // buf before this has been looked at
	frame   Frame  // the one that buf begins with
	mark    []byte // its end-line up to the flag; nil between frames
	newline string // as its start line has it
	body    int    // where its body begins, or 0 within its head
}

// Append takes the next bytes of the stream and appends the frames that they complete.
func (s *Splitter) Append(frames []Frame, p []byte) []Frame {
	for piece := range slices.Chunk(p, MaxContent) {
		s.buf = append(s.buf, piece...)
		for s.findStart() && s.readHead() && s.readBody() {
			frames = append(frames, s.frame)
			*s = Splitter{buf: s.buf[s.scanned:]}
		}
	}
	if len(s.buf) == 0 {
		s.buf = nil // an idle connection holds no memory
	}
	return frames
}

// Reset forgets a frame that cannot be finished, after a gap in the stream.
func (s *Splitter) Reset() { *s = Splitter{} }

// findStart reports whether buf begins with a start line.
func (s *Splitter) findStart() bool {
	for s.mark == nil {
		n := bytes.IndexByte(s.buf, '\n') + 1
		if n == 0 {
			s.buf = s.buf[max(0, len(s.buf)-maxStartLine):]
			return false
		}
		m := start.FindSubmatch(s.buf[max(0, n-maxStartLine):n])
		if m == nil {
			s.buf = s.buf[n:]
			continue
		}
		s.frame = Frame{Transaction: string(m[1]), Method: string(m[2]), Status: int(number(string(m[3])))}
		s.buf, s.scanned = s.buf[n-len(m[0]):], len(m[0])
		s.mark, s.newline = []byte(dashes+s.frame.Transaction), "\n"
		if bytes.HasSuffix(m[0], []byte("\r\n")) {
			s.newline = "\r\n"
		}
	}
	return true
}

// readHead reports whether the headers have ended.
func (s *Splitter) readHead() bool {
	for s.body == 0 {
		n := bytes.IndexByte(s.buf[s.scanned:min(len(s.buf), MaxHead)], '\n') + 1
		if n == 0 && len(s.buf) < MaxHead {
			return false
		}
		switch line := bytes.TrimRight(s.buf[s.scanned:s.scanned+n], "\r\n"); {
		case n > 0 && len(line) == 0:
			s.scanned += n
			s.body = s.scanned
		case bytes.HasPrefix(line, s.mark):
			s.body = s.scanned
		case s.frame.readHeader(string(line)):
			s.scanned += n
		default:
			s.frame.Malformed, s.body = true, s.scanned
		}
	}
	return true
}

// readBody reports whether the end-line has come. No body may hold its own end-line (RFC 4975
// section 7.1), so one is believed even without the line break that should precede it.
func (s *Splitter) readBody() bool {
	for {
		at := bytes.Index(s.buf[s.scanned:], s.mark)
		if at < 0 {
			s.scanned = max(s.scanned, len(s.buf)-len(s.mark))
			break
		}
		s.scanned += at
		rest := s.buf[s.scanned+len(s.mark):]
		n := bytes.IndexByte(rest[:min(len(rest), len("$\r\n"))], '\n') + 1
		if n == 0 && len(rest) < len("$\r\n") {
			break
		}
		if flag := string(bytes.TrimRight(rest[:n], "\r\n")); flag == "$" || flag == "+" || flag == "#" {
			s.frame.More, s.frame.Aborted = flag == "+", flag == "#"
			s.finish(len(s.mark) + n)
			return true
		}
		s.scanned++
	}
	if from, to := s.body+MaxContent, s.scanned-maxEnding; to > from {
		s.skip(from, to)
	}
	return false
}

// finish completes the frame, whose end-line is the n bytes at scanned.
func (s *Splitter) finish(n int) {
	size := len(bytes.TrimSuffix(s.buf[s.body:s.scanned], []byte(s.newline)))
	kept := s.body + min(size, MaxContent)
	s.scanned += n
	s.frame.Skipped += int64(s.body + size - kept)
	s.frame.raw = slices.Concat(s.buf[:kept], s.buf[s.body+size:s.scanned])
	if size > 0 {
		s.frame.Body = s.frame.raw[s.body:kept:kept]
	}
}

func (s *Splitter) skip(from, to int) {
	s.buf = slices.Delete(s.buf, from, to)
	s.scanned -= to - from
	s.frame.Skipped += int64(to - from)
}
