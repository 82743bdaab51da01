package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"spillway/internal/access"
	"spillway/internal/access/audit"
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
		k.outputFile(key+".path", output.JSONL.Path, dataDir)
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

// outputFile finds one that another output has, or that Spillway could no longer read with records added to it.
func (k checker) outputFile(key, path, dataDir string) {
	const mend = "name another, like calls.jsonl"
	k.claim(key, "file", path)
	switch name := filepath.Base(path); {
	case isSameFile(path, k.Source):
		k.wrong(key, "is the configuration itself: %s", mend)
	case !isSameFile(filepath.Dir(path), dataDir):
	case strings.HasPrefix(name, journal.FileName) || name == journal.LockName:
		k.wrong(key, "is a file of the journal: %s", mend)
	case access.IsOwnFile(name) || name == audit.FileName:
		k.wrong(key, "is a file of the users, their sessions or the audit trail: %s", mend)
	}
}

// isSameFile sees through links where both paths exist, and otherwise goes by their spelling.
func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB)
	}
	fullA, errA := filepath.Abs(a)
	fullB, errB := filepath.Abs(b)
	return errA == nil && errB == nil && fullA == fullB
}
