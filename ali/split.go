package ali

import (
	"regexp"
	"strings"
)

// screenStart is the first line of a spill in every known layout: a number, then more.
var screenStart = regexp.MustCompile(`^(?:\(\d{3}\) ?|\d{3}-)\d{3}-\d{4} +\S`)

// splitScreens cuts text that holds several spills before each one but the first.
func splitScreens(text string) (screens []string) {
	start, seen := 0, false
	for rest, more := text, true; more; {
		at := len(text) - len(rest)
		var line string
		line, rest, more = cutLine(rest)
		if screenStart.MatchString(line) {
			// What stands before the first may be the tail of another.
			if seen || strings.Count(text[:at], "\r")+strings.Count(text[:at], "\n") > leadingLines {
				screens, start = append(screens, text[start:at]), at
			}
			seen = true
		}
	}
	return append(screens, text[start:])
}
