package veds

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"spillway/sip/internal/xmltree"
)

// rootSuffix ends the name of a report's root. It and the patterns are in lower case.
const rootSuffix = "crashnotification"

var (
	notMarkup = regexp.MustCompile(`(?s)<!--.*?(?:-->|$)|<!\[cdata\[.*?(?:\]\]>|$)`)
	rootTag   = regexp.MustCompile(`</?(?:[^\s<>]*:)?\w*` + rootSuffix + `(?:[\s/>]|$)`)
	// A report that is escaped, commented out or recast as JSON still has its crash inside its root.
	quoted = regexp.MustCompile(`(?s)` + rootSuffix + `.*[<:;"]crash(?:vehicle)?(?:>|&gt;|&#|":|\s+[\w:]+=)`)
)

// Within reports whether content holds a report, and does not merely speak of one. It needs no
// well-formed XML, and takes UTF-16 and UTF-32 too.
func Within(content []byte) bool {
	text := bytes.ToLower(bytes.ReplaceAll(content, []byte{0}, nil))
	return bytes.Contains(text, []byte(rootSuffix)) && (rootTag.Match(notMarkup.ReplaceAll(text, nil)) || quoted.Match(text))
}

// Extract takes every report out of a document, with any element whose text quotes one. It returns
// what is left, and the first report that is not a quotation.
func Extract(root *xmltree.Node) (rest, report *xmltree.Node) {
	switch {
	case root == nil:
		return nil, nil
	case strings.HasSuffix(strings.ToLower(root.Name), rootSuffix):
		return nil, root
	case quoted.MatchString(strings.ToLower(strings.Join(root.Words(), " "))):
		return nil, nil
	}
	root.Children = slices.DeleteFunc(root.Children, func(child *xmltree.Node) bool {
		left, found := Extract(child)
		if report == nil {
			report = found
		}
		return left == nil
	})
	return root, report
}
