package config

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxItems bounds every list. A large centre has a few dozen links and outputs.
const maxItems = 256

// walker reads a YAML tree against the settings' types. It makes the tree of checked values that
// viper is fed, and keeps what viper cannot: the text as typed, and each key's line.
type walker struct {
	source   string
	dir      string         // where relative paths start
	lines    map[string]int // by key, such as ali[0].port
	mistakes Mistakes
}

func (w *walker) mistake(line int, format string, args ...any) {
	w.mistakes = append(w.mistakes, Mistake{w.source, line, fmt.Sprintf(format, args...)})
}

func isEmpty(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && (node.Tag == "!!null" || strings.TrimSpace(node.Value) == "")
}

// value returns the setting at a node, or nil if it is wrong.
func (w *walker) value(key string, node *yaml.Node, t reflect.Type, tag reflect.StructTag) any {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	switch {
	case isScalar(t):
		return w.scalar(key, node, t, tag)
	case t.Kind() == reflect.Slice:
		return w.list(key, node, t.Elem())
	case t.Kind() == reflect.Pointer:
		t = t.Elem()
	}
	return w.section(key, node, t)
}

func (w *walker) scalar(key string, node *yaml.Node, t reflect.Type, tag reflect.StructTag) any {
	if node.Kind != yaml.ScalarNode {
		w.mistake(node.Line, "%s takes one value: write it after the colon, in quotes if it has brackets", key)
		return nil
	}
	text := strings.TrimSpace(node.Value)
	value, err := parseValue(text, t, tag)
	if err != nil {
		w.mistake(node.Line, "%s is %.80q: %v", key, text, err)
		return nil
	}
	if tag.Get("path") != "" {
		return w.resolve(text)
	}
	return value
}

func (w *walker) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(w.dir, path)
}

func (w *walker) list(key string, node *yaml.Node, item reflect.Type) any {
	nodes := node.Content
	switch {
	case node.Kind == yaml.ScalarNode && isScalar(item):
		nodes = []*yaml.Node{node}
	case node.Kind != yaml.SequenceNode:
		w.mistake(node.Line, "%s is a list: begin each item with a dash and a space", key)
		return nil
	case len(nodes) > maxItems:
		w.mistake(node.Line, "%s has %d items: keep it to %d", key, len(nodes), maxItems)
		return nil
	}
	items := make([]any, len(nodes))
	for i, node := range nodes {
		itemKey := fmt.Sprintf("%s[%d]", key, i)
		w.lines[itemKey] = node.Line
		items[i] = w.value(itemKey, node, item, "")
	}
	return items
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

func (w *walker) section(key string, node *yaml.Node, t reflect.Type) any {
	keys, fields := settingsOf(t)
	own := len(keys)
	variant, unsure := variantOf(node, t)
	if variant != nil {
		moreKeys, moreFields := settingsOf(variant.Type.Elem())
		keys, fields = append(keys, moreKeys...), append(fields, moreFields...)
	}
	name, prefix := key, key+"."
	if key == "" {
		name, prefix = "the configuration", ""
	}
	if node.Kind != yaml.MappingNode && !isEmpty(node) {
		w.mistake(node.Line, "%s is made of \"key: value\" lines: write those, with the keys %s", name, strings.Join(keys, ", "))
		return nil
	}
	before := len(w.mistakes)
	given := w.entries(prefix, node, keys, unsure)
	misspelt := len(w.mistakes) > before // a key that seems to be missing is most likely that one

	section := map[string]any{}
	into := section
	for i, field := range fields {
		if i == own {
			into = map[string]any{}
			section[variant.Tag.Get("key")] = into
		}
		child := given[keys[i]]
		switch {
		case !isEmpty(child):
		case field.Tag.Get("required") != "":
			if !misspelt {
				w.mistake(max(w.lines[prefix+keys[i]], w.lines[key]), "%s has no %s: add %q", name, keys[i], keys[i]+": "+example(field))
			}
			continue
		default:
			child = fallback(field, child != nil)
		}
		if child != nil {
			into[keys[i]] = w.value(prefix+keys[i], child, field.Type, field.Tag)
		}
	}
	return section
}

// entries returns the values of a mapping by their keys, which may be in any letter case. While
// it is unsure what else belongs there, other keys pass.
func (w *walker) entries(prefix string, node *yaml.Node, keys []string, unsure bool) map[string]*yaml.Node {
	given := map[string]*yaml.Node{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, line := strings.ToLower(node.Content[i].Value), node.Content[i].Line
		switch {
		case given[key] != nil:
			w.mistake(line, "%s%s is set on line %d already: keep one", prefix, key, w.lines[prefix+key])
		case slices.Contains(keys, key):
			given[key], w.lines[prefix+key] = node.Content[i+1], line
		case closest(key, keys) != "":
			w.mistake(line, "unknown key %.80q: write %s", prefix+key, closest(key, keys))
		case !unsure:
			w.mistake(line, "unknown key %.80q: remove it, or write %s", prefix+key, either(keys))
		}
	}
	return given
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
