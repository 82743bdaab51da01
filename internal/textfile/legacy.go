package textfile

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// ToUTF8 reads each byte that is not part of UTF-8 as Windows-1252. That is a guess: see [Guess].
func ToUTF8(text string) string {
	var mended strings.Builder
	for at := indexOfLegacy(text); at >= 0; at = indexOfLegacy(text) {
		mended.WriteString(text[:at])
		mended.WriteRune(charmap.Windows1252.DecodeByte(text[at]))
		text = text[at+1:]
	}
	if mended.Len() == 0 {
		return text
	}
	return mended.String() + text
}

func indexOfLegacy(text string) int {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return i
		}
	}
	return -1
}

// Guess is the first place at which a file's code page was guessed. Nothing in a file tells Windows-1252
// from the code pages of DOS, the Mac or other alphabets, so only a person can check. The zero value is no guess.
type Guess struct {
	Line   int
	legacy byte
}

// Check looks at some of a file's text, before [ToUTF8] does.
func (g *Guess) Check(line int, text string) {
	if g.Line == 0 && !utf8.ValidString(text) {
		*g = Guess{line, text[indexOfLegacy(text)]}
	}
}

// Note shows one character and not its word, which may be a caller's name and is bound for the log.
func (g Guess) Note() string {
	return fmt.Sprintf("the file is not UTF-8, so it is read as Windows-1252, which gives %q on this line: "+
		"if it is in another code page, such as DOS or Mac Roman, its accents are misread: save it as UTF-8 (in Excel, CSV UTF-8)",
		charmap.Windows1252.DecodeByte(g.legacy))
}
