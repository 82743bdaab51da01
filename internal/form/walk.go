// Package form reads the YAML files that people write, against the Go types that they fill, and says of
// each mistake where it is and how to mend it.
//
// A field's struct tags are its whole definition: key, and any of default, required, oneof, range,
// path, variant and short (a section that is written as one value sets this field).
package form

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/go-viper/mapstructure/v2"
	"go.yaml.in/yaml/v3"
)

const (
	// MaxFileBytes is a hundred times a large site's configuration.
	MaxFileBytes = 1 << 20
	// maxItems bounds every list. A large centre has a few dozen links and outputs.
	maxItems = 256
	// maxValues bounds what a file's aliases can multiply into.
	maxValues = 200_000
)

// Reader reads one file. It keeps what a YAML library would not: the text as typed, and each key's line.
type Reader struct {
	Source   string
	What     string // what the file is, as in "the configuration"
	Dir      string // where relative paths start
	Mistakes Mistakes
	Values   map[string]Value // by key, with the defaults

	lines  map[string]int // by key, such as ali[0].port
	values int
}

// Value is one setting as it was typed.
type Value struct {
	Text   string
	IsPath bool
}

// Tree returns the values that are right, for mapstructure to put into a T under [Decoding].
func Tree[T any](w *Reader, root *yaml.Node) map[string]any {
	w.lines, w.Values = map[string]int{}, map[string]Value{}
	tree, _ := w.section("", root, reflect.TypeFor[T]()).(map[string]any)
	return tree
}

// Decoding sets mapstructure up for a tree.
func Decoding(d *mapstructure.DecoderConfig) { d.TagName, d.WeaklyTypedInput = "key", false }

// Line returns where a key is written, or 0.
func (w *Reader) Line(key string) int { return w.lines[key] }

// Err returns the mistakes in order of line, if there are any.
func (w *Reader) Err() error {
	if len(w.Mistakes) == 0 {
		return nil
	}
	slices.SortStableFunc(w.Mistakes, func(a, b Mistake) int { return cmp.Or(cmp.Compare(a.Source, b.Source), a.Line-b.Line) })
	return w.Mistakes
}

func (w *Reader) mistake(line int, format string, args ...any) {
	w.Mistakes = append(w.Mistakes, Mistake{w.Source, line, fmt.Sprintf(format, args...)})
}

func isEmpty(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && !isTagged(node) && (node.Tag == "!!null" || strings.TrimSpace(node.Value) == "")
}

// isTagged reports whether YAML has taken the start of a value, such as !x, for a tag and dropped it.
func isTagged(node *yaml.Node) bool {
	return strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!")
}

// value returns the setting at a node, or nil if it is wrong.
func (w *Reader) value(key string, node *yaml.Node, t reflect.Type, tag reflect.StructTag) any {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if w.values++; w.values == maxValues {
		w.mistake(node.Line, "%s has more than %d values: use fewer aliases", w.What, maxValues)
	}
	switch {
	case w.values >= maxValues:
		return nil
	case isTagged(node):
		w.mistake(node.Line, "%s begins with !, which YAML would drop: put all of it in single quotes", key)
		return nil
	case isScalar(t):
		return w.scalar(key, node, t, tag)
	case t.Kind() == reflect.Slice:
		return w.list(key, node, t.Elem(), tag)
	case t.Kind() == reflect.Map:
		return w.pairs(key, node)
	case t.Kind() == reflect.Pointer:
		t = t.Elem()
	}
	return w.section(key, node, t)
}

func (w *Reader) scalar(key string, node *yaml.Node, t reflect.Type, tag reflect.StructTag) any {
	if node.Kind != yaml.ScalarNode {
		w.mistake(node.Line, "%s takes one value: write it after the colon, in quotes if it has brackets", key)
		return nil
	}
	text := strings.TrimSpace(node.Value)
	value, err := ParseValue(text, t, tag)
	if err != nil {
		w.mistake(node.Line, "%s is %.80q: %v", key, text, err)
		return nil
	}
	if w.Values[key] = (Value{text, tag.Get("path") != ""}); w.Values[key].IsPath {
		return Resolve(w.Dir, text)
	}
	return value
}

