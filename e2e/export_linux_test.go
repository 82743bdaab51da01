package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

func TestExportBesideTheDaemon(t *testing.T) {
	t.Parallel()
	cpe := newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+cpe.port+", ack: true}]")
	export := func(args ...string) string {
		cmd := exec.Command(binary, append([]string{"export"}, args...)...)
		cmd.Dir = d.dir
		out, err := cmd.CombinedOutput()
		must(t, err)
		return string(out)
	}
	if out := export("--format", "geojson"); !json.Valid([]byte(out)) {
		t.Errorf("an empty journal gives %q", out)
	}
	cpe.send(spill("01", sim.PhaseI("3035550175", "3035110177")))
	cpe.send(spill("02", sim.House("3035550116")))
	cpe.send(spill("01", sim.PhaseII("3035550175", "3035110177", 38.9, -104.7, 12)))

	var want []byte
	for _, r := range d.calls() {
		line, err := json.Marshal(r)
		must(t, err)
		want = append(append(want, line...), '\n')
	}
	if diff := cmp.Diff(string(want), export("--since", "24h")); diff != "" {
		t.Error(diff)
	}
	if before, eidos := export("--until", "2020-01-01"), export("--format", "eido"); before != "" || strings.Count(eidos, "}\n") != 2 {
		t.Errorf("got %q and %q", before, eidos)
	}
	if said := export("--output", "calls.csv"); said != "calls.csv: 2 calls as csv\n" {
		t.Errorf("it says %q", said)
	}
	content, err := os.ReadFile(filepath.Join(d.dir, "calls.csv"))
	must(t, err)
	if rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll(); err != nil || len(rows) != 3 || !slices.Contains(rows[1], "-104.7") {
		t.Errorf("the file has %q (%v)", rows, err)
	}
}

// BenchmarkExport exports a whole journal to nowhere. Its memory should not depend on the journal's size.
func BenchmarkExport(b *testing.B) {
	for _, calls := range []int{10_000, 1_000_000} {
		b.Run(fmt.Sprint(calls), func(b *testing.B) {
			d := prepare(b, listeningLink)
			d.fill(calls)
			for _, format := range []string{"jsonl", "csv", "geojson", "eido"} {
				b.Run(format, func(b *testing.B) {
					var kilobytes float64
					for b.Loop() {
						var report bytes.Buffer
						cmd := exec.Command(peer.Program(b, "time", "time"), "-f", "%M", binary, "export", "--format", format)
						cmd.Dir, cmd.Stderr = d.dir, &report
						must(b, cmd.Run())
						_, err := fmt.Sscan(report.String(), &kilobytes)
						must(b, err)
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(float64(calls*b.N)/b.Elapsed().Seconds(), "calls/s")
					b.ReportMetric(kilobytes/1024, "peak-MB")
				})
			}
		})
	}
}
