package capture

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"spillway/ali"
	"spillway/internal/textfile"
)

// undo returns a reader of what was there before a form was applied.
type undo func(*bufio.Reader) io.Reader

// forms are the ways in which a line's bytes get saved, in the order in which they are undone. Each
// detector looks at the head of what the earlier ones have left.
var forms = []struct {
	name   string
	detect func(head []byte) undo
}{
	{"Unicode text", detectUnicode},
	{"a PuTTY log", detectPuTTY},
	{"a hex dump", detectHexDump},
	{"a table exported as CSV", detectTable},
	{"spelt-out control characters", detectSpelling},
	{"seven data bits with parity, read as eight", detectParity},
	{"edited line ends", detectEditing},
}

// piecewise undoes a form a piece at a time. A piece ends with the delimiter, or where the buffer does.
func piecewise(delimiter byte, convert func(out, piece []byte) ([]byte, error)) undo {
	return func(in *bufio.Reader) io.Reader {
		return &pump{fill: func(out []byte) ([]byte, error) {
			piece, readErr := in.ReadSlice(delimiter)
			if errors.Is(readErr, bufio.ErrBufferFull) {
				readErr = nil
			}
			out, err := convert(out, piece)
			if err == nil {
				err = readErr
			}
			return out, err
		}}
	}
}

// pump makes a reader of a function that appends the next bytes.
type pump struct {
	fill       func(out []byte) ([]byte, error)
	buf, ready []byte
	err        error
}

func (p *pump) Read(into []byte) (int, error) {
	for len(p.ready) == 0 {
		if p.err != nil {
			return 0, p.err
		}
		p.buf, p.err = p.fill(p.buf[:0])
		p.ready = p.buf
	}
	n := copy(into, p.ready)
	p.ready = p.ready[n:]
	return n, nil
}

// detectUnicode finds a file that an editor read in a code page and saved as Unicode.
func detectUnicode(head []byte) undo {
	from := textfile.Detect(head)
	if from == nil {
		// Without a mark, only the check bytes can tell it from equipment that sends UTF-8 itself.
		whole := head[:max(len(head)-utf8.UTFMax, 0)] // the head may end within a character
		for len(whole) > 0 && !utf8.RuneStart(head[len(whole)]) {
			whole = whole[:len(whole)-1]
		}
		pictured := bytes.ContainsAny(whole, "␂␍")
		if !utf8.Valid(whole) || utf8.RuneCount(whole) == len(whole) || !pictured && countPlausible(toBytes(nil, head)) <= countPlausible(head) {
			return nil
		}
		from = unicode.UTF8
	}
	return func(in *bufio.Reader) io.Reader {
		text := bufio.NewReader(from.NewDecoder().Reader(in))
		return &pump{fill: func(out []byte) ([]byte, error) {
			for len(out) < 4096 {
				r, _, err := text.ReadRune()
				if err != nil {
					return out, err
				}
				out = appendByte(out, r)
			}
			return out, nil
		}}
	}
}

func toBytes(out, text []byte) []byte {
	for _, r := range string(text) {
		out = appendByte(out, r)
	}
	return out
}

func appendByte(out []byte, r rune) []byte {
	const controlPictures = 0x2400 // ␀ to ␟
	if r <= 0xff || r >= controlPictures && r < controlPictures+' ' {
		return append(out, byte(r))
	}
	if b, ok := charmap.Windows1252.EncodeRune(r); ok {
		return append(out, b)
	}
	return append(out, '?')
}

// puttyBanner is written each time that logging starts, which may be in the middle of a frame.
var puttyBanner = regexp.MustCompile(`(?:=~)+= PuTTY log [\d.: ]+(?:=~)+=[\r\n]{0,2}`)

func detectPuTTY(head []byte) undo {
	if !bytes.Contains(head, []byte("= PuTTY log ")) {
		return nil
	}
	return piecewise('\n', func(out, piece []byte) ([]byte, error) {
		if bytes.Contains(piece, []byte("PuTTY")) {
			piece = puttyBanner.ReplaceAll(piece, nil)
		}
		return append(out, piece...), nil
	})
}

