// Package textfile undoes the encodings in which editors save text.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns a small file as UTF-8 with LF line ends. Bytes that are not valid in the file's
// encoding become U+FFFD. An error does not repeat the path.
func Read(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Explain(err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return nil, Explain(err)
	}
	if len(raw) > limit {
		return nil, fmt.Errorf("it is over %d kB, the most that such a file may be: check the path", limit>>10)
	}
	from := Detect(raw)
	if from == nil {
		from = unicode.UTF8
	}
	text, err := from.NewDecoder().Bytes(raw)
	return []byte(plain.Replace(string(text))), err
}

// plain also drops the end-of-file mark of DOS, and the no-break spaces of text pasted from a web page.
var plain = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "", "\u00a0", " ")

// Detect returns the encoding that a file's first bytes show, or nil if they show none. UTF-16
// without a byte-order mark shows itself by the zero in every other byte.
func Detect(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return unicode.UTF8BOM
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	}
	var zeros [2]int
	head = head[:min(len(head), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most, few := len(head)*9/20, len(head)/20; {
	case len(head) < 8:
	case zeros[1] > most && zeros[0] <= few:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > most && zeros[1] <= few:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Explain takes the path out of a file system's error, and adds the mend that it lacks.
func Explain(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%w: check the path and its permissions", system.Err)
	}
	return err
}
