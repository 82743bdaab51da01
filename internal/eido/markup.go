package eido

import (
	"encoding/xml"
	"strconv"
	"strings"
)

// markup is XML. Text becomes markup only by being escaped, so nothing that a caller says can open an element.
type markup string

const declaration = `<?xml version="1.0" encoding="UTF-8"?>`

// element wraps its children in a tag, which may have attributes. Without content it is left out.
func element(tag markup, children ...markup) markup {
	content := join(children...)
	if content == "" {
		return ""
	}
	name, _, _ := strings.Cut(string(tag), " ")
	return "<" + tag + ">" + content + "</" + markup(name) + ">"
}

func join(parts ...markup) markup {
	var all strings.Builder
	for _, part := range parts {
		all.WriteString(string(part))
	}
	return markup(all.String())
}

func each[T any](items []T, write func(T) markup) markup {
	parts := make([]markup, len(items))
	for i, item := range items {
		parts[i] = write(item)
	}
	return join(parts...)
}

func leaf(tag markup, text string) markup { return element(tag, escape(text)) }

func attribute(name markup, value string) markup { return " " + name + `="` + escape(value) + `"` }

// escape also replaces the characters that XML cannot hold.
func escape(text string) markup {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder cannot fail
	return markup(escaped.String())
}

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// nonZero writes a value of the record for which 0 means unknown.
func nonZero(value float64) string {
	if value == 0 {
		return ""
	}
	return decimal(value)
}
