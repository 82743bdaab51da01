package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"spillway/internal/form"
	"spillway/internal/textfile"
)

// Mistake is one thing wrong with a configuration: its Source, its Line, and as Text what is wrong and the mend.
type Mistake = form.Mistake

// Mistakes is all that is wrong with a configuration, a line each.
type Mistakes = form.Mistakes

// searchPath is where Find looks.
var searchPath = []string{"spillway.yaml", installedPath()}

func installedPath() string {
	if runtime.GOOS == "windows" {
		return filepath.Join(os.Getenv("ProgramData"), "Spillway", "spillway.yaml")
	}
	return "/etc/spillway/spillway.yaml"
}

// overridable are the keys that an environment variable can set, as SPILLWAY_LOG_LEVEL sets log.level.
var overridable = []string{"data_dir", "http.listen", "log.level", "log.format"}

// Places says in words where Find looks on this system.
func Places() string { return strings.Join(searchPath, ", or else ") }

// Find returns the path of the configuration to use when none is named.
func Find() (string, error) {
	for _, path := range searchPath {
		if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
			return path, nil
		}
	}
	return "", fmt.Errorf("there is no %s: name a file with --config, or make one with \"spillway config sample > %s\"", form.Either(searchPath), searchPath[0])
}

// Default returns the configuration that sets nothing.
func Default() *Config {
	c, _ := load(&form.Reader{}, &yaml.Node{Kind: yaml.MappingNode}, viper.New())
	return c
}

// Load reads and checks a configuration file. Its error is [Mistakes], with every one that it found.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, form.MaxFileBytes)
	if err != nil {
		return nil, Mistakes{{Source: path, Text: err.Error()}}
	}
	root, err := form.Parse(path, text, `"spillway config sample"`)
	if err != nil {
		return nil, err
	}
	w := &form.Reader{Source: path, What: "the configuration", Dir: filepath.Dir(path)}
	v := viper.New()
	overridden := override(w, v)
	c, err := load(w, root, v)
	if err != nil {
		return nil, Mistakes{{Source: path, Text: err.Error()}}
	}
	check(c, w, overridden)
	if err := w.Err(); err != nil {
		return nil, err
	}
	c.Path, c.stamps = path, stampsOf(w)
	return c, nil
}

// load fills a Config with each value that is right, so that the rest can still be checked.
func load(w *form.Reader, root *yaml.Node, v *viper.Viper) (*Config, error) {
	if err := v.MergeConfigMap(form.Tree[Config](w, root)); err != nil {
		return nil, err
	}
	c := &Config{}
	return c, v.UnmarshalExact(c, form.Decoding)
}

// override gives viper the environment's settings, checked as the file's are, and returns the
// variable that set each key.
func override(w *form.Reader, v *viper.Viper) map[string]string {
	overridden := map[string]string{}
	for _, key := range overridable {
		variable := "SPILLWAY_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		text := os.Getenv(variable)
		if text == "" {
			continue
		}
		field := form.Field[Config](key)
		if value, err := form.ParseValue(text, field.Type, field.Tag); err != nil {
			w.Mistakes = append(w.Mistakes, Mistake{Source: variable, Text: fmt.Sprintf("it is %q: %v", text, err)})
		} else {
			v.Set(key, value)
			overridden[key] = variable
		}
	}
	return overridden
}
