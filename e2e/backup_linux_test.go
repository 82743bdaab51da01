package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// declines runs a command that must fail with a phrase.
func (d *daemon) declines(phrase string, arguments ...string) {
	d.Helper()
	cmd := exec.Command(binary, arguments...)
	cmd.Dir = d.dir
	if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), phrase) {
		d.Errorf("%v exits with %d and says %q, want %q", arguments, cmd.ProcessState.ExitCode(), out, phrase)
	}
}

// tree returns the mode and the bytes of all that is in the daemon's folder.
func (d *daemon) tree() map[string]string {
	all := map[string]string{}
	must(d, fs.WalkDir(os.DirFS(d.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		must(d, err)
		info, err := entry.Info()
		all[path] = fmt.Sprint(info.Mode(), " ", d.file(path))
		return err
	}))
	return all
}

func (d *daemon) keepsTree(before map[string]string) {
	d.Helper()
	after := d.tree()
	for path := range before {
		after[path] += ""
	}
	for path := range after {
		if after[path] != before[path] {
			d.Errorf("%s has come, gone or changed", path)
		}
	}
}

func TestABackupUnderTrafficIsRestored(t *testing.T) {
	t.Parallel()
	in := newInbox(t)
	in.down.Store(true)
	d := start(t, listeningLink, in.output())
	d.addUser("Ana", "supervisor")
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(t, err)
	defer cpe.Close()
	var acknowledged atomic.Int64
	var isOver atomic.Bool
	var traffic sync.WaitGroup
	traffic.Go(func() {
		for n := 0; n < 900 && !isOver.Load() && cpe.Show("01", sim.House(nth(n))) == nil; n++ {
			acknowledged.Add(1)
		}
	})
	eventually(t, func() string { return unless(acknowledged.Load() >= 20, "no calls are taken") })
	var numbers []string
	for n := range int(acknowledged.Load()) {
		numbers = append(numbers, nth(n))
	}
	target := filepath.Join(d.dir, "monday")
	d.administer("", "backup", target)
	isOver.Store(true)
	traffic.Wait()
	d.declines("exists already", "backup", target)
	d.declines("another Spillway is using", "restore", target)
	original := d.calls()
	var page struct {
		ID int64 `json:"last_event_id,string"`
	}
	d.get("/v1/calls", &page)
	d.stop()
	before := d.tree()
	d.declines("replaces nothing", "restore", target)
	d.keepsTree(before)

	fresh := prepare(t, listeningLink, in.output())
	fresh.administer("", "restore", target)
	in.down.Store(false)
	fresh.run()
	fresh.catchesUp("hook", "log")
	fresh.expectAlarms()
	restored := fresh.calls()
	if complaint := missing(in.records(), numbers); complaint != "" || len(restored) < len(numbers) {
		t.Fatalf("%d of %d calls are restored: %s", len(restored), len(numbers), complaint)
	}
	for i, r := range restored {
		if r.ID != original[i].ID || r.Revision == original[i].Revision && !cmp.Equal(r, original[i]) {
			t.Errorf("call %d differs: %s", i, cmp.Diff(original[i], r))
		}
	}
	resumed := fresh.events(fmt.Sprint(page.ID))
	fresh.takes("3035550199")
	fresh.hasLogged("3035550199")
	if next := resumed.next(1)[0]; callback(next.Record) != "3035550199" {
		t.Errorf("a stream from before the restore goes on with %+v", next)
	}
	trail := fresh.administer("", "audit")
	if users := fresh.administer("", "user", "list"); !strings.Contains(users, "Ana") || fresh.file("data/users.json") != d.file("data/users.json") ||
		!strings.Contains(trail, "user add") || !strings.Contains(trail, "backup  output="+target) || !strings.Contains(trail, "restore  from="+target) {
		t.Errorf("the users are %s, and the trail is %s", users, trail)
	}
}

func TestDamageIsNeitherBackedUpNorRestored(t *testing.T) {
	t.Parallel()
	d := prepare(t, listeningLink)
	d.fill(3)
	d.administer("", "backup", "good")
	_, err := d.openJournal().Exec(`UPDATE revisions SET record = replace(record, '555', '556') WHERE seq = 2`)
	must(t, err)
	d.declines("failed its check", "backup", "bad")
	if left, _ := filepath.Glob(filepath.Join(d.dir, "*ba*")); len(left) > 0 || !strings.Contains(d.administer("", "audit"), "failed") {
		t.Errorf("it leaves %v, and the trail has %s", left, d.file("data/audit.jsonl"))
	}

	fresh := prepare(t, listeningLink)
	before := fresh.tree()
	must(t, os.Remove(filepath.Join(d.dir, "good", "audit.jsonl")))
	fresh.declines("use another backup", "restore", filepath.Join(d.dir, "good"))
	fresh.declines(`"spillway backup" made`, "restore", filepath.Join(d.dir, "data"))
	fresh.keepsTree(before)
}

