package procedure

import (
	"testing"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { peer.Seeded(m) }

func mustLoad(tb testing.TB, name string) *Procedure {
	tb.Helper()
	p, err := Load(name, "")
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func TestBuiltInProceduresPassTheirExamples(t *testing.T) {
	for _, name := range Names() {
		report := mustLoad(t, name).Test()
		if report.Examples < 50 || len(report.Failures) > 0 || len(report.Untried) > 0 {
			t.Errorf("%s has %d examples, and none for the rules %v\n%v", name, report.Examples, report.Untried, report.Failures)
		}
	}
}
