package e2e

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/health"
	"spillway/internal/sim"
)

func (d *daemon) post(path, body string) int {
	response, err := http.Post("http://"+d.address["http"]+path, "application/json", strings.NewReader(body))
	must(d, err)
	defer response.Body.Close()
	return response.StatusCode
}

func (d *daemon) expectLinks(tell func(health.LinkStatus) string, want string) {
	d.Helper()
	eventually(d, func() string {
		var status struct{ Links []health.LinkStatus }
		d.get("/v1/status", &status)
		var got []string
		for _, link := range status.Links {
			got = append(got, tell(link))
		}
		if strings.Join(got, "; ") != want {
			return fmt.Sprintf("links are %q, want %s", got, want)
		}
		return ""
	})
}

// query returns the next query on a link to the database.
func (c cable) query() string {
	must(c, c.file.SetReadDeadline(time.Now().Add(patience)))
	query, err := bufio.NewReaderSize(c.file, 16).ReadString('\r')
	must(c, err)
	return query
}

func (c cable) answer(query string, s ali.Spill) {
	frame := spill(query[10:12], s)
	c.write(frame[:len(frame)-1])
}

func TestALIDatabase(t *testing.T) {
	t.Parallel()
	const number, pani = "3035550175", "3035110177"
	east, west := newCable(t), newCable(t)
	d := start(t, sipSettings+fmt.Sprintf("ali_database: {timeout: 4s, rebid_after: 1s, rebid_every: 0s, links: [{name: east, port: %s}, {name: west, port: %s}]}", east.port, west.port))
	caller, err := sim.NewCaller("udp", d.address["sip/udp"], pani)
	must(t, err)
	defer caller.Close()
	must(t, caller.Dial())
	fix := func(r call.Record) string {
		return fmt.Sprint(r.Caller.Callback, " ", r.Location.Describes, " ", r.Location.Lat, r.Position, r.Warnings)
	}

	query := east.query()
	if other := west.query(); query != pani+"01003\r" || other != query {
		t.Fatalf("the queries are %q and %q", query, other)
	}
	west.answer(query, sim.PhaseI(number, pani))
	d.expect(fix, number+" tower 38.925062[]")
	west.answer(west.query(), sim.PhaseII(number, pani, 38.1, -104.7, 12)) // by the schedule
	d.expect(fix, number+" caller 38.1[]")

	rebid := "/v1/calls/" + d.calls()[0].ID + "/rebid"
	if status := d.post(rebid, ""); status != http.StatusAccepted {
		t.Fatalf("a rebid gets %d", status)
	}
	west.answer(west.query(), sim.PhaseII(number, pani, 38.2, -104.7, 12))
	d.expect(fix, number+" caller 38.2[]")

	d.expectLinks(func(l health.LinkStatus) string { return fmt.Sprint(l.Name, " ", l.State, " ", l.Frames) }, "east silent 0; west up 3")
	east.answer(query, sim.PhaseII(number, pani, 44.4, -104.7, 12))
	d.expectLinks(func(l health.LinkStatus) string { return fmt.Sprint(l.Frames) }, "1; 3")
	d.expect(fix, number+" caller 38.2[]")
	must(t, caller.HangUp())
	if status := d.post(rebid, ""); status != http.StatusConflict {
		t.Errorf("a rebid of an ended call gets %d", status)
	}
}

func TestLinkHealth(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true, ack_style: framed, heartbeat: 2s}]")
	d.expectAlarms("ali/cpe")
	d.expectLinks(func(l health.LinkStatus) string { return string(l.State) }, "silent")

	good := spill("01", sim.House("3035550101"))
	line.write([]byte("+++" + strings.Replace(string(good), "1204", "1205", 1) + string(good)))
	line.expect(2, ali.NAK, 3, 2, ali.ACK, 3)
	d.expectLinks(func(l health.LinkStatus) string {
		return fmt.Sprint(l.State, " ", l.Layout, l.Traffic, l.LastFrameAt.IsZero())
	}, "up 30w{1 1 1 3 0} false")
	if log := d.logSoFar(); !strings.Contains(log, "no frame or heartbeat") {
		t.Errorf("the alarm is not in the log:\n%s", log)
	}
}

func TestSpillThatStopsFittingRaisesAnAlarm(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]")
	shifted := " " + strings.ReplaceAll(ali.LayoutNamed("30w").Write(sim.House("3035550101")), "\r", "\r ")
	line.send(ali.Frame{Type: '1', Position: "01", Text: shifted}.Append(nil))
	d.expectAlarms("ali/cpe/layout")
	line.send(ali.Frame{Type: '1', Position: "02", Text: ali.LayoutNamed("alt15").Write(sim.House("3035550102"))}.Append(nil))
	d.expectAlarms()
	d.expect(func(r call.Record) string {
		return fmt.Sprint(r.Caller.Callback, " ", r.Inferred, " ", r.Location.Address.Street)
	}, "3035550101 true ", "3035550102 false W LARKSPUR LN")
}

func TestCDRCompletesTheRecordOfASpillFeed(t *testing.T) {
	t.Parallel()
	spills, printer := newCable(t), newCable(t)
	d := start(t, fmt.Sprintf("ali: [{name: cpe, port: %s, ack: true}, {name: cdr, port: %s}]", spills.port, printer.port))
	spills.send(spill("07", sim.PhaseI("5155550156", "5155110148")))
	spills.send(erase("07"))
	cdr, err := os.ReadFile("../testdata/spills/vesta-cdr.txt")
	must(t, err)
	printer.write(cdr)
	d.expect(func(r call.Record) string {
		return fmt.Sprint(brief(r), " ", r.Position, " ", r.Location.Lat, " ", r.EndedAt.Sub(r.StartedAt), " ", r.Abandoned)
	}, "5155550156 ended erased 07 44.304867 50s false", "5155550123 ended cdr 02 41.485088 50s true", "8005550147 ended cdr 01 40.188744 50s false")
	d.expectAlarms()
}
