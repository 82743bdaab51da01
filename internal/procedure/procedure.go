// Package procedure works out what a site's own procedure says to do about a call.
//
// A procedure is ordered rules, and the first that holds gives the advice. Rules are written as if
// everything were known. What is not is taken at its usual value, and then each other value is tried:
// if one would change the answer, the advice is pending. So no author can let an unknown pass for
// "no incident" by forgetting it. The package reads no clock, and does no I/O once a file is loaded.
package procedure

import (
	"cmp"
	"embed"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/go-viper/mapstructure/v2"

	"spillway/internal/form"
	"spillway/internal/textfile"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Settings choose a site's procedure.
type Settings struct {
	Name     string            `key:"name" required:"yes" short:"yes"` // built in, or a file
	Settings map[string]string `key:"settings"`
}

// Procedure is one that has been checked. It is safe for concurrent use.
type Procedure struct {
	Name, Title string
	Source      string // its file, or its name if it is built in
	Text        string // as it was written

	file       file
	questions  []Question
	conditions []*condition
	values     settingValues
}

// settingValues has a place in both lists for each setting.
type settingValues struct {
	numbers []float64
	words   []string
}

// None is for a site that has chosen no procedure. It takes observations, and advises only a transfer.
var None = &Procedure{questions: builtinQuestions}

// Names returns those of the built-in procedures.
func Names() (names []string) {
	entries, _ := builtin.ReadDir("builtin")
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}

// Load returns the built-in procedure of that name, or else the one in that file, whose path may
// start from dir. It does not run the examples. The mistakes within a file are [form.Mistakes].
func Load(name, dir string) (*Procedure, error) {
	if text, err := builtin.ReadFile("builtin/" + strings.ToLower(name) + ".yaml"); err == nil {
		return Parse(strings.ToLower(name), text)
	}
	path := form.Resolve(dir, name)
	if _, err := os.Stat(path); err != nil && !strings.ContainsAny(name, `./\`) {
		return nil, fmt.Errorf("%q is no built-in procedure: write %s", name, form.Either(append(Names(), "the path of a procedure file")))
	}
	text, err := textfile.Read(path, form.MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return Parse(path, text)
}

// Parse reads a procedure's text.
func Parse(source string, text []byte) (*Procedure, error) {
	root, err := form.Parse(source, text, `"spillway procedure show hangup-open-line"`)
	if err != nil {
		return nil, err
	}
	p := &Procedure{Source: source, Text: string(text)}
	reader := &form.Reader{Source: source, What: "the procedure"}
	decoding := &mapstructure.DecoderConfig{Result: &p.file}
	form.Decoding(decoding)
	decoder, err := mapstructure.NewDecoder(decoding)
	if err == nil {
		err = decoder.Decode(form.Tree[file](reader, root))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	p.Name, p.Title = p.file.Name, p.file.Title
	if compile(p, reader); reader.Err() != nil {
		return nil, reader.Err()
	}
	return p, nil
}

// With returns the procedure with one setting changed.
func (p *Procedure) With(name, value string) (*Procedure, error) {
	var names []string
	for _, s := range p.file.Settings {
		names = append(names, s.Name)
	}
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 && len(names) == 0 {
		return nil, fmt.Errorf("%s has no settings: remove it", cmp.Or(p.Name, "a site with no procedure"))
	} else if i < 0 {
		return nil, fmt.Errorf("%s has no such setting: write %s", p.Name, form.Either(names))
	}
	changed := *p
	changed.values = settingValues{slices.Clone(p.values.numbers), slices.Clone(p.values.words)}
	return &changed, changed.values.set(i, p.file.Settings[i], value)
}

func (p *Procedure) withAll(settings map[string]string) (_ *Procedure, err error) {
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if p, err = p.With(name, settings[name]); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return p, nil
}

func (v settingValues) set(i int, s setting, value string) (err error) {
	if v.words[i] = strings.ToLower(strings.TrimSpace(value)); len(s.Values) > 0 {
		if !slices.Contains(s.Values, v.words[i]) {
			return fmt.Errorf("write %s", form.Either(s.Values))
		}
		return nil
	}
	if v.numbers[i], err = strconv.ParseFloat(v.words[i], 64); err != nil || math.IsNaN(v.numbers[i]) || math.IsInf(v.numbers[i], 0) {
		return fmt.Errorf("write a number with no unit, like %s", s.Default)
	}
	return nil
}

// NeedsMap returns the setting, if there is one, whose value means nothing without the site's addresses.
func (p *Procedure) NeedsMap() string {
	for i, s := range p.file.Settings {
		if slices.Contains(s.NeedsMap, p.values.words[i]) {
			return s.Name
		}
	}
	return ""
}

// defaults returns the procedure as its file has it.
func (p *Procedure) defaults() *Procedure {
	for _, s := range p.file.Settings {
		p, _ = p.With(s.Name, s.Default) // it has been checked
	}
	return p
}
