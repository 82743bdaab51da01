package e2e

import (
	"bytes"
	"database/sql"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/sim"
)

func (d *daemon) openJournal() *sql.DB {
	db, err := sql.Open("sqlite", "file:"+filepath.Join(d.dir, "data", "journal.db")+"?_pragma=busy_timeout(10000)")
	must(d, err)
	db.SetMaxOpenConns(1)
	d.Cleanup(func() { _ = db.Close() })
	return db
}

func TestLiveFeedGivesTheRecordsOfItsReplay(t *testing.T) {
	t.Parallel()
	capture, err := os.ReadFile("../testdata/spills/30w.bin")
	must(t, err)
	line, began := newCable(t), time.Now()
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]")
	line.write(capture)
	line.expect(bytes.Repeat([]byte{ali.ACK}, 37)...)

	tell := func(r call.Record) string {
		r.Location.At = time.Time{}
		return fmt.Sprint(r.EndReason == call.Erased, r.Facts, len(r.Locations), r.Warnings)
	}
	var want []string
	for _, r := range replay(t, "../testdata/spills/30w.bin") {
		want = append(want, tell(r))
	}
	d.expect(tell, want...)

	var journalled []byte
	var earliest int64
	must(t, d.openJournal().QueryRow(`SELECT unhex(group_concat(hex(bytes), '' ORDER BY seq)), min(at) FROM inputs WHERE source = 'ali/cpe'`).Scan(&journalled, &earliest))
	if !bytes.Equal(journalled, capture) || earliest < began.UnixNano() {
		t.Errorf("the journal has %d bytes of %d, the first at %d", len(journalled), len(capture), earliest)
	}
}

func TestBadCheck(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]")
	for _, number := range []string{"3035550101", "3035550102"} {
		good := spill("01", sim.House(number))
		line.write(bytes.Replace(good, []byte("1204"), []byte("1904"), 1))
		line.expect(ali.NAK)
		if number == "3035550101" {
			line.send(good)
		}
	}
	d.expect(func(r call.Record) string {
		return fmt.Sprint(r.Caller.Callback, " ", r.Location.Address.HouseNumber, " ", r.Location.Damaged, len(r.Warnings), r.Revision)
	}, "3035550101 1204 false 0 1", "3035550102 1904 true 1 1")
}

func TestMissingPortStopsNothingElse(t *testing.T) {
	t.Parallel()
	server, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer server.Close()
	adapter := filepath.Join(t.TempDir(), "ttyUSB0")
	d := start(t, fmt.Sprintf("ali: [{name: usb, port: %s, ack: true}, {name: quiet, port: 'tcp://%s'}]", adapter, server.Addr()))
	d.expectAlarms("ali/usb")

	conn, err := server.Accept()
	must(t, err)
	defer conn.Close()
	_, err = conn.Write(spill("01", sim.House("3035550101")))
	must(t, err)
	d.expect(brief, "3035550101 active")

	line := newCable(t)
	must(t, os.Symlink(line.port, adapter))
	d.expectAlarms()
	line.send(spill("01", sim.House("3035550102")))
	d.expect(brief, "3035550101 active", "3035550102 active")

	d.stop()
	if n, _ := conn.Read(make([]byte, 1)); n > 0 {
		t.Error("a link without ack was written to")
	}
}

func TestOpenCallsSurviveARestart(t *testing.T) {
	for signal, reason := range map[syscall.Signal]string{syscall.SIGTERM: "shutdown", syscall.SIGKILL: "interrupted"} {
		t.Run(reason, func(t *testing.T) {
			t.Parallel()
			d := start(t, sipSettings+"ali: [{name: cpe, port: 'tcp-listen://127.0.0.1:0', ack: true}]")
			caller, err := sim.NewCaller("udp", d.address["sip/udp"], "3035550101")
			must(t, err)
			defer caller.Close()
			must(t, caller.Dial())
			d.expect(brief, "3035550101 active")
			cpe, err := sim.DialCPE(d.address["cpe"])
			must(t, err)
			defer cpe.Close()
			must(t, cpe.Show("02", sim.PhaseI("3035550102", "3035110177")))
			if err := d.signal(signal); (err == nil) != (signal == syscall.SIGTERM) { // at once: what has its ACK is stored
				t.Errorf("the daemon exited with %v", err)
			}

			d.run()
			cpe, err = sim.DialCPE(d.address["cpe"])
			must(t, err)
			defer cpe.Close()
			must(t, cpe.Show("02", sim.PhaseII("3035550102", "3035110177", 38.9, -104.7, 12)))
			must(t, cpe.Erase("02"))
			d.expect(func(r call.Record) string { return fmt.Sprint(brief(r), " ", r.Revision) }, "3035550101 ended "+reason+map[string]string{"shutdown": " 4", "interrupted": " 3"}[reason], "3035550102 ended erased 3")

			calls := d.calls()
			d.stop()
			delivered := d.delivered()
			for _, r := range calls {
				for revision := 1; revision <= r.Revision; revision++ {
					if !slices.ContainsFunc(delivered, func(o call.Record) bool { return o.ID == r.ID && o.Revision == revision }) {
						t.Errorf("revision %d of %s was never delivered", revision, brief(r))
					}
				}
			}
			if signal == syscall.SIGTERM && len(delivered) != 7 {
				t.Errorf("after a clean stop, %d lines for 7 revisions", len(delivered))
			}
		})
	}
}

func TestCallsFlowWhileTheJournalCannotBeWritten(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]")
	db := d.openJournal()
	_, err := db.Exec(`BEGIN IMMEDIATE`)
	must(t, err)

	line.send(spill("01", sim.House("3035550101")))
	d.expectAlarms("journal")
	eventually(t, func() string {
		if len(d.delivered()) != 1 {
			return "the call has not reached the output"
		}
		return ""
	})

	_, err = db.Exec(`ROLLBACK`)
	must(t, err)
	d.expectAlarms()
	d.expect(brief, "3035550101 active")
}