func TestFilesArePrivateWhateverTheUmask(t *testing.T) {
	t.Parallel()
	for _, wasOpen := range []bool{false, true} {
		d := prepare(t, listeningLink+"sip: {listen: ['udp://127.0.0.1:0'], answer: auto, recordings: tapes/calls}", "{name: deep, type: jsonl, path: out/calls.jsonl}")
		d.within = []string{"sh", "-c", `umask 0 && exec "$@"`, "sh"}
		want := strings.Fields("calls.jsonl out/calls.jsonl tapes/calls data/lock data/journal.db data/journal.db-wal data/journal.db-shm data/users.json " +
			"data/audit.jsonl calls.csv link.pcapng copy/journal.db copy/SHA256SUMS other/data/journal.db other/data/users.json")
		if wasOpen {
			must(t, os.Mkdir(filepath.Join(d.dir, "data"), 0o700))
			must(t, os.WriteFile(filepath.Join(d.dir, "data/journal.db"), []byte(strings.Repeat("damage", 1000)), 0o600))
			must(t, os.Chmod(filepath.Join(d.dir, "data"), 0o777))
			must(t, os.Chmod(filepath.Join(d.dir, "data/journal.db"), 0o666))
		}
		must(t, os.WriteFile(filepath.Join(d.dir, "other.yaml"), []byte(listeningLink+"data_dir: other/data"), 0o600))
		d.run()
		d.takes(nth(1))
		must(t, d.simulatedCaller(nth(2)).Dial())
		d.hasLogged(nth(1), nth(2))
		eventually(t, func() string {
			return unless(d.file("tapes/calls/"+d.calls()[1].Recording) != "", "there is no recording")
		})
		for _, command := range []string{"user token cad --role viewer", "export -o calls.csv", "capture export link.pcapng", "backup copy", "restore copy --config other.yaml"} {
			runIn(t, d.dir, "", slices.Concat(d.within, []string{binary}, strings.Fields(command))...)
		}
		_ = d.signal(syscall.SIGKILL) // which leaves the side files

		tree := d.tree()
		for path, content := range tree {
			if path != "." && (path != "data" || !wasOpen) && content[4:10] != "------" {
				t.Errorf("%s has the mode %.10s", path, content)
			}
		}
		kept, _ := filepath.Glob(filepath.Join(d.dir, "data/journal.db.damaged-*"))
		if lacking := slices.DeleteFunc(want, func(path string) bool { return tree[path] != "" }); len(lacking) > 0 || len(kept) > 0 != wasOpen {
			t.Errorf("%v were never made, and %v are kept", lacking, kept)
		}
	}
}

func TestANewerJournalIsRefusedUntouched(t *testing.T) {
	t.Parallel()
	newer := prepare(t, listeningLink)
	newer.fill(3)
	db := newer.openJournal()
	_, err := db.Exec(`PRAGMA user_version = 2`)
	must(t, err)
	crashed := map[string]string{"journal.db": newer.file("data/journal.db"), "journal.db-wal": newer.file("data/journal.db-wal")} // only its log says so
	must(t, db.Close())

	for _, files := range []map[string]string{crashed, {"journal.db": newer.file("data/journal.db")}} {
		d := prepare(t, listeningLink)
		must(t, os.Mkdir(filepath.Join(d.dir, "data"), 0o700))
		for name, content := range files {
			must(t, os.WriteFile(filepath.Join(d.dir, "data", name), []byte(content), 0o640))
		}
		before := d.tree()
		for _, command := range []string{"run", "export", "transcript 1", "capture export link.pcapng", "backup copy"} {
			d.declines("has format 2 and this Spillway reads up to 1: run a newer Spillway", strings.Fields(command)...)
			d.keepsTree(before)
		}
	}
}

func TestADataFolderOfFormat1IsTakenOver(t *testing.T) {
	t.Parallel()
	in := newInbox(t)
	d := prepare(t, listeningLink, in.output())
	must(t, os.CopyFS(filepath.Join(d.dir, "data"), os.DirFS("../testdata/journal/format1")))
	d.edits("http: {", "http: {sign_in: true, ")
	d.run()
	ana, program := d.visitor("").signedIn("Ana"), d.visitor("")
	program.token = strings.TrimSpace(d.file("data/cad.token"))
	program.gets("GET /v1/session", "", `"name":"cad","role":"viewer"`)
	gets := func(want ...string) {
		eventually(t, func() string {
			var got []string
			for _, r := range in.records() {
				got = append(got, callback(r))
			}
			slices.Sort(got)
			return unless(slices.Equal(slices.Compact(got), want), "the CAD has had %v, want %v", got, want)
		})
	}
	gets("3035550142", texterNumber)
	ana.gets("POST /v1/outputs/hook/resend", "{}", "202")
	gets("3035550116", "3035550142", texterNumber)
	ana.gets("GET /v1/calls?callback=3035550163", "", `"state":"`+string(call.Ended))
}
