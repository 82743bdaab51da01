package form

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	// maxItems bounds every list. A large centre has a few dozen links and outputs.
	maxItems = 256
	// maxValues bounds what a file's aliases can multiply into.
	maxValues = 200_000
)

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
