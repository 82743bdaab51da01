// Package wire stands between the network and sipgo's parser. sipgo drops a message with one bad
// header, and with it a TCP connection that other calls share, so every message is first cut out
// of its stream and rewritten into a form that is certain to parse.
package wire

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

// Limits of one message. An INVITE with every data block by value has about 30 kB.
const (
	MaxHead    = 128 << 10
	headRead   = 32 << 10 // of a longer head, the longest headers are left out
	MaxBody    = 256 << 10
	maxHeaders = 500
	maxTarget  = 4 << 10
	// largeDatagram is in so many fragments that the next such message may well be lost.
	largeDatagram = 32 << 10
)

// Headers that Repair adds for the layers behind sipgo, and strips from what arrives.
const (
	HeaderRepaired = "Spillway-Repaired" // one for each thing that was wrong
	HeaderLocal    = "Spillway-Local"    // the address at which the message arrived
)

// Path is the way a message came.
type Path struct {
	Transport string // UDP, TCP or TLS
	From, To  netip.AddrPort
}

// parsers are the headers without which sipgo cannot work. All others stay text.
var parsers = func() sipgo.HeadersParser {
	kept := sipgo.HeadersParser{}
	for _, name := range []string{"via", "from", "to", "call-id", "cseq", "contact", "content-length"} {
		kept[name] = sipgo.DefaultHeadersParser()[name]
	}
	return kept
}()

// NewParser returns a parser for repaired messages.
func NewParser() *sipgo.Parser {
	parser := sipgo.NewParser(sipgo.WithHeadersParsers(parsers))
	parser.MaxMessageLength = 8*headRead + MaxBody // what Repair mends can grow
	return parser
}

// message is a SIP message as lines of text.
type message struct {
	method  string // empty in a response
	start   string
	headers []header
	body    []byte
	notes   []string
}

type header struct{ name, value string }

func (h header) size() int { return len(h.name) + len(h.value) + len("\r\n: ") }

// appendTo ends the line before, and not its own.
func (h header) appendTo(out []byte) []byte {
	return append(append(append(append(out, "\r\n"...), h.name...), ": "...), h.value...)
}

// padding is what may come before a message.
const padding = "\r\n\x00 \t"

// Repair returns a message in a form that sipgo parses, or nil if it is not SIP at all.
func Repair(raw []byte, path Path) []byte {
	size := len(raw)
	raw = bytes.TrimLeft(raw, padding)
	head, body := cutHead(raw)
	if len(head) > MaxHead {
		return nil
	}
	lines := strings.Split(strings.TrimRight(string(head), "\r\n"), "\n")
	m := message{body: body}
	if !m.readStart(lines[0]) {
		return nil
	}
	if len(lines) > 1 && !strings.HasSuffix(lines[0], "\r") {
		m.note("its lines end in LF alone")
	}
	if path.Transport == "UDP" && size > len(raw) { // in a stream that is a keep-alive
		m.note("it begins with an empty line")
	}
	if path.Transport == "UDP" && size > largeDatagram {
		m.note("it is a datagram of over %d kB, which should have come by TCP", largeDatagram>>10)
	}
	m.readHeaders(lines[1:])
	m.shorten()
	m.mendHeaders()
	if m.method != "" {
		m.supplyHeaders(raw, path)
	}
	m.measureBody()
	return m.bytes(path)
}

// cutHead cuts after the first empty line.
func cutHead(raw []byte) (head, body []byte) {
	for at := 0; ; {
		i := bytes.IndexByte(raw[at:], '\n')
		if i < 0 {
			return raw, nil
		}
		at += i + 1
		if rest := bytes.TrimPrefix(raw[at:], []byte{'\r'}); len(rest) > 0 && rest[0] == '\n' {
			return raw[:len(raw)-len(rest)+1], rest[1:]
		}
	}
}

func (m *message) note(format string, args ...any) {
	const maxNotes = 10
	if note := fmt.Sprintf(format, args...); len(m.notes) < maxNotes && !slices.Contains(m.notes, note) {
		m.notes = append(m.notes, note)
	}
}

func (m *message) readStart(line string) bool {
	words := strings.Fields(line)
	if len(words) >= 2 && strings.EqualFold(words[0], "SIP/2.0") {
		code, err := strconv.Atoi(words[1])
		m.start = fmt.Sprintf("SIP/2.0 %d -", code) // sipgo takes a response for a request if its phrase begins with SIP
		return err == nil && code >= 100 && code <= 699
	}
	if !isRequestLine(words) {
		return false
	}
	m.method = strings.ToUpper(words[0])
	target := strings.Trim(strings.Join(words[1:len(words)-1], ""), "<>")
	var uri sipgo.Uri
	if len(target) > maxTarget || sipgo.ParseUri(target, &uri) != nil || uri.Wildcard {
		m.note("its request URI is malformed")
		target = standInURI(target[:min(len(target), maxTarget)])
	}
	m.start = m.method + " " + target + " SIP/2.0"
	return !strings.HasPrefix(m.method, "SIP") // sipgo would take that for a response
}

