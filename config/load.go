package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/go-viper/mapstructure/v2"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"spillway/internal/textfile"
)

// maxFileBytes is a hundred times a large site's configuration.
const maxFileBytes = 1 << 20

// searchPath is where Find looks.
var searchPath = []string{"spillway.yaml", "/etc/spillway/spillway.yaml"}

// overridable are the keys that an environment variable can set, as SPILLWAY_LOG_LEVEL sets log.level.
var overridable = []string{"data_dir", "http.listen", "log.level", "log.format"}

// Find returns the path of the configuration to use when none is named.
func Find() (string, error) {
	for _, path := range searchPath {
		if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
			return path, nil
		}
	}
	return "", fmt.Errorf("there is no %s: name a file with --config, or make one with \"spillway config sample > %s\"", either(searchPath), searchPath[0])
}

// Default returns the configuration that sets nothing.
func Default() *Config {
	c, _ := (&walker{}).load(&yaml.Node{Kind: yaml.MappingNode}, viper.New())
	return c
}

// Load reads and checks a configuration file. Its error is [Mistakes], with every one that it found.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, Mistakes{{Source: path, Text: err.Error()}}
	}
	root, err := parseYAML(path, text)
	if err != nil {
		return nil, err
	}
	w := &walker{source: path, dir: filepath.Dir(path)}
	v := viper.New()
	overridden := w.override(v)
	c, err := w.load(root, v)
	if err != nil {
		return nil, Mistakes{{Source: path, Text: err.Error()}}
	}
	check(c, w, overridden)
	if len(w.mistakes) > 0 {
		slices.SortStableFunc(w.mistakes, func(a, b Mistake) int { return a.Line - b.Line })
		return nil, w.mistakes
	}
	return c, nil
}

func parseYAML(path string, text []byte) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, Mistakes{{Source: path, Text: `it sets nothing: start from "spillway config sample"`}}
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, Mistakes{syntaxMistake(path, text, err)}
		case isEmpty(document.Content[0]):
		case root != nil:
			return nil, Mistakes{{path, document.Line, "a second document begins here: remove the --- line"}}
		default:
			root = document.Content[0]
		}
	}
}

// load fills a Config with each value that is right, so that the rest can still be checked.
func (w *walker) load(root *yaml.Node, v *viper.Viper) (*Config, error) {
	w.lines = map[string]int{}
	tree, _ := w.section("", root, reflect.TypeFor[Config]()).(map[string]any)
	if err := v.MergeConfigMap(tree); err != nil {
		return nil, err
	}
	c := &Config{}
	return c, v.UnmarshalExact(c, func(d *mapstructure.DecoderConfig) { d.TagName, d.WeaklyTypedInput = "key", false })
}

// override gives viper the environment's settings, checked as the file's are, and returns the
// variable that set each key.
func (w *walker) override(v *viper.Viper) map[string]string {
	overridden := map[string]string{}
	for _, key := range overridable {
		variable := "SPILLWAY_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		text := os.Getenv(variable)
		if text == "" {
			continue
		}
		field := reflect.StructField{Type: reflect.TypeFor[Config]()}
		for name := range strings.SplitSeq(key, ".") {
			if field.Type.Kind() == reflect.Pointer {
				field.Type = field.Type.Elem()
			}
			keys, fields := settingsOf(field.Type)
			field = fields[slices.Index(keys, name)]
		}
		if value, err := parseValue(text, field.Type, field.Tag); err != nil {
			w.mistakes = append(w.mistakes, Mistake{Source: variable, Text: fmt.Sprintf("it is %q: %v", text, err)})
		} else {
			v.Set(key, value)
			overridden[key] = variable
		}
	}
	return overridden
}
