package wire

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// Stall is how long the rest of a message may be awaited before Flush is due. A Content-Length that
// is too large would otherwise hold an INVITE back for good.
const Stall = 2 * time.Second

const methods = `INVITE|ACK|BYE|CANCEL|OPTIONS|REGISTER|PRACK|UPDATE|INFO|MESSAGE|SUBSCRIBE|NOTIFY|REFER|PUBLISH`

var (
	// knownStart finds a start line even with the end of a body in front of it.
	knownStart = regexp.MustCompile(`(?:(?:` + methods + `) +\S+ +SIP/2\.0 *|SIP/2\.0 +[1-6]\d\d(?: [^\r\n]*)?)\r?\n`)
	anyRequest = regexp.MustCompile(`(?i)^[A-Z]+ +\S.* SIP/2\.0 *\r?\n`)

	contentLength = regexp.MustCompile(`(?im)^(?:content-length|l)[ \t]*:\s*(\d{1,9})[ \t]*\r?$`)
	contentType   = regexp.MustCompile(`(?im)^(?:content-type|c)[ \t]*:`)
)

// Sniff reports whether p has a SIP start line, and after it a header that only SIP has.
func Sniff(p []byte) bool {
	at := knownStart.FindIndex(p)
	return at != nil && sipOnly.Match(p[at[1]:])
}

var sipOnly = regexp.MustCompile(`(?im)^(?:via|v|call-id|i|cseq)[ \t]*:`)

// Splitter cuts a TCP stream into messages. What is not SIP is skipped, so one bad message never
// costs the connection. The zero value is ready.
type Splitter struct {
	buf     []byte
	scanned int  // buf before this has been looked at, line by line
	inHead  bool // buf begins with a start line
	head    int  // its length once it is whole, else 0
	length  int  // the declared length of the body, or -1 if there is a body and no length
	blanks  int

	// Pings counts the keep-alives (RFC 5626 section 3.5.1) that the caller has yet to answer.
	Pings int
}

// Append takes the next bytes of the stream and appends the messages that they complete.
func (s *Splitter) Append(messages [][]byte, p []byte) [][]byte {
	s.buf = append(s.buf, p...)
	for s.readHead() {
		end := s.findEnd()
		if end < 0 {
			break
		}
		messages = append(messages, s.take(end))
	}
	if len(s.buf) == 0 {
		s.buf = nil // an idle connection holds no memory
	}
	return messages
}

// Waiting reports whether a message has its whole head and awaits more of its body.
func (s *Splitter) Waiting() bool { return s.head > 0 }

// Hunting reports whether no message has begun.
func (s *Splitter) Hunting() bool { return !s.inHead }

// Flush gives up on the rest of a body: the stream has stalled, lost bytes or ended.
func (s *Splitter) Flush(messages [][]byte) [][]byte {
	for s.Waiting() {
		messages = s.Append(append(messages, s.take(s.nextStart(len(s.buf)))), nil)
	}
	return messages
}

// Reset forgets a message that cannot be finished.
func (s *Splitter) Reset() { *s = Splitter{} }

// readHead reports whether buf begins with a whole head.
func (s *Splitter) readHead() bool {
	for s.head == 0 {
		n := bytes.IndexByte(s.buf[s.scanned:], '\n') + 1
		if n == 0 {
			if len(s.buf) > MaxHead || !s.inHead && len(s.buf) > headRead {
				s.drop(len(s.buf))
			}
			return false
		}
		line := s.buf[s.scanned : s.scanned+n]
		blank := len(bytes.TrimRight(line, "\r\n")) == 0
		switch {
		case s.scanned+n > MaxHead:
			s.drop(s.scanned + n)
		case !s.inHead:
			s.hunt(line, blank)
		case blank:
			s.head = s.scanned + n
			s.scanned, s.length = s.head, declaredLength(s.buf[:s.head])
		default:
			s.scanned += n
		}
	}
	return true
}

// hunt takes a line between messages.
func (s *Splitter) hunt(line []byte, blank bool) {
	at := knownStart.FindIndex(line)
	if at == nil {
		at = anyRequest.FindIndex(line)
	}
	if at != nil {
		s.drop(at[0])
		s.inHead, s.scanned = true, len(line)-at[0]
		return
	}
	blanks := s.blanks
	if s.drop(len(line)); blank {
		s.blanks, s.Pings = (blanks+1)%2, s.Pings+blanks
	}
}

func declaredLength(head []byte) int {
	if m := contentLength.FindSubmatch(head); m != nil {
		n, _ := strconv.Atoi(string(m[1]))
		return n
	}
	if contentType.Match(head) {
		return -1
	}
	return 0
}

// findEnd returns where the message ends, or -1 if it has not yet.
func (s *Splitter) findEnd() int {
	if s.length < 0 && len(s.buf) < s.head+MaxBody {
		whole := bytes.LastIndexByte(s.buf, '\n') + 1
		if at := knownStart.FindIndex(s.buf[s.scanned:whole]); at != nil {
			return s.scanned + at[0]
		}
		s.scanned = whole
		return -1
	}
	end := s.head + MaxBody
	if s.length >= 0 {
		end = min(end, s.head+s.length)
	}
	if len(s.buf) < end {
		return -1
	}
	// A wrong length shows in what follows it: the middle of the next message, or the rest of this one.
	rest := bytes.TrimLeft(s.buf[end:], "\r\n")
	line := rest[:bytes.IndexByte(rest, '\n')+1]
	if at := knownStart.FindIndex(line); len(line) == 0 || at != nil && at[0] == 0 {
		return end
	}
	if early := s.nextStart(end); early < end || end == s.head+MaxBody || anyRequest.Match(line) || !contentType.Match(s.buf[:s.head]) {
		return early
	}
	s.length = -1
	return s.findEnd()
}

// nextStart returns where a message begins in what should be the body, or else the limit.
func (s *Splitter) nextStart(limit int) int {
	const longestLine = 1024
	if at := knownStart.FindIndex(s.buf[s.head:min(limit+longestLine, len(s.buf))]); at != nil {
		return min(s.head+at[0], limit)
	}
	return limit
}

func (s *Splitter) take(n int) []byte {
	message := slices.Clone(s.buf[:n])
	s.drop(n)
	return message
}

func (s *Splitter) drop(n int) {
	*s = Splitter{buf: s.buf[n:], Pings: s.Pings}
}
