package additional

import (
	"encoding/json"
	"fmt"
	"html"
	"strings"

	"spillway/sip/internal/xmltree"
)

// components names the values of each property that is read, as an xCard does (RFC 6351).
var components = map[string][]string{
	"fn": {"text"}, "org": {"text", "text"}, "tel": {"text"}, "email": {"text"}, "lang": {"text"},
	"n":   {"surname", "given", "additional"},
	"adr": {"pobox", "ext", "street", "locality", "region", "code", "country"},
}

// JCard returns a card in JSON (RFC 7095) as the xCard that says the same, or nil for other content.
func JCard(content []byte) *xmltree.Node {
	var kind string
	var properties [][]any // each is a name, parameters, a type and a value
	if len(content) > xmltree.MaxBytes || json.Unmarshal(content, &[]any{&kind, &properties}) != nil || kind != "vcard" {
		return nil
	}
	var card strings.Builder
	for _, property := range properties {
		if len(property) < 4 {
			continue
		}
		if name, _ := property[0].(string); components[name] != nil {
			fmt.Fprintf(&card, "<%s>%s</%[1]s>", name, elements(components[name], listOf(property[3])))
		}
	}
	root, _ := xmltree.Parse([]byte("<vcard>" + card.String() + "</vcard>")) // one past the limits is read up to them
	return root
}

// elements writes each value under its name. A value may itself be a list, as of the lines of a street.
func elements(names []string, values []any) string {
	var all strings.Builder
	for i, value := range values[:min(len(values), len(names))] {
		for _, item := range listOf(value) {
			if text, isText := item.(string); isText {
				fmt.Fprintf(&all, "<%s>%s</%[1]s>", names[i], html.EscapeString(text))
			}
		}
	}
	return all.String()
}

func listOf(value any) []any {
	if list, isList := value.([]any); isList {
		return list
	}
	return []any{value}
}
