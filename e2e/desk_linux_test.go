package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

var located = []sim.Part{sim.Circle(38.940517, -104.702265, 9)}

// attendance tells where a call stands, who is on it, and what has gone wrong.
func attendance(r call.Record) string {
	words := []string{string(r.State), string(r.EndReason), r.Position}
	for _, p := range r.Parties {
		words = append(words, fmt.Sprintf("%s%s:%s", p.Role, p.Position, p.State))
	}
	return strings.Join(strings.Fields(strings.Join(append(words, r.Warnings...), " ")), " ")
}

// act asks for something to be done with the first call.
func (d *daemon) act(route, body string) {
	d.Helper()
	if status := d.post("/v1/calls/"+d.calls()[0].ID+"/"+route, body); status != http.StatusAccepted {
		d.Fatalf("%s gets %d", route, status)
	}
}

// frees waits until a desk has stopped ringing, and the daemon has heard that it has.
func (d *daemon) frees(desk *phone) {
	d.Helper()
	desk.isCleared()
	d.seesIdle(desk.name)
}

func (d *daemon) seesIdle(name string) {
	d.Helper()
	eventually(d, func() string {
		type position struct{ Name, State string }
		var status struct{ Positions []position }
		d.get("/v1/status", &status)
		return unless(slices.Contains(status.Positions, position{name, "idle"}), "%s is not idle: %v", name, status.Positions)
	})
}

// delivers waits until the last revision in the jsonl output, as told by a function, is the wanted one.
func (d *daemon) delivers(tell func(call.Record) string, want string) {
	d.Helper()
	eventually(d, func() string {
		got := "nothing"
		if revisions := d.delivered(); len(revisions) > 0 {
			got = tell(revisions[len(revisions)-1])
		}
		return unless(got == want, "the output has %q, want %q", got, want)
	})
}

func TestThreeWayCall(t *testing.T) {
	t.Parallel()
	for _, laws := range [][2]law{{uLaw, aLaw}, {aLaw, uLaw}} {
		t.Run(laws[0].Name, func(t *testing.T) {
			t.Parallel()
			first := newPhone(t, "01", phoneSetup{law: laws[1], says: tone(firstPitch)})
			second := newPhone(t, "02", phoneSetup{law: laws[0], says: tone(secondPitch)})
			d := startCentre(t, "", "", first, second)
			caller := dial(t, d, script{Law: laws[0], Parts: located})

			if shown := first.rings(); !strings.Contains(shown.PeerURI, "3035550163") || !strings.Contains(shown.PeerDisplayName, "9-1-1") {
				t.Errorf("the desk is shown %+v", shown)
			}
			second.rings()
			placed := func(r call.Record) string {
				return fmt.Sprintf("%s %q %v %v %v", brief(r), r.Position, r.Location.Lat, r.Location.Lon, r.Location.UncertaintyM)
			}
			d.delivers(placed, `3035550163 ringing "" 38.940517 -104.702265 9`)
			if strings.Contains(caller.read("messages"), "SIP/2.0 200") {
				t.Error("the caller was answered before a desk had")
			}
			first.picksUp()
			d.frees(second)
			d.delivers(placed, `3035550163 active "01" 38.940517 -104.702265 9`)
			hears(first, callerPitch)
			hears(caller, firstPitch)

			d.act("parties", `{"to": "02"}`)
			second.answers()
			d.expect(attendance, "active 01 caller:connected call_taker01:connected call_taker02:connected")
			hears(second, callerPitch, firstPitch)
			hears(first, callerPitch, secondPitch)
			hears(caller, firstPitch, secondPitch)

			caller.hangsUp()
			first.isCleared()
			second.isCleared()
			d.delivers(attendance, "ended caller_hung_up 01 caller:left call_taker01:left call_taker02:left")
		})
	}
}

func TestKeysOfAPhone(t *testing.T) {
	t.Parallel()
	first, second := newPhone(t, "01", phoneSetup{says: tone(firstPitch)}), newPhone(t, "02", phoneSetup{says: tone(secondPitch)})
	d := startCentre(t, "", "", first, second)
	caller := dial(t, d, script{scenario: "released.xml"})
	second.rings()
	first.answers()
	d.frees(second)
	hears(caller, firstPitch)

	// The caller takes no events, so a key must reach it as its two tones.
	before := len(caller.heard())
	first.press("sndcode", "5")
	eventually(t, func() string {
		for audio := caller.heard()[before:]; len(audio) >= 320; audio = audio[320:] {
			if block := audio[:320]; min(levelOf(770, block), levelOf(1336, block)) > 0.4 {
				return ""
			}
		}
		return "the caller does not hear the key"
	})

	held := func(r call.Record) string { return fmt.Sprint(r.State, " ", r.Held) }
	first.press("hold")
	d.expect(held, "active true")
	hears(caller)
	first.press("resume")
	d.expect(held, "active false")
	hears(caller, firstPitch)
	first.echoes()
	hears(caller, callerPitch)

	first.press("transfer", "02")
	second.answers()
	first.isCleared()
	d.expect(attendance, "active 02 caller:connected call_taker01:left call_taker02:connected")
	d.expect(func(r call.Record) string { return fmt.Sprint(held(r), " ", len(r.Transfers)) }, "active false 1")
	hears(caller, secondPitch)
	hears(second, callerPitch)

	second.press("hangup")
	caller.finishes()
	d.expect(attendance, "ended released 02 caller:left call_taker01:left call_taker02:left")
}

