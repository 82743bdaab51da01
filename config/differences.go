package config

import (
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"spillway/internal/form"
)

var place = regexp.MustCompile(`\[\d+\]`)

// Differences returns the keys whose values differ between two loaded configurations, or whose files did
// when each was loaded. An item of a list that has a name of its own goes by that, as in cad[log].path.
func (c *Config) Differences(other *Config) (keys []string) {
	both := maps.Clone(c.stamps)
	maps.Copy(both, other.stamps)
	for _, key := range slices.Sorted(maps.Keys(both)) {
		if c.stamps[key] != other.stamps[key] {
			keys = append(keys, key)
		}
	}
	return keys
}

func stampsOf(w *form.Reader) map[string]string {
	stamps := map[string]string{}
	for key, value := range w.Values {
		stamp := value.Text
		isWritten := strings.HasSuffix(key, ".path") // an output's own
		if value.IsPath && !isWritten || strings.HasSuffix(key, ".layout") || key == "procedure.name" {
			stamp += stampOf(form.Resolve(w.Dir, value.Text))
		}
		named := key
		for _, at := range slices.Backward(place.FindAllStringIndex(key, -1)) {
			if name := ownName(w, key[:at[0]], key[:at[1]]); name != "" {
				named = named[:at[0]] + "[" + name + "]" + named[at[1]:]
			}
		}
		stamps[named] = stamp
	}
	return stamps
}

// ownName returns an item's name, unless another of its list has it too, as a webhook's headers may.
func ownName(w *form.Reader, list, item string) string {
	name := w.Values[item+".name"].Text
	for i := 0; name != ""; i++ {
		other := fmt.Sprintf("%s[%d]", list, i)
		theirs, isNamed := w.Values[other+".name"]
		if !isNamed {
			break
		}
		if other != item && theirs.Text == name {
			return ""
		}
	}
	return name
}

// stampOf changes when a file does. A map can be gigabytes, so only the start of a large one is read.
func stampOf(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	sum := sha256.New()
	if info.Size() > form.MaxFileBytes {
		fmt.Fprint(sum, info.Size(), info.ModTime().UnixNano())
	}
	if file, err := os.Open(path); err == nil {
		_, _ = io.CopyN(sum, file, form.MaxFileBytes) // what cannot be read is found by whoever uses the file
		file.Close()
	}
	return fmt.Sprintf(" %x", sum.Sum(nil))
}
