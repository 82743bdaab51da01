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

	"github.com/go-viper/mapstructure/v2"
	"go.yaml.in/yaml/v3"
)

// MaxFileBytes is a hundred times a large site's configuration.
const MaxFileBytes = 1 << 20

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

// Resolve returns a path that may be relative to a folder.
func Resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
