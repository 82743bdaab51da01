package capture

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"spillway/ali"
)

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
