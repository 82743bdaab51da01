package config

import (
	"fmt"
	"slices"
	"testing"
)

func TestDifferencesAmongItemsOfOneName(t *testing.T) {
	const text = "cad: [{name: a, type: webhook, url: 'http://127.0.0.1:9000', headers: [{name: X-Tag, value: %s}, {name: X-Tag, value: %s}]}]"
	dir := t.TempDir()
	before := mustLoad(t, dir, fmt.Sprintf(text, "one", "two"))
	for _, test := range []struct {
		first, second string
		want          []string
	}{
		{"one", "two", nil},
		{"new", "two", []string{"cad[a].headers[0].value"}},
		{"one", "new", []string{"cad[a].headers[1].value"}},
	} {
		if got := mustLoad(t, dir, fmt.Sprintf(text, test.first, test.second)).Differences(before); !slices.Equal(got, test.want) {
			t.Errorf("%s, %s: got %q, want %q", test.first, test.second, got, test.want)
		}
	}
}
