// Package words puts text together from parts, any of which may be missing.
package words

import (
	"slices"
	"strings"
)

// Join joins the parts that are not empty. It may overwrite a slice that is passed to it.
func Join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// If returns the text if the condition holds, and otherwise nothing.
func If[T ~string](condition bool, text T) T {
	if condition {
		return text
	}
	return ""
}
