package e2e

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

func advice(r call.Record) string {
	a := cmp.Or(r.Advice, &call.Advice{})
	return fmt.Sprintf("%s %s %v", a.Status, a.TypeCode, a.FindOut)
}

func TestLookUpsDelayNoRecord(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	var located atomic.Bool
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch <-release; {
		case r.URL.Path == "/profiles/3035550175":
			w.WriteHeader(http.StatusInternalServerError)
		case located.Load():
			fmt.Fprint(w, `{"lat": 38.9001, "lon": -104.7, "uncertainty_m": 4}`)
		default:
			w.WriteHeader(http.StatusNotFound)
		}
	}))
	defer service.Close()
	answer := sync.OnceFunc(func() { close(release) })
	defer answer()
	cpe := newCable(t)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true}]
procedure: hangup-open-line
profiles: {url: "%[2]s/profiles/{number}", timeout: 30s}
device_location: {url: "%[2]s/fixes/{number}", timeout: 30s}`, cpe.port, service.URL))

	cpe.send(spill("01", sim.PhaseII("3035550175", "3035110177", 38.9, -104.7, 40)))
	d.delivers(func(r call.Record) string { return fmt.Sprint(r.LookUps) }, "{3035550175 none pending pending }")
	d.act("observations", `{"line": "hung_up", "distress": "no", "callback": "no_answer"}`)
	d.expect(advice, "pending  [wants_text profile_address device_fix]")

	answer()
	d.expect(func(r call.Record) string { return fmt.Sprint(advice(r), " ", len(r.Warnings)) }, "pending  [wants_text profile_address] 1")
	located.Store(true)
	eventually(t, func() string { // the first answer may still be on its way out
		d.act("rebid", "")
		r := d.calls()[0]
		return unless(r.Advice.TypeCode == "HANGUP" && r.Advice.Location.Source == call.SourceDevice && len(r.Locations) == 2, "%+v", r)
	})
	d.logsNoneOf("5550175")
}

func TestAnOldCallTakesObservationsAndBecomesHistory(t *testing.T) {
	t.Parallel()
	cpe := newCable(t)
	d := start(t, fmt.Sprintf("ali: [{name: cpe, port: %s, ack: true}]\nprocedure: distance-bands", cpe.port))
	cpe.send(spill("01", sim.PhaseII("3035550175", "3035110177", 38.93, -104.73, 40)))
	cpe.send(erase("01"))
	d.expect(func(r call.Record) string { return brief(r) + " " + string(r.LookUps.History) }, "3035550175 ended erased none")
	d.stop()
	d.run()

	var clients sync.WaitGroup
	first := d.calls()[0]
	for _, body := range []string{`{"line": "hung_up"}`, `{"distress": "no"}`, `{"callback": "busy", "by": "Ana"}`} {
		clients.Go(func() { d.post("/v1/calls/"+first.ID+"/observations", body) })
	}
	clients.Wait()
	d.delivers(func(r call.Record) string { return fmt.Sprint(advice(r), " ", r.Revision-first.Revision) }, "decided AU [] 3")
	text, err := exec.Command(binary, "procedure", "explain", "--config", filepath.Join(d.dir, "spillway.yaml"), first.ID).CombinedOutput()
	if err != nil || !strings.Contains(string(text), "callback = busy (from Ana)") || !strings.Contains(string(text), "YES  middle") {
		t.Errorf("%v\n%s", err, text)
	}

	cpe.send(spill("01", sim.PhaseI("3035550175", "3035110178")))
	d.expect(func(r call.Record) string {
		return fmt.Sprint(len(r.History) == 1 && r.History[0].ID == first.ID && *r.History[0].Near)
	}, "false", "true")
	d.outputConforms()
}

func TestACallBackIsObservedAndAnUnsafeOneNeedsConfirming(t *testing.T) {
	t.Parallel()
	desk, gateway, cpe := simulatedDesk(t, "01"), simulatedDesk(t, "01"), newCable(t)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true}]
procedure: hangup-open-line
sip: {listen: 'udp://127.0.0.1:0', gateway: %q, positions: [{name: "01", uri: %q}]}`, cpe.port, strings.Replace(gateway.URI(), "01@", "+1@", 1), desk.URI()))
	for range 2 {
		cpe.send(spill("11", sim.House("3035550116")))
		cpe.send(erase("11"))
	}
	d.post("/v1/calls/"+d.calls()[1].ID+"/observations", `{"line": "hung_up"}`)
	d.act("observations", `{"line": "hung_up", "unsafe_to_call_back": true}`)
	d.expect(func(r call.Record) string { return fmt.Sprint(r.IsUnsafeToCall(), " ", r.CallbackDue) }, "true true", "true true")
	for _, r := range d.calls() {
		if status := d.post("/v1/calls/"+r.ID+"/callback", ""); status != http.StatusConflict {
			t.Errorf("an unconfirmed call back gets %d", status)
		}
	}

	ends := []string{"erased ", "erased "}
	for _, c := range []struct {
		status           int
		reason, observed string
	}{{503, "unreachable", ""}, {486, "busy", "busy"}} {
		d.act("callback", `{"confirm": true}`)
		invite, err := desk.Ring()
		must(t, err)
		must(t, desk.PickUp(invite, "0"))
		invite, err = gateway.Ring()
		must(t, err)
		must(t, gateway.Reply(invite, c.status, ""))
		_, err = desk.Accept("BYE")
		must(t, err)
		ends = append(ends, c.reason+" ")
		ends[0] = "erased " + c.observed
		d.expect(func(r call.Record) string { return string(r.EndReason) + " " + r.Observations["callback"].Value }, ends...)
		d.seesIdle("01")
	}
	if got := d.calls()[0].Advice.Rule; got != "wireline-busy" {
		t.Errorf("the rule is %s", got)
	}
}

func TestAMapThatCannotBeReadIsAnAlarmAndAnUnknown(t *testing.T) {
	t.Parallel()
	cpe := newCable(t)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true}]
procedure: {name: distance-bands, settings: {measure: nearest_address}}
map: {addresses: missing.csv}`, cpe.port))
	d.expectAlarms("map")
	cpe.send(spill("01", sim.PhaseII("3035550175", "3035110177", 38.9, -104.7, 4)))
	d.act("observations", `{"line": "hung_up", "distress": "no", "callback": "no_answer"}`)
	d.expect(func(r call.Record) string {
		return fmt.Sprint(r.Advice.Status, " ", r.LookUps.Map, " ", len(r.Warnings))
	}, "pending failed 1")
}
