package form

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Mistake is one thing wrong with a file.
type Mistake struct {
	Source string // the file, or an environment variable
	Line   int    // 0 if it has none
	Text   string // what is wrong, and the mend
}

func (m Mistake) Error() string {
	if m.Line == 0 {
		return m.Source + ": " + m.Text
	}
	return fmt.Sprintf("%s:%d: %s", m.Source, m.Line, m.Text)
}

// Mistakes is all that is wrong with a file, a line each.
type Mistakes []Mistake

func (all Mistakes) Error() string {
	lines := make([]string, len(all))
	for i, m := range all {
		lines[i] = m.Error()
	}
	return strings.Join(lines, "\n")
}

var syntaxError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

// syntaxMistake explains an error of the YAML parser, whose own words name no mend.
func syntaxMistake(source string, text []byte, err error) Mistake {
	m := Mistake{Source: source, Text: err.Error()}
	if parts := syntaxError.FindStringSubmatch(m.Text); parts != nil {
		m.Line, _ = strconv.Atoi(parts[1])
		m.Text = parts[2]
	}
	lines := strings.Split(string(text), "\n")
	tabbed := slices.IndexFunc(lines, func(line string) bool {
		rest := strings.TrimLeft(line, " \t")
		return rest != "" && rest[0] != '#' && strings.Contains(line[:len(line)-len(rest)], "\t")
	})
	switch has := func(words string) bool { return strings.Contains(m.Text, words) }; {
	case has("control characters"):
		m.Text = "this is not a text file: give the path of a YAML file"
	case tabbed >= 0:
		m.Line, m.Text = tabbed+1, "a tab indents this line: use spaces"
	case has("escape") || has("hexdecimal"):
		m.Line, m.Text = max(m.Line, 1), `a backslash stands in double quotes: use single quotes, like 'C:\Spillway\data'`
	default:
		m.Line = max(m.Line, 1)
		m.Text += ": check the indentation, brackets and quotes here and just below, and that a space follows each colon"
	}
	return m
}

// Closest returns the key that a misspelt one most likely means, or nothing.
func Closest(typed string, keys []string) (best string) {
	least := len(typed)/3 + 2
	for _, key := range keys {
		if d := editDistance(typed, key); d < least {
			best, least = key, d
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
