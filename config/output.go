package config

import (
	"path/filepath"
	"reflect"
	"strings"

	"spillway/internal/cad"
	"spillway/internal/cad/eido"
	"spillway/internal/cad/jsonl"
	"spillway/internal/cad/nats"
	"spillway/internal/cad/spill"
	"spillway/internal/cad/webhook"
	"spillway/internal/journal"
)

// Output is one way to CAD. Beside its name and type are written the keys of that type's settings.
type Output struct {
	Name string `key:"name" required:"yes"`
	Type string `key:"type" required:"yes" oneof:"jsonl spill webhook eido nats"`

	JSONL   *jsonl.Settings   `key:"jsonl" variant:"type"`
	Spill   *spill.Settings   `key:"spill" variant:"type"`
	Webhook *webhook.Settings `key:"webhook" variant:"type"`
	EIDO    *eido.Settings    `key:"eido" variant:"type"`
	NATS    *nats.Settings    `key:"nats" variant:"type"`
}

// Kind returns the settings of the output's type.
func (o Output) Kind() cad.Kind {
	for _, field := range reflect.ValueOf(o).Fields() {
		if kind, ok := reflect.TypeAssert[cad.Kind](field); ok && !field.IsNil() {
			return kind
		}
	}
	return nil
}

func (k checker) output(key string, output Output, dataDir string) {
	if k.claim(key+".name", "output", output.Name); strings.ContainsAny(output.Name, "/?#%") {
		k.wrong(key+".name", "is %.80q: write one that can stand in a URL, like cad-east", output.Name)
	}
	switch {
	case output.JSONL != nil:
		path := output.JSONL.Path
		k.claim(key+".path", "file", path)
		if name := filepath.Base(path); filepath.Dir(path) == filepath.Clean(dataDir) && (strings.HasPrefix(name, journal.FileName) || name == "lock") {
			k.wrong(key+".path", "is a file of the journal: name another, like calls.jsonl")
		}
	case output.Spill != nil:
		k.port(key, output.Spill.Port)
		output.Spill.Layout = k.layout(key, output.Spill.LayoutName)
	case output.EIDO != nil:
		k.listen(key+".listen", "tcp", output.EIDO.Listen)
	}
	if kind := output.Kind(); kind != nil && len(k.mistakesOf(key)) == 0 {
		for _, m := range kind.Check() {
			k.wrong(strings.TrimSuffix(key+"."+m.Key, "."), "%s", m.Text)
		}
	}
}
