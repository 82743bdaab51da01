package format

import (
	"strings"
	"unicode"

	"spillway/internal/call"
	"spillway/internal/show"
)

const (
	// byteOrderMark has Excel read UTF-8, and not the machine's code page.
	byteOrderMark = "\uFEFF"
	// maxCellBytes is within Excel's 32,767 characters, past which text runs on into a row of its own.
	maxCellBytes = 32_000
	// formulaSigns begin a formula. East Asian editions take the full-width forms too.
	formulaSigns = "=+-@＝＋－＠"
)

// CSV is RFC 4180, made to be opened in a spreadsheet. Each record is one line.
var CSV = Format{head: csvHead(), empty: csvHead(), record: csvRow}

func csvHead() string {
	var columns []string
	for _, c := range flatten(&call.Record{}) {
		columns = append(columns, c.column)
	}
	return byteOrderMark + strings.Join(columns, ",") + "\r\n"
}

func csvRow(p []byte, r *call.Record) ([]byte, error) {
	for i, c := range flatten(r) {
		if i > 0 {
			p = append(p, ',')
		}
		if c.isText && c.value != "" {
			c.value = `"` + strings.ReplaceAll(cut(defuse(show.Safe(c.value))), `"`, `""`) + `"`
		}
		p = append(p, c.value...)
	}
	return append(p, "\r\n"...), nil
}

// defuse puts an apostrophe before what a spreadsheet would take for a formula. Where the comma is
// the decimal sign, as in Quebec, Excel starts a cell at each semicolon, whatever the quotes say.
func defuse(s string) string {
	if !strings.ContainsAny(s, formulaSigns) {
		return s
	}
	parts := strings.Split(s, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeftFunc(part, isPassedOver), formulaSigns) == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// isPassedOver reports whether an import may drop a character from the start of a cell.
func isPassedOver(r rune) bool { return r == '"' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func cut(s string) string {
	if len(s) <= maxCellBytes {
		return s
	}
	return strings.ToValidUTF8(s[:maxCellBytes], "") + " [cut]"
}
