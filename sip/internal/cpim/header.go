package cpim

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

const maxHeaders = 100 // in one block

type header struct {
	name, value string // the name in lower case
	rest        []byte // all that follows it
	closed      bool   // a blank line ends its block
}

var (
	headerLine = regexp.MustCompile(`^([A-Za-z][\w.!#$%&'*+^|~-]*)[ \t]*:(.*)$`)
	mediaType  = regexp.MustCompile(`^[\w.+-]+/[\w.+-]+\s*(?:;|$)`)
	mimeName   = regexp.MustCompile(`^(?:mime-version|content-(?:length|id|disposition|description|language|location|transfer-encoding))$`)
	uriValue   = regexp.MustCompile(`<\S+>$|^\S+[:@]\S+$|^\+?\d{7,}$`)
)

// cutHeaders parts the headers of one envelope, its own and its content's, from the content.
func cutHeaders(p []byte) (headers []header, content []byte) {
	p = bytes.TrimPrefix(p, []byte("\uFEFF"))
	first, rest := block(p)
	if !slices.ContainsFunc(first, header.isType) {
		if rest, parted := cutBlank(rest); parted {
			second, _ := block(rest)
			if second = leading(second, header.isMIME); slices.ContainsFunc(second, header.isType) {
				return append(first, second...), after(second)
			}
		}
	}
	// Without a second block, only the place before a Content-Type vouches for an unknown header.
	vouched := slices.IndexFunc(first, header.isType) + 1
	first = first[:vouched+len(leading(first[vouched:], header.isKnown))]
	if len(first) == 0 || vouched == 0 && len(after(first)) == 0 { // or the headers would be all the text
		return nil, p
	}
	return first, after(first)
}

// block returns the lines at the start of p that have the shape of headers.
func block(p []byte) (headers []header, rest []byte) {
	for len(headers) < maxHeaders {
		line, rest := cutLine(p)
		m := headerLine.FindSubmatch(line)
		if m == nil {
			break
		}
		value := slices.Clone(bytes.TrimSpace(m[2]))
		for bytes.HasSuffix(value, []byte(";")) && isFoldedParameter(rest) {
			line, rest = cutLine(rest)
			value = append(append(value, ' '), bytes.TrimSpace(line)...)
		}
		headers, p = append(headers, header{name: strings.ToLower(string(m[1])), value: string(value), rest: rest}), rest
	}
	for i := range headers {
		_, headers[i].closed = cutBlank(p)
	}
	return headers, p
}

func isFoldedParameter(p []byte) bool {
	line, _ := cutLine(p)
	return bytes.ContainsRune(line, '=') && (line[0] == ' ' || line[0] == '\t')
}

func leading(headers []header, is func(header) bool) []header {
	for i, h := range headers {
		if !is(h) {
			return headers[:i]
		}
	}
	return headers
}

func after(headers []header) []byte {
	content, _ := cutBlank(headers[len(headers)-1].rest)
	return content
}

func cutLine(p []byte) (line, rest []byte) {
	line, rest, _ = bytes.Cut(p, []byte("\n"))
	return bytes.TrimSuffix(line, []byte("\r")), rest
}

func cutBlank(p []byte) ([]byte, bool) {
	if rest, ok := bytes.CutPrefix(p, []byte("\r\n")); ok {
		return rest, true
	}
	return bytes.CutPrefix(p, []byte("\n"))
}

func (h header) isType() bool { return h.name == "content-type" && mediaType.MatchString(h.value) }

func (h header) isMIME() bool {
	return h.isType() || mimeName.MatchString(h.name) || strings.HasPrefix(h.name, "x-") && h.closed
}

// isKnown reports whether a line is a header wherever it stands.
func (h header) isKnown() bool {
	switch h.name {
	case "from", "to", "cc", "ns":
		return uriValue.MatchString(h.value)
	case "datetime":
		return !dateTime(h.value).IsZero()
	}
	return h.isMIME() || strings.HasPrefix(h.name, "imdn.")
}