// Resolve returns a path that may be relative to a folder.
func Resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func (w *Reader) list(key string, node *yaml.Node, item reflect.Type, tag reflect.StructTag) any {
	nodes := node.Content
	switch {
	case node.Kind == yaml.ScalarNode && (isScalar(item) || shortKey(item) != ""):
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
		items[i] = w.value(itemKey, node, item, tag)
	}
	return items
}

// pairs reads a mapping whose keys are the writer's own.
func (w *Reader) pairs(key string, node *yaml.Node) any {
	if node.Kind != yaml.MappingNode || len(node.Content) > 2*maxItems {
		w.mistake(node.Line, "%s is made of up to %d \"name: value\" lines: write those", key, maxItems)
		return nil
	}
	pairs := map[string]any{}
	for pair := range slices.Chunk(node.Content, 2) {
		name := strings.ToLower(pair[0].Value)
		if _, twice := pairs[name]; twice {
			w.mistake(pair[0].Line, "%s.%s is set on line %d already: keep one", key, name, w.lines[key+"."+name])
		}
		w.lines[key+"."+name] = pair[0].Line
		pairs[name] = w.value(key+"."+name, pair[1], reflect.TypeFor[string](), "")
	}
	return pairs
}

func shortKey(t reflect.Type) string {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if tag := t.Field(i).Tag; tag.Get("short") != "" {
			return tag.Get("key")
		}
	}
	return ""
}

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

// settingsOf returns a section's keys, and the field of each.
func settingsOf(t reflect.Type) (keys []string, fields []reflect.StructField) {
	for _, field := range reflect.VisibleFields(t) {
		if key := field.Tag.Get("key"); key != "" && !field.Anonymous && field.Tag.Get("variant") == "" {
			keys, fields = append(keys, key), append(fields, field)
		}
	}
	return keys, fields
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

func (w *Reader) section(key string, node *yaml.Node, t reflect.Type) any {
	keys, fields := settingsOf(t)
	own := len(keys)
	variant, unsure := variantOf(node, t)
	if variant != nil {
		moreKeys, moreFields := settingsOf(variant.Type.Elem())
		keys, fields = append(keys, moreKeys...), append(fields, moreFields...)
	}
	name, prefix := cmp.Or(key, w.What), strings.TrimPrefix(key+".", ".")
	if short := shortKey(t); short != "" && node.Kind == yaml.ScalarNode && !isEmpty(node) {
		node = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{{Value: short, Line: node.Line}, node}}
	}
	if node.Kind != yaml.MappingNode && !isEmpty(node) {
		w.mistake(node.Line, "%s is made of \"key: value\" lines: write those, with the keys %s", name, strings.Join(keys, ", "))
		return nil
	}
	before := len(w.Mistakes)
	given := w.entries(prefix, node, keys, unsure)
	misspelt := len(w.Mistakes) > before // a key that seems to be missing is most likely that one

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
func (w *Reader) entries(prefix string, node *yaml.Node, keys []string, unsure bool) map[string]*yaml.Node {
	given := map[string]*yaml.Node{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, line := strings.ToLower(node.Content[i].Value), node.Content[i].Line
		switch {
		case given[key] != nil:
			w.mistake(line, "%s%s is set on line %d already: keep one", prefix, key, w.lines[prefix+key])
		case slices.Contains(keys, key):
			given[key], w.lines[prefix+key] = node.Content[i+1], line
		case Closest(key, keys) != "":
			w.mistake(line, "unknown key %.80q: write %s", prefix+key, Closest(key, keys))
		case !unsure:
			w.mistake(line, "unknown key %.80q: remove it, or write %s", prefix+key, Either(keys))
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