var controlNames = strings.Fields("NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US")

var (
	spelling      = regexp.MustCompile(`(?i)[<\[](?:` + strings.Join(controlNames, "|") + `|TAB|XON|XOFF|DEL|(?:0x)?[0-9a-f]{2})[>\]]`)
	speltFraming  = regexp.MustCompile(`(?i)[<\[](?:STX|ETX|CR|(?:0x)?0[23d])[>\]]`)
	speltLineEnds = regexp.MustCompile(`(?i)[<\[](?:LF|(?:0x)?0a)[>\]]`)
	otherNames    = map[string]byte{"TAB": '\t', "XON": 0x11, "XOFF": 0x13, "DEL": 0x7f}
)

func detectSpelling(head []byte) undo {
	if bytes.Count(head, []byte{ali.STX}) >= len(speltFraming.FindAllIndex(head, -1)) {
		return nil
	}
	// Line ends are often added for the eye, after each <CR> or before each <STX>. Where even LF is
	// spelt out, all of the file's own are.
	upper := bytes.ToUpper(head)
	mostly := func(token, before, after string) bool {
		with := bytes.Count(upper, []byte(before+token+after)) + bytes.Count(upper, []byte(before+token+"\r"+after))
		return with > bytes.Count(upper, []byte(token))/2
	}
	all, afterCR, beforeSTX := speltLineEnds.Match(head) && bytes.Contains(upper, []byte("<CR>")), mostly("<CR>", "", "\n"), mostly("<STX>", "\n", "")
	followsCR := false
	return piecewise('>', func(out, piece []byte) ([]byte, error) {
		if all {
			piece = bytes.ReplaceAll(bytes.ReplaceAll(piece, []byte{'\r'}, nil), []byte{'\n'}, nil)
		}
		if followsCR && afterCR {
			piece = bytes.TrimPrefix(bytes.TrimPrefix(piece, []byte{'\r'}), []byte{'\n'})
		}
		if text, found := bytes.CutSuffix(piece, []byte("\n<STX>")); found && beforeSTX {
			piece = slices.Concat(bytes.TrimSuffix(text, []byte{'\r'}), []byte("<STX>"))
		}
		followsCR = bytes.HasSuffix(piece, []byte("<CR>"))
		return append(out, spelling.ReplaceAllFunc(piece, unspell)...), nil
	})
}

func unspell(spelt []byte) []byte {
	name := strings.ToUpper(string(spelt[1 : len(spelt)-1]))
	if i := slices.Index(controlNames, name); i >= 0 {
		return []byte{byte(i)}
	}
	if b, known := otherNames[name]; known {
		return []byte{b}
	}
	n, _ := strconv.ParseUint(strings.TrimPrefix(name, "0X"), 16, 8)
	return []byte{byte(n)}
}

// Parity returns the parity bit that seven-bit characters show when they are read as eight bits:
// "even", "odd", "mark" (which is also how a second stop bit looks), or nothing.
func Parity(p []byte) string {
	var even, high int
	for _, b := range p {
		even, high = even+1-bits.OnesCount8(b)%2, high+int(b>>7)
	}
	most, parity := len(p)*9/10, ""
	switch {
	case high == 0:
	case high > most:
		parity = "mark"
	case even > most:
		parity = "even"
	case len(p)-even > most:
		parity = "odd"
	}
	if parity == "" || !ali.Sniff(StripParity(nil, p)) {
		return ""
	}
	return parity
}

// StripParity appends p without its parity bits.
func StripParity(out, p []byte) []byte {
	for _, b := range p {
		out = append(out, b&0x7f)
	}
	return out
}

func detectParity(head []byte) undo {
	if Parity(head) == "" {
		return nil
	}
	return piecewise(ali.ETX, func(out, piece []byte) ([]byte, error) { return StripParity(out, piece), nil })
}
