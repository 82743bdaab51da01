package wire

import (
	"bytes"
	"hash/fnv"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

// mendHeaders rewrites or drops each header that sipgo would refuse or misread.
func (m *message) mendHeaders() {
	kept := m.headers[:0]
	for _, h := range m.headers {
		name := strings.ToLower(h.name)
		switch name {
		case "via":
			h.value = tighten(h.value, ";=/:")
		case "from", "to", "contact":
			h.value = tighten(h.value, ";=")
			if !parses(h) && name != "contact" {
				m.note("its %s header is malformed", h.name)
				h.value = ParseAddress(h.value).standIn()
			}
		case "record-route", "referred-by":
			if !parses(header{"Contact", tighten(h.value, ";=")}) { // it has the same form
				m.note("its %s header is malformed", h.name) // and is kept, since its own proxy may read it
			}
		case "cseq":
			h.value = strings.ToUpper(h.value)
			if number, method, _ := strings.Cut(h.value, " "); m.method != "" && method != m.method {
				m.note("its CSeq names another method")
				h.value = number + " " + m.method
			}
		}
		if name == "content-length" || parses(h) {
			kept = append(kept, h)
		} else {
			m.note("its %s header is malformed", h.name)
		}
	}
	m.headers = kept
}

func parses(h header) (ok bool) {
	defer func() { ok = recover() == nil && ok }()
	parsed, err := parsers.ParseHeader(nil, []byte(h.name+":"+h.value))
	return err == nil && len(parsed) == 1
}

// supplyHeaders makes up those without which a request cannot be answered. They depend only on
// the message, so a retransmission gets the same ones.
func (m *message) supplyHeaders(raw []byte, path Path) {
	for _, h := range []header{
		{"Via", "SIP/2.0/" + path.Transport + " " + path.From.String() + ";rport"},
		{"From", "<sip:anonymous@anonymous.invalid>"},
		{"To", "<urn:service:sos>"},
		{"Call-ID", ""},
		{"CSeq", "1 " + m.method},
	} {
		if _, found := m.get(h.name); !found {
			if h.value == "" {
				h.value = digest(string(raw))
			}
			m.note("it has no %s header", h.name)
			m.headers = append(m.headers, h)
		}
	}

	// sipgo finds a transaction by its branch or, failing that, by the From tag. It needs one.
	via := &m.headers[slices.IndexFunc(m.headers, func(h header) bool { return strings.EqualFold(h.name, "Via") })]
	from, _ := m.get("From")
	if !strings.Contains(via.value, ";branch=") && !strings.Contains(from, ";tag=") {
		callID, _ := m.get("Call-ID")
		cseq, _ := m.get("CSeq")
		number, _, _ := strings.Cut(cseq, " ")
		if branched := (header{"Via", via.value + ";branch=" + sipgo.RFC3261BranchMagicCookie + digest(callID+number)}); parses(branched) {
			*via = branched
		}
	}
}

func digest(s string) string {
	h := fnv.New64a()
	h.Write([]byte(s))
	return strconv.FormatUint(h.Sum64(), 16)
}

// measureBody believes the bytes over Content-Length: cutting to a wrong one could lose a location.
func (m *message) measureBody() {
	value, found := m.get("Content-Length")
	declared, err := strconv.Atoi(value)
	switch {
	case !found:
	case err == nil && declared >= 0 && declared <= len(m.body) && len(bytes.Trim(m.body[declared:], "\r\n \x00")) == 0:
		m.body = m.body[:declared]
	case declared > MaxBody:
		m.note("its body is over %d kB, and the rest was not read", MaxBody>>10)
	default:
		m.note("its Content-Length is wrong")
	}
	m.body = m.body[:min(len(m.body), MaxBody)]
}
