package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// claimAtOnce returns who got the first session, and who did not.
func (d *daemon) claimAtOnce(first, second string) (winner, loser string) {
	d.Helper()
	path, names, statuses := "/v1/calls/"+d.calls()[0].ID+"/claim", []string{first, second}, make([]int, 2)
	var claims sync.WaitGroup
	for i, name := range names {
		claims.Go(func() { statuses[i] = d.post(path, by(name, "")) })
	}
	claims.Wait()
	won := slices.Index(statuses, http.StatusAccepted)
	if won < 0 || statuses[1-won] != http.StatusConflict {
		d.Fatalf("two claims get %v", statuses)
	}
	return names[won], names[1-won]
}

// by is the body of someone's request, with any further keys.
func by(name, keys string, args ...any) string {
	return "{" + strings.TrimSuffix(fmt.Sprintf(`"by": %q, `, name)+fmt.Sprintf(keys, args...), ", ") + "}"
}

// TestTextByMcKinneysProcedure follows its sections III and IV: sign on, read, claim, ask, rebid, end and print.
func TestTextByMcKinneysProcedure(t *testing.T) {
	t.Parallel()
	const first = "someone is in my house \x1b[2J i cant talk"
	reply := []string{
		"Officers are on their way to 41 Elm Street. Stay where you are, lock the door if you can, and turn the sound of your phone off. Do not come out until you are",
		"told to. Text me at once if anything changes.",
	}
	d := startTextCentre(t, "", `notices: {closing: "Ending session, if you need more help, contact 911"}`, "Ana", "Ben")
	x := d.texts(sim.TextCentre{})
	x.opensWith(first)
	d.expect(standing, "text ringing")
	d.expect(dialogue, "caller: "+first)
	d.expect(whereabouts, "tower 38.95 centroid=true")
	d.refuses("messages", by("Ana", `"preset": "where"`))

	owner, other := d.claimAtOnce("Ana", "Ben")
	d.act("watch", by(other, ""))
	d.expect(standing, fmt.Sprintf("text active %s watched:[%s]", owner, other))
	d.refuses("messages", by(other, `"text": "Hello?"`))
	d.act("messages", by(owner, `"preset": "where"`))
	x.passes("texter", whereIsIt)
	d.act("locate", "{}")
	x.passes("centre", "#L")
	must(t, x.Locate(sim.Circle(38.940517, -104.702265, 9)))
	d.expect(whereabouts, "caller 38.940517 centroid=false")

	x.says("41 elm st")
	must(t, x.Write(sim.Words{Type: "image/jpeg", Content: "\xff\xd8\xff\xe0\x00\x10JFIF\r\n\r\n\xff\xd9"}))
	x.passes("texter", noMedia)
	d.act("messages", by(owner, `"text": %q`, strings.Join(reply, " ")))
	x.passes("texter", reply[0])
	d.expect(lastDelivery, "sent")
	x.passes("texter", reply[1])
	d.expect(lastDelivery, "delivered")
	d.act("messages", by(owner, `"text": "Are you upstairs?"`))
	_, _, err := x.Pass("408 The phone is off")
	must(t, err)
	d.expect(lastDelivery, "failed")

	d.refuses("release", by(other, ""))
	d.act("release", by(owner, ""))
	x.isClosedWith("Ending session, if you need more help, contact 911")
	d.delivers(standing, fmt.Sprintf("text ended released %s watched:[%s]", owner, other))
	d.printsTranscript("303-555-0147", owner, "released", "Location, Cell", "Caller, SMS", "someone is in my house", "Call taker "+owner+", SMS, delivered", whereIsIt,
		"Location, GPS", "38.940517", "41 elm st", "image/jpeg", noMedia, strings.Join(reply, " "), "failed", "Are you upstairs?", "Ending session")
	d.outputConforms()
}

// TestTextByMinnesotasProcedure follows its parts A, B and E: a text that belongs to another county.
func TestTextByMinnesotasProcedure(t *testing.T) {
	t.Parallel()
	aside := []string{
		"We have been to this address twice this month. The husband keeps a rifle in the truck and listens to a scanner, so please send your units without lights and",
		"keep it off the air.",
	}
	d := startTextCentre(t, "", "", "Ana", "Sue")
	x := d.texts(sim.TextCentre{})
	must(t, x.Write(sim.Words{Content: "on county road 9", Sent: "2026-03-01T02:10:20Z"}))
	x.passes("centre", "#L")
	for range 2 {
		must(t, x.Write(sim.Words{Content: "he hit me", Sent: "2026-03-01T02:10:05Z"}))
	}
	x.says("#T PINE")
	d.act("claim", by("Ana", ""))
	d.act("messages", by("Ana", `"text": "#Try the side door"`))
	x.passes("texter", "- #Try the side door")
	d.act("messages", by("Ana", `"text": "#2 door"`))
	x.passes("texter", "#2 door")
	d.expect(standing, "text active Ana")

	d.refuses("claim", by("Sue", ""))
	d.act("claim", by("Sue", `"take_over": true`))
	private := by("Sue", `"private": true, "text": %q`, strings.Join(aside, " "))
	d.refuses("messages", private)
	d.refuses("transfer", by("Sue", `"to": "Nowhere"`))
	d.act("transfer", by("Sue", `"to": "Pine County"`))
	x.passes("texter", transferring)
	x.passes("centre", "#T PINE")
	d.expect(standing, "text active Sue requested Pine County")
	d.refuses("messages", private)
	d.refuses("release", by("Sue", ""))

	must(t, x.Join(pineCounty, "Pine County 911, we have your text"))
	d.expect(standing, "text active Sue confirmed Pine County")
	d.act("messages", private)
	x.passes("agency", "#P "+aside[0], "#P "+aside[1])
	must(t, x.Write(sim.Words{From: pineCounty, Content: "#P understood"}))
	d.act("release", by("Sue", ""))
	x.isClosedWith(transferred)

	d.delivers(standing, "text ended transferred Sue confirmed Pine County")
	d.delivers(dialogue, strings.Join([]string{
		"caller: on county road 9", "caller: he hit me", "caller: #T PINE", "call_taker Ana: #Try the side door", "call_taker Ana: #2 door",
		"system: " + transferring, "system private: #T PINE", "agency Pine County: Pine County 911, we have your text",
		"call_taker Sue private: " + strings.Join(aside, " "), "agency Pine County private: understood", "system: " + transferred,
	}, " | "))
	d.printsTranscript("transferred", "on county road 9", "OUT OF ORDER, sent 2026-0", "he hit me", transferring,
		"Other agency Pine County", "Call taker Sue, SMS, delivered, PRIVATE", aside[1], "PRIVATE", "understood", transferred)
	d.outputConforms()
}

