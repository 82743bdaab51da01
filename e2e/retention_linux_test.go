package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/sim"
)

// runsFor makes it as if a stopped daemon had run on for so many days.
func (d *daemon) runsFor(days int64) {
	db := d.openJournal()
	_, err := db.Exec(`INSERT OR IGNORE INTO marks SELECT clock + ?, revision, input FROM marks ORDER BY clock DESC LIMIT 1`, days*int64(24*time.Hour))
	must(d, err)
	must(d, db.Close())
}

func (d *daemon) sweeps(calls int) {
	d.Helper()
	eventually(d, func() string {
		log := d.logSoFar()
		log = log[strings.LastIndex(log, "HTTP listening"):]
		return unless(strings.Contains(log, fmt.Sprintf(`"calls_removed":%d,"finished":true`, calls)), "no sweep has removed %d calls", calls)
	})
}

func TestRetentionRemovesOnlyWhatIsOldAndDelivered(t *testing.T) {
	t.Parallel()
	const old, refused, owed = "3035550163", "3035550116", "3035550142"
	hook := newEndpoint(t, func(p posted, _ http.Header) int {
		return max(map[string]int{refused: http.StatusUnprocessableEntity, owed: http.StatusServiceUnavailable}[p.Caller.Callback], http.StatusOK)
	})
	hook.Start()
	d := start(t, "sip: {listen: ['udp://127.0.0.1:0'], answer: auto, recordings: tapes}", hook.output(""))
	calls := func(number string) {
		caller := d.simulatedCaller(number)
		must(t, caller.Dial())
		must(t, caller.HangUp())
		eventually(t, func() string {
			last := d.calls()[len(d.calls())-1]
			return unless(callback(last) == number && last.State == call.Ended && d.file("tapes/"+last.Recording) != "", "the call is %+v", last)
		})
	}
	restart := func(days int64) {
		d.stop()
		d.runsFor(days)
		d.run()
	}
	hasTapes := func(want int) {
		if tapes, err := os.ReadDir(filepath.Join(d.dir, "tapes")); len(tapes) != want {
			t.Errorf("the recordings are %v (%v), want %d", tapes, err, want)
		}
	}
	calls(old)
	calls(refused)
	first := d.events("0").next(1)[0]
	restart(0)
	calls(owed)
	restart(29)
	d.expect(callback, old, refused, owed)

	d.edits("sip:", "retention: {days: 30}\nsip:")
	restart(0)
	d.sweeps(0)
	restart(2)
	d.sweeps(1)
	d.expect(callback, refused, owed)
	hasTapes(2)
	if next, exported := d.events(first.id).next(1)[0], d.administer("", "export"); callback(next.Record) != refused || strings.Count(exported, "\n") != 1 {
		t.Errorf("a stream resumes with %s, and an export has %s", callback(next.Record), exported)
	}
	d.expectAlarms("cad/hook", "cad/hook/set_aside")

	hook.mend()
	d.replies(http.StatusAccepted, "/v1/outputs/hook/resend", "{}")
	hook.hasAccepted(t, refused, owed, old)
	d.expectAlarms()
	restart(0)
	d.sweeps(2)
	d.expect(callback)
	hasTapes(0)
	if files := d.file("data/journal.db") + d.file("data/journal.db-wal"); strings.Contains(files, "30355501") {
		t.Error("a caller's number is still in the journal's files")
	}

	restart(0)
	calls(old)
	d.catchesUp("hook", "log")
	if next := d.events(first.id).next(1)[0]; next.Revision != 1 || next.ID != d.calls()[0].ID || next.id <= first.id {
		t.Errorf("a stream resumes with %+v", next)
	}
	d.expectAlarms()
}

// BenchmarkRetention times the ACKs of 50 spills a second, on two daemons side by side whose journals have
// 100,000 old calls. One is removing them, and the other is the baseline.
func BenchmarkRetention(b *testing.B) {
	const calls = 100_000
	daemons := map[string]*daemon{"keeping": prepare(b, listeningLink), "removing": prepare(b, listeningLink+"retention: {days: 1}")}
	model := prepare(b, listeningLink)
	model.fill(calls)
	j, err := journal.Open(filepath.Join(model.dir, "data"))
	must(b, err)
	must(b, j.Flush())
	must(b, j.Close())
	model.runsFor(2)
	for _, d := range daemons {
		must(b, os.CopyFS(filepath.Join(d.dir, "data"), os.DirFS(filepath.Join(model.dir, "data"))))
	}
	syscall.Sync()
	links := map[string]*sim.CPE{}
	for name, d := range daemons {
		d.run()
		links[name], err = sim.DialCPE(d.address["cpe"])
		must(b, err)
	}

	var times timings
	for n := 0; b.Loop(); n++ {
		for name, cpe := range links {
			time.Sleep(10 * time.Millisecond)
			began := time.Now()
			must(b, cpe.Show("01", sim.House(nth(n))))
			times.add(name, time.Since(began))
		}
	}
	times.report(b)
	var left int
	must(b, daemons["removing"].openJournal().QueryRow(`SELECT count(*) FROM calls WHERE seq <= ?`, calls).Scan(&left))
	b.ReportMetric(float64(calls-left)/b.Elapsed().Seconds(), "removed/s")
}