func TestTransferKeyReachesATelephoneNumber(t *testing.T) {
	t.Parallel()
	desk, agency := newPhone(t, "01", phoneSetup{}), newPhone(t, "3035550111", phoneSetup{says: tone(secondPitch)})
	d := startCentre(t, fmt.Sprintf("gateway: %q", strings.Replace(agency.uri, "3035550111@", "", 1)), "", desk)
	caller := dial(t, d, script{})
	desk.answers()
	desk.press("transfer", "3035550111")
	agency.answers()
	desk.isCleared()
	hears(caller, secondPitch)
	hears(agency, callerPitch)
	caller.hangsUp()
	agency.isCleared()
	d.expect(attendance, "ended caller_hung_up 01 caller:left call_taker01:left agency:left")
}

func TestTTYTonesReachTheDeskIntact(t *testing.T) {
	t.Parallel()
	const typed = "FIRE AT 4410 ELM ST APT 2B GA"
	desk := newPhone(t, "01", phoneSetup{law: aLaw})
	d := startCentre(t, "", "", desk)
	caller := dial(t, d, script{says: typing(t, typed)})
	desk.answers()
	d.expect(conversation, fmt.Sprintf("active silent=false tty=true query= caller:%q", typed))
	reads(desk, typed)
	caller.hangsUp()
}

func TestCallerIsKeptWhenTheDeskDies(t *testing.T) {
	t.Parallel()
	first, second := newPhone(t, "01", phoneSetup{says: tone(firstPitch)}), newPhone(t, "02", phoneSetup{says: tone(secondPitch)})
	d := startCentre(t, "", "", first, second)
	caller := dial(t, d, script{})
	second.rings()
	first.answers()
	d.frees(second)
	hears(caller, firstPitch)

	first.kill()
	second.rings()
	d.expect(brief, "3035550163 ringing")
	second.picksUp()
	hears(caller, secondPitch)
	hears(second, callerPitch)
	d.expectAlarms("position/01")
	caller.hangsUp()
	d.expect(func(r call.Record) string { return fmt.Sprint(brief(r), " ", r.Position, " ", r.Abandoned) }, "3035550163 ended caller_hung_up 02 false")
}

func TestCallIsRefusedWithNoDeskRunning(t *testing.T) {
	t.Parallel()
	// A socket that nothing reads is as silent as a phone that is off, and its port cannot pass to another test.
	d := startCentre(t, "", "", &phone{name: "01", uri: "sip:01@" + listenUDP(t, ownHost()).LocalAddr().String()})
	dial(t, d, script{scenario: "refused.xml", Parts: located}).finishes()
	d.delivers(func(r call.Record) string { return fmt.Sprint(brief(r), " ", r.Location.Lat) }, "3035550163 ended refused 38.940517")
	d.expectAlarms("position/01")
}

func TestAbandonedCallIsCalledBack(t *testing.T) {
	t.Parallel()
	desk, home := newPhone(t, "01", phoneSetup{says: tone(firstPitch)}), newPhone(t, "+13035550163", phoneSetup{law: aLaw, says: tone(callerPitch)})
	d := startCentre(t, fmt.Sprintf("number: 303-555-0100, gateway: %q", strings.Replace(home.uri, "3035550163", "", 1)), "", desk)
	caller := dial(t, d, script{scenario: "abandoned.xml"})
	desk.rings()
	caller.hangsUp()
	d.frees(desk)
	tell := func(r call.Record) string {
		return fmt.Sprintf("%s abandoned=%v outgoing=%v %v", brief(r), r.Abandoned, r.Outgoing, r.Warnings)
	}
	const abandoned = "3035550163 ended caller_hung_up abandoned=true outgoing=false []"
	d.expect(tell, abandoned)

	d.act("callback", "")
	desk.answers()
	if shown := home.rings(); !strings.Contains(shown.PeerURI, "3035550100") {
		t.Errorf("the caller is shown %+v", shown)
	}
	home.picksUp()
	hears(home, firstPitch)
	hears(desk, callerPitch)
	home.press("hangup")
	desk.isCleared()
	d.expect(tell, abandoned, "3035550163 ended caller_hung_up abandoned=false outgoing=true []")
	if calls := d.calls(); !slices.Contains(calls[1].Linked, call.Link{ID: calls[0].ID, Reason: call.CallBack}) {
		t.Errorf("the call back is linked to %v", calls[1].Linked)
	}
}

func TestSpokenCaseNumber(t *testing.T) {
	t.Parallel()
	desk := newPhone(t, "01", phoneSetup{})
	d := startCentre(t, "", "telematics: {providers: [{name: Sample Assist, number: 800-555-0100}]}", desk)
	operator := dial(t, d, script{Number: "8005550100"})
	desk.answers()
	d.expect(attendance, "active 01 operator:connected vehicle:connected call_taker01:connected")
	d.act("case-number", `{"case_number": "SA-20417"}`)
	d.delivers(func(r call.Record) string {
		return fmt.Sprint(r.Kind, " ", r.Telematics.Provider, " ", r.Telematics.CaseNumber)
	}, "telematics Sample Assist SA-20417")
	operator.hangsUp()
}
