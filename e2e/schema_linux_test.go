package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/conform"
	"spillway/internal/peer"
)

func linesConform(tb testing.TB, lines []byte) {
	tb.Helper()
	contract := conform.Strict(tb)
	if len(lines) == 0 {
		tb.Error("there are no records")
	}
	for line := range bytes.Lines(lines) {
		if err := contract.Record(line); err != nil {
			tb.Errorf("%v\n%s", err, line)
		}
	}
}

func TestReplaysFitTheSchema(t *testing.T) {
	t.Parallel()
	all := func(t *testing.T, dir string) {
		t.Helper()
		files, err := os.ReadDir(dir)
		must(t, err)
		for _, file := range files {
			if !strings.HasSuffix(file.Name(), ".expected.jsonl") {
				out, err := exec.Command(binary, "replay", "--json", filepath.Join(dir, file.Name())).Output()
				must(t, err)
				linesConform(t, out)
			}
		}
	}
	t.Run("ours", func(t *testing.T) { all(t, "../testdata/spills") })
	t.Run("public", func(t *testing.T) { all(t, peer.Shared(t, "public/pcap")) })
}

// outputConforms stops the daemon, and checks every revision in its jsonl output.
func (d *daemon) outputConforms() {
	d.Helper()
	d.stop()
	lines, err := os.ReadFile(filepath.Join(d.dir, "calls.jsonl"))
	must(d, err)
	linesConform(d, lines)
}

func TestTTYCallFitsTheSchema(t *testing.T) {
	t.Parallel()
	d := start(t, sipSettings+"tty: {silent_after: 500ms, query_after: 1s, greeting: GA}")
	h := dialWithTTY(d)
	d.expect(func(r call.Record) string {
		return fmt.Sprint(len(r.Transcript) > 0 && r.Transcript[0].Delivery == call.Sent)
	}, "true")
	h.types("HELP GA")
	d.expect(func(r call.Record) string { return fmt.Sprint(strings.Contains(conversation(r), `caller:"HELP`)) }, "true")
	must(t, h.HangUp())
	d.outputConforms()
}