func TestTextThatNoOneTakes(t *testing.T) {
	t.Parallel()
	t.Run("nobody signed on", func(t *testing.T) {
		t.Parallel()
		d := startTextCentre(t, "", "claim_within: 30m")
		x := d.texts(sim.TextCentre{})
		x.says("help")
		x.isClosedWith(unavailable)
		d.delivers(standing, "text ended no_answer abandoned bounced")
		d.delivers(dialogue, "caller: help | system: "+unavailable)
		d.printsTranscript("told to make a voice call", "no call taker is signed on", "help")
	})
	t.Run("no claim", func(t *testing.T) {
		t.Parallel()
		d := startTextCentre(t, "", "claim_within: 1500ms", "Ana")
		x := d.texts(sim.TextCentre{})
		x.opensWith("help")
		x.isClosedWith(unavailable)
		d.delivers(standing, "text ended no_answer abandoned bounced")
		d.refuses("claim", by("Ana", ""))
		d.printsTranscript("no one claimed the session in time", "help")
	})
}

func TestAccidentalAndTestTextsReachCAD(t *testing.T) {
	t.Parallel()
	for _, mark := range []string{"accidental", "test"} {
		d := startTextCentre(t, "", "", "Ana")
		x := d.texts(sim.TextCentre{})
		x.opensWith("no emergency")
		d.act("claim", by("Ana", ""))
		d.act("release", by("Ana", `"mark": %q`, mark))
		x.isClosedWith(closing)
		d.delivers(standing, "text ended released Ana "+mark)
	}
}

func TestTextTransferredIn(t *testing.T) {
	t.Parallel()
	const earlier = "Transferred by Pine County.\nCaller: car in the ditch\n911: where are you?"
	d := startTextCentre(t, "", "", "Ana")
	x := d.texts(sim.TextCentre{}, "Referred-By: <sip:pine@psap.example>")
	must(t, x.Join(pineCounty, earlier))
	x.passes("centre", "#L")
	x.says("mile 12")
	d.act("claim", by("Ana", ""))
	d.act("messages", by("Ana", `"private": true, "text": "We have it"`))
	x.passes("agency", "#P We have it")
	must(t, x.HangUp())
	d.delivers(standing, "text ended caller_hung_up Ana from:Pine County")
	d.delivers(dialogue, "agency Pine County: "+earlier+" | caller: mile 12 | call_taker Ana private: We have it")
	d.printsTranscript("transferred from Pine County", "Other agency Pine County", "\n    Caller: car in the ditch\n", "Caller, SMS\n    mile 12")
}

func TestTextToACallerWhoHungUp(t *testing.T) {
	t.Parallel()
	const question = "This is 9-1-1. Do you need help?"
	gateway, err := sim.NewPhone("sms")
	must(t, err)
	defer gateway.Close()
	d := startTextCentre(t, "answer: auto", fmt.Sprintf("gateway: %q", strings.Replace(gateway.URI(), "sms@", "", 1)), "Ana")
	carries := func(want string) {
		t.Helper()
		if m, err := gateway.Accept("MESSAGE"); err != nil || m.Body != want || !strings.Contains(m.Start, texterNumber) {
			t.Fatalf("the gateway gets %+v (%v), want %q", m, err, want)
		}
	}
	phone := func() *sim.Caller {
		caller, err := sim.NewCaller("tcp", d.address["sip/tcp"], "+1"+texterNumber)
		must(t, err)
		t.Cleanup(caller.Close)
		return caller
	}
	caller := phone()
	must(t, caller.Dial())
	must(t, caller.HangUp())
	d.expect(brief, texterNumber+" ended caller_hung_up")

	d.act("text", by("Ana", `"text": %q`, question))
	carries(question)
	must(t, phone().Text("yes, cant talk"))
	d.expect(dialogue, "", "call_taker Ana: "+question+" | caller: yes, cant talk")
	voice, text := d.calls()[0], d.calls()[1]
	if !slices.Contains(text.Linked, call.Link{ID: voice.ID, Reason: call.CallBack}) {
		t.Errorf("the text is linked to %v, not to %s", text.Linked, voice.ID)
	}
	d.replies(http.StatusConflict, "/v1/calls/"+text.ID+"/locate", "{}")
	d.replies(http.StatusAccepted, "/v1/calls/"+text.ID+"/release", by("Ana", ""))
	carries(closing)
	d.delivers(standing, "text ended released Ana outgoing")
}
