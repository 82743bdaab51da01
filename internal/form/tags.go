package form

import (
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Field returns the field of a T that a key such as log.level sets.
func Field[T any](key string) reflect.StructField {
	field := reflect.StructField{Type: reflect.TypeFor[T]()}
	for name := range strings.SplitSeq(key, ".") {
		if field.Type.Kind() == reflect.Pointer {
			field.Type = field.Type.Elem()
		}
		keys, fields := settingsOf(field.Type)
		field = fields[slices.Index(keys, name)]
	}
	return field
}

// Keys returns those of a section and of all within it, but for variants.
func Keys(t reflect.Type) []string {
	for !isScalar(t) && t.Kind() != reflect.Struct {
		t = t.Elem()
	}
	if isScalar(t) {
		return nil
	}
	keys, fields := settingsOf(t)
	for _, field := range fields {
		keys = append(keys, Keys(field.Type)...)
	}
	return keys
}

// settingsOf returns a section's keys, and the field of each.
func settingsOf(t reflect.Type) (keys []string, fields []reflect.StructField) {
	for _, field := range reflect.VisibleFields(t) {
		if key := field.Tag.Get("key"); key != "" && !field.Anonymous && field.Tag.Get("variant") == "" {
			keys, fields = append(keys, key), append(fields, field)
		}
	}
	return keys, fields
}

func shortKey(t reflect.Type) string {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if tag := t.Field(i).Tag; tag.Get("short") != "" {
			return tag.Get("key")
		}
	}
	return ""
}

// variantOf returns the field whose keys stand beside a section's own, because its key is the value
// of one of those. It is unsure if there should be one, and that value is missing or wrong.
func variantOf(node *yaml.Node, t reflect.Type) (variant *reflect.StructField, unsure bool) {
	for field := range t.Fields() {
		chooser := field.Tag.Get("variant")
		unsure = unsure || chooser != ""
		for i := 0; chooser != "" && i+1 < len(node.Content); i += 2 {
			if strings.EqualFold(node.Content[i].Value, chooser) && strings.EqualFold(strings.TrimSpace(node.Content[i+1].Value), field.Tag.Get("key")) {
				return &field, false
			}
		}
	}
	return nil, unsure
}

// fallback returns what stands in for a setting without a value, or nil to leave it unset. A
// section that can be switched off is on if it is so much as named.
func fallback(field reflect.StructField, named bool) *yaml.Node {
	text, hasDefault := field.Tag.Lookup("default")
	switch kind := field.Type.Kind(); {
	case hasDefault && kind == reflect.Slice:
		list := &yaml.Node{Kind: yaml.SequenceNode}
		for item := range strings.FieldsSeq(text) {
			list.Content = append(list.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: item})
		}
		return list
	case hasDefault:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	case kind == reflect.Struct && !isScalar(field.Type), kind == reflect.Pointer && named:
		return &yaml.Node{Kind: yaml.MappingNode}
	}
	return nil
}

func example(field reflect.StructField) string {
	if choices := strings.Fields(field.Tag.Get("oneof")); len(choices) > 0 {
		return choices[0]
	}
	return "..."
}
