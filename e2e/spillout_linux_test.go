package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/sim"
)

const cpeLink = "ali: [{name: cpe, port: 'tcp-listen://127.0.0.1:0', ack: true}]\n"

// civicAddress is a PIDF-LO document with an invented home, after any other elements of a location.
func civicAddress(shape string) sim.Part {
	part := sim.Circle(38.9, -104.7, 15)
	before, rest, _ := strings.Cut(part.Content, "<gp:location-info>")
	circle, after, _ := strings.Cut(rest, "</gp:location-info>")
	part.Content = before + "<gp:location-info>" + strings.ReplaceAll(shape, "CIRCLE", circle) +
		`<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><A1>CO</A1><A3>Alder Flats</A3>` +
		`<RD>Larkspur</RD><STS>Lane</STS><HNO>1204</HNO><UNIT>4B</UNIT></civicAddress></gp:location-info>` + after
	return part
}

func numbersAndPlace(r call.Record) string {
	l := r.Location
	return fmt.Sprint(r.Caller.Callback, " ", r.Caller.PANI, " ", l.Describes, " ", l.Lat, l.Lon, l.UncertaintyM, l.Address, r.Tower.Street, " ", r.State == call.Ended)
}

// joinings start a first Spillway with a spill output, and a second that reads it.
var joinings = map[string]func(t *testing.T, settings, layout string) (first, second *daemon){
	"tcp": func(t *testing.T, settings, layout string) (first, second *daemon) {
		t.Helper()
		second = start(t, cpeLink)
		return start(t, settings, "{name: legacy, type: spill, port: 'tcp://"+second.address["cpe"]+"', layout: "+layout+"}"), second
	},
	"tcp-listen": func(t *testing.T, settings, layout string) (first, second *daemon) {
		t.Helper()
		first = start(t, settings, "{name: legacy, type: spill, port: 'tcp-listen://127.0.0.1:0', layout: "+layout+"}")
		return first, start(t, "ali: [{name: cpe, port: 'tcp://"+first.address["cad/legacy"]+"', ack: true, ack_style: framed}]")
	},
	"pty": func(t *testing.T, settings, layout string) (first, second *daemon) {
		t.Helper()
		out, in := newCable(t), newCable(t)
		second = start(t, "ali: [{name: cpe, port: "+in.port+", ack: true}]")
		go io.Copy(in.file, out.file) //nolint:errcheck // it ends with the cables
		go io.Copy(out.file, in.file) //nolint:errcheck // as above
		return start(t, settings, "{name: legacy, type: spill, port: "+out.port+", layout: "+layout+"}"), second
	},
}

func TestSecondSpillwayReadsOurSpills(t *testing.T) {
	cell := sim.Circle(38.92, -104.73, 2000)
	cell.Content = strings.Replace(cell.Content, "GPS", "Cell", 1)
	for joining, layout := range map[string]string{"pty": "30w", "tcp": "alt15", "tcp-listen": "cbn40"} {
		t.Run(joining, func(t *testing.T) {
			t.Parallel()
			first, second := joinings[joining](t, sipSettings+cpeLink+"telematics: {accept_crash_data: true}", layout)
			var want []string
			same := func(whose call.Subject, isEnded bool) {
				t.Helper()
				eventually(t, func() string {
					calls := first.calls()
					want = nil
					for _, r := range calls {
						want = append(want, numbersAndPlace(r))
					}
					last := calls[len(calls)-1]
					return unless(last.Location.Describes == whose && (last.State == call.Ended) == isEnded, "the first has %q", want)
				})
				second.expect(numbersAndPlace, want...)
			}

			cpe, err := sim.DialCPE(first.address["cpe"])
			must(t, err)
			defer cpe.Close()
			must(t, cpe.Show("01", sim.House("3035550101")))
			second.expect(brief, "3035550101 active") // until the link is up, the later call would go first
			must(t, cpe.Show("02", sim.PhaseI("3035550102", "3035110177")))
			eventually(t, func() string { return unless(len(first.calls()) == 2, "the spills have made no records") })
			same(call.OfTower, false)
			must(t, cpe.Show("03", sim.PhaseII("3035550102", "3035110177", 38.940517, -104.702265, 9)))
			same(call.OfCaller, false)
			must(t, cpe.Erase("03"))
			same(call.OfCaller, true)

			for i, parts := range [][]sim.Part{
				{sim.Circle(38.87, -104.81, 6.5)}, {civicAddress("")}, {civicAddress("CIRCLE")}, {cell},
				{sim.Circle(38.85, -104.82, 6), sim.CallCentre(), sim.Crash("one@car.example", 54)},
			} {
				caller, err := sim.NewCaller("tcp", first.address["sip/tcp"], fmt.Sprint(3035550110+i))
				must(t, err)
				defer caller.Close()
				whose := call.OfCaller
				if parts[0] == cell {
					whose = call.OfTower
				}
				must(t, caller.Dial(parts...))
				eventually(t, func() string { return unless(len(first.calls()) == 3+i, "call %d has no record", i) })
				same(whose, false)
				must(t, caller.HangUp())
				same(whose, true)
			}
			if r := second.calls()[6]; r.Kind != call.Telematics || !strings.Contains(r.Raw, "Sample Assist") || !strings.Contains(r.Raw, "front impact") {
				t.Errorf("the crash came as %s:\n%s", r.Kind, r.Raw)
			}
			first.expectAlarms()
			first.logsNoneOf("55501", "Larkspur", "LARKSPUR", "38.94")
		})
	}
}

func TestSecondSpillwayReadsACaptureThroughUs(t *testing.T) {
	for _, layout := range ali.Layouts() {
		t.Run(layout.Name(), func(t *testing.T) {
			t.Parallel()
			path := "../testdata/spills/" + layout.Name() + ".bin"
			first, second := joinings["tcp"](t, cpeLink, layout.Name())
			capture, err := os.ReadFile(path)
			must(t, err)
			conn, err := net.Dial("tcp", first.address["cpe"])
			must(t, err)
			defer conn.Close()
			_, err = conn.Write(capture)
			must(t, err)

			want := replay(t, path)
			// Which calls have ended, or are one, depends on times that a capture lacks.
			tell := func(r call.Record) string { r.State = ""; return numbersAndPlace(r) }
			eventually(t, func() string {
				var history struct{ Revisions []call.Record }
				var got []string
				for _, r := range second.calls() {
					history.Revisions = nil
					second.get("/v1/calls/"+r.ID+"/revisions", &history)
					for _, revision := range history.Revisions {
						got = append(got, tell(revision))
					}
				}
				for _, r := range want {
					if !slices.Contains(got, tell(r)) {
						return fmt.Sprintf("%q is not among %q", tell(r), got)
					}
				}
				return ""
			})
		})
	}
}
