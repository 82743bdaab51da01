package e2e

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const listeningLink = "ali: [{name: cpe, port: 'tcp-listen://127.0.0.1:0', ack: true}]\n"

// nth is a different telephone number for each n up to 8,000 or so.
func nth(n int) string { return fmt.Sprintf("%d55501%02d", 220+n/100%80, n%100) }

// takes has the daemon acknowledge a call for each number, and leaves them open.
func (d *daemon) takes(numbers ...string) {
	d.Helper()
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(d, err)
	defer cpe.Close()
	for _, number := range numbers {
		must(d, cpe.Show("01", sim.House(number)))
	}
}

// hasLogged waits until the jsonl output has had a call from each number.
func (d *daemon) hasLogged(numbers ...string) {
	d.Helper()
	eventually(d, func() string {
		had := map[string]bool{}
		for _, r := range d.delivered() {
			had[r.Caller.Callback] = true
		}
		if i := slices.IndexFunc(numbers, func(number string) bool { return !had[number] }); i >= 0 {
			return numbers[i] + " has not reached the output"
		}
		return ""
	})
}

// smallDisk gives the daemon a file system of 4 MB for its data, in a mount namespace of its own,
// and returns how to run a shell command there.
func (d *daemon) smallDisk() (shell func(command string)) {
	data := filepath.Join(d.dir, "data")
	must(d, os.Mkdir(data, 0o700))
	holder := exec.Command(peer.Program(d, "unshare", "util-linux"), "-rm", "sh", "-c", `mount -t tmpfs -o size=4m none "$0" && echo && read -r _`, data)
	keep, err := holder.StdinPipe()
	must(d, err)
	said, err := holder.StdoutPipe()
	must(d, err)
	must(d, holder.Start())
	d.Cleanup(func() { _ = keep.Close(); _ = holder.Wait() })
	if _, err := said.Read(make([]byte, 1)); err != nil {
		d.Skip("this system lets no user make a mount namespace")
	}
	d.within = []string{peer.Program(d, "nsenter", "util-linux"), "-U", "-m", "--preserve-credentials", "-t", fmt.Sprint(holder.Process.Pid)}
	return func(command string) {
		d.Helper()
		if out, err := exec.Command(d.within[0], slices.Concat(d.within[1:], []string{"sh", "-c", command, data})...).CombinedOutput(); err != nil {
			d.Fatalf("%s: %v: %s", command, err, out)
		}
	}
}

func callback(r call.Record) string { return r.Caller.Callback }

func TestDiskThatFailsAndComesBack(t *testing.T) {
	const fill, empty = `cat /dev/zero > "$0/filler" || true`, `rm "$0/filler"`
	const readOnly, writable = `mount -o remount,ro "$0"`, `mount -o remount,rw "$0"`
	for name, tc := range map[string]struct {
		stop         syscall.Signal // before the failure; 0 for not at all
		fail, repair string
	}{
		"full while running":      {0, fill, empty},
		"full at the start":       {syscall.SIGTERM, fill, empty},
		"full after a crash":      {syscall.SIGKILL, fill, empty},
		"read-only at the start":  {syscall.SIGTERM, readOnly, writable},
		"read-only after a crash": {syscall.SIGKILL, readOnly, writable},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := prepare(t, listeningLink)
			shell := d.smallDisk()
			d.run()
			d.takes(nth(0))
			if tc.stop != 0 {
				_ = d.signal(tc.stop)
			}
			if shell(tc.fail); tc.stop != 0 {
				d.run()
			}

			numbers := []string{nth(0), nth(1), nth(2), nth(3)}
			d.takes(numbers[1:]...)
			d.expectAlarms("journal")
			d.hasLogged(numbers...)
			d.expect(callback, numbers...)

			shell(tc.repair)
			d.expectAlarms()
			_ = d.signal(syscall.SIGKILL)
			d.run()
			d.expect(callback, numbers...)
		})
	}
}

func TestFirstStartOnAReadOnlyDisk(t *testing.T) {
	t.Parallel()
	d := prepare(t, listeningLink)
	shell := d.smallDisk()
	shell(`mount -o remount,ro "$0"`)
	d.run()
	d.takes(nth(0))
	d.expectAlarms("journal")
	d.hasLogged(nth(0))
	shell(`mount -o remount,rw "$0"`)
	d.expectAlarms()
	_ = d.signal(syscall.SIGKILL)
	d.run()
	d.expect(callback, nth(0))
}