func isRequestLine(words []string) bool {
	const longestMethod = 64
	return len(words) >= 3 && strings.EqualFold(words[len(words)-1], "SIP/2.0") && len(words[0]) <= longestMethod && isToken(words[0])
}

// compact are the one-letter names (RFC 3261 section 7.3.3, and IANA's registry).
var compact = map[string]string{
	"a": "Accept-Contact", "b": "Referred-By", "c": "Content-Type", "d": "Request-Disposition",
	"e": "Content-Encoding", "f": "From", "i": "Call-ID", "j": "Reject-Contact", "k": "Supported",
	"l": "Content-Length", "m": "Contact", "o": "Event", "r": "Refer-To", "s": "Subject", "t": "To",
	"u": "Allow-Events", "v": "Via", "x": "Session-Expires", "y": "Identity",
}

// lists are the headers whose comma lists become one header an item.
var lists = []string{"via", "contact", "record-route", "route", "call-info", "geolocation", "p-asserted-identity", "recv-info"}

func (m *message) readHeaders(lines []string) {
	for len(lines) > 0 {
		n := 1
		for n < len(lines) && strings.IndexAny(lines[n], " \t") == 0 {
			n++
		}
		line := strings.Join(strings.FieldsFunc(strings.Join(lines[:n], " "), isBreak), " ")
		lines = lines[n:]

		name, value, found := strings.Cut(line, ":")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		lower := strings.ToLower(name)
		if long, ok := compact[lower]; ok {
			name, lower = long, strings.ToLower(long)
		}
		switch {
		case !found || !isToken(name):
			m.note("a line of its head is not a header")
		case strings.HasPrefix(lower, "spillway-"):
		case slices.Contains(lists, lower):
			for _, item := range splitList(value) {
				m.headers = append(m.headers, header{name, item})
			}
		default:
			m.headers = append(m.headers, header{name, value})
		}
	}
	if len(m.headers) > maxHeaders {
		m.note("it has more than %d headers, and the rest were not read", maxHeaders)
		m.headers = m.headers[:maxHeaders]
	}
}

// vital are the headers that say whose a call is, and where.
var vital = append([]string{"Contact", "P-Asserted-Identity", "Geolocation", "Call-Info", "Content-Type"}, echoed...)

// burden ranks a header for leaving out. A vital one of any real length comes last.
func (h header) burden() int {
	const realLength = 4 << 10
	if h.size() < realLength && slices.ContainsFunc(vital, func(name string) bool { return strings.EqualFold(name, h.name) }) {
		return h.size() - realLength
	}
	return h.size()
}

// shorten leaves out the longest headers until the rest fit.
func (m *message) shorten() {
	size := 0
	for _, h := range m.headers {
		size += h.size()
	}
	for size > headRead {
		longest := slices.MaxFunc(m.headers, func(a, b header) int { return a.burden() - b.burden() })
		i := slices.Index(m.headers, longest)
		m.note("its head is over %d kB, and its %.40s header was not read", headRead>>10, longest.name)
		m.headers, size = slices.Delete(m.headers, i, i+1), size-longest.size()
	}
}

func isBreak(r rune) bool { return r <= ' ' || r == 0x7f }

func isToken(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return (r|0x20 < 'a' || r|0x20 > 'z') && (r < '0' || r > '9') && !strings.ContainsRune("-.!%*_+`'~", r)
	})
}

func (m *message) get(name string) (string, bool) {
	for _, h := range m.headers {
		if strings.EqualFold(h.name, name) {
			return h.value, true
		}
	}
	return "", false
}

func (m *message) bytes(path Path) []byte {
	out := append(make([]byte, 0, 1024+len(m.body)), m.start...)
	add := func(name, value string) { out = header{name, value}.appendTo(out) }
	for _, h := range m.headers {
		if !strings.EqualFold(h.name, "Content-Length") {
			add(h.name, h.value)
		}
	}
	for _, note := range m.notes {
		add(HeaderRepaired, note)
	}
	add(HeaderLocal, path.To.String())
	add("Content-Length", strconv.Itoa(len(m.body)))
	return append(append(out, "\r\n\r\n"...), m.body...)
}

// Fit cuts the body of a repaired message so that the whole is at most size bytes. Repair adds a
// few, which a datagram of the greatest size has no room for.
func Fit(repaired []byte, size int) []byte {
	head, body := cutHead(repaired)
	if len(repaired) <= size || len(head) > size {
		return repaired
	}
	body = body[:size-len(head)]
	head = head[:bytes.LastIndexByte(head, ' ')+1] // Content-Length is the last header
	return slices.Concat(head, []byte(strconv.Itoa(len(body))+"\r\n\r\n"), body)
}
