package capture

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"spillway/internal/textfile"
)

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