func TestDamagedJournalIsKeptAndCallsFlow(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	d.takes(nth(0))
	d.stop()
	path, junk := filepath.Join(d.dir, "data", "journal.db"), bytes.Repeat([]byte("junk"), 4096)
	must(t, os.WriteFile(path, junk, 0o600))

	d.run()
	d.takes(nth(1))
	d.expectAlarms("journal/damaged")
	d.hasLogged(nth(0), nth(1))
	kept, _ := filepath.Glob(path + ".damaged-*Z")
	if content, _ := os.ReadFile(strings.Join(kept, "")); !bytes.Equal(content, junk) {
		t.Fatalf("what was kept is %q", kept)
	}
	must(t, os.Remove(kept[0]))
	d.expectAlarms()
	_ = d.signal(syscall.SIGKILL)
	d.run()
	d.expect(callback, nth(1))
}

func TestJournalOverwrittenUnderTheDaemon(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	d.takes(nth(0))
	files, _ := filepath.Glob(filepath.Join(d.dir, "data", "journal.db*"))
	for _, path := range files {
		if info, err := os.Stat(path); err == nil && !strings.HasSuffix(path, "-shm") {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			must(t, err)
			_, err = file.Write(bytes.Repeat([]byte{0xa5}, int(info.Size())))
			must(t, err)
			file.Close()
		}
	}
	d.takes(nth(1))
	d.hasLogged(nth(0), nth(1))
	d.expectAlarms("journal/damaged")
	_ = d.signal(syscall.SIGKILL)
	d.run()
	d.expect(callback, nth(0), nth(1))
}

func TestRevisionsThatWillNotBeSentRaiseAlarms(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	d.takes(nth(0), nth(1))
	d.stop()
	db := d.openJournal()
	_, err := db.Exec(`DELETE FROM revisions WHERE seq = 1; DELETE FROM cursors; INSERT INTO cursors VALUES ('log', 0, ''), ('old', 1, '')`)
	must(t, err)
	must(t, db.Close())
	d.run()
	d.expectAlarms("cad/log/lost", "cad/old/removed")
}

func TestSecondDaemonIsRefused(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	out, err := exec.Command(binary, "run", "--config", filepath.Join(d.dir, "spillway.yaml")).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "another Spillway is using this folder") {
		t.Errorf("it says %q, and ends with %v", out, err)
	}
	d.takes(nth(0))
	d.hasLogged(nth(0))
	d.expectAlarms()
}

// No process can be given a wall clock of its own, so the first run is made to have been years ahead.
func TestClockThatStepsBackReordersNothing(t *testing.T) {
	t.Parallel()
	d := start(t, listeningLink)
	d.takes(nth(0), nth(1))
	d.stop()
	year := d.delivered()[0].StartedAt.Year()
	db := d.openJournal()
	_, err := db.Exec(fmt.Sprintf(`UPDATE revisions SET record = replace(record, '"%d-', '"%d-'); DELETE FROM cursors; INSERT INTO cursors VALUES ('log', 0, '');
		UPDATE calls SET started_at = started_at + 1461 * 86400 * 1000000000, memo = replace(memo, '"%[1]d-', '"%[2]d-')`, year, year+4))
	must(t, err)
	for seq := 1; ; seq++ {
		var summed []byte
		if db.QueryRow(`SELECT concat_ws(' ', call_id, revision, record) FROM revisions WHERE seq = ?`, seq).Scan(&summed) != nil {
			break
		}
		_, err = db.Exec(`UPDATE revisions SET sum = ? WHERE seq = ?`, crc32.ChecksumIEEE(summed), seq)
		must(t, err)
	}
	must(t, db.Close())

	d.run()
	d.takes(nth(2))
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(t, err)
	defer cpe.Close()
	must(t, cpe.Show("02", sim.House(nth(0))))
	d.expect(func(r call.Record) string { return fmt.Sprint(brief(r), " ", r.Position) }, nth(0)+" active 02", nth(1)+" active 01", nth(2)+" active 01")
	var order []string
	for _, event := range d.events("0").next(4) {
		order = append(order, callback(event.Record))
	}
	if !slices.Equal(order, []string{nth(0), nth(1), nth(2), nth(0)}) {
		t.Errorf("the events are of %v", order)
	}
}
