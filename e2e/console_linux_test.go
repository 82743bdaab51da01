package e2e

import (
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

const (
	owed     = ".owed"
	messages = ".messages"
	buttons  = ".actions"
)

func TestConsoleTakesATextSessionByKeyboard(t *testing.T) {
	const hostile = `<img src=x onerror="document.title='lost'"> help`
	d := startTextCentre(t, "", "", "Ben")
	b := d.browse("http")
	b.sees(owed, "Nothing is waiting")
	b.types(kb.Tab) // any key allows sound
	b.sees("header", "Sound is on")

	x := d.texts(sim.TextCentre{})
	x.opensWith(hostile)
	b.sees(".board", "Unassigned texts 1", "Cell centre only", "Unread", hostile)
	b.sees(owed, "1 unassigned", "1 unread")
	b.finds(`notes.slice(0, 3)`, "660,880,1100")
	b.sees("#announcer", "New text from")

	tabTo := func(label string) {
		t.Helper()
		for range 30 {
			if b.types(kb.Tab); strings.HasPrefix(evaluate[string](b, `document.activeElement.textContent`), label) {
				return
			}
		}
		t.Fatalf("Tab does not reach %s", label)
	}
	tabTo("Text ")
	b.types(kb.Enter)
	b.hasFocusOn("#call")
	b.sees(".card.tower", "Cell centre only", "Caller's location is not known")
	b.sees(owed, "!unread")
	b.finds(`document.querySelectorAll("img").length`, "0")
	tabTo("Claim")
	b.types(kb.Enter)
	b.hasFocusOn("dialog input")
	b.types("Ana" + kb.Enter)
	b.hasFocusOn("#reply")

	b.types("Where are")
	x.says("someone is here")
	must(t, x.Locate(sim.Circle(38.940517, -104.702265, 9)))
	b.sees(".glance", "Caller's location", "38.940517, -104.702265 ±9 m")
	b.sees("#announcer", "someone is here")
	b.types(" you?" + kb.Enter)
	x.passes("texter", "Where are you?")
	b.sees(messages, "Caller", hostile, "someone is here", "Ana", "Delivered", "Where are you?")
	b.clicks(".composer", "Where")
	b.types(kb.Enter)
	_, _, err := x.Pass("408 The phone is off")
	must(t, err)
	b.sees(messages, "Not delivered", whereIsIt)

	b.clicks(buttons, "Transfer")
	b.clicks("dialog", "Transfer")
	x.passes("texter", transferring)
	x.passes("centre", "#T PINE")
	b.clicks(buttons, "Pine County has it")
	must(t, x.Join(pineCounty, "We have it"))
	b.sees(".message.agency", "Agency: Pine County", "We have it")
	b.clicks(".composer", "Private")
	b.clicks(".composer.private .line", "")
	b.types("He is hiding" + kb.Enter)
	x.passes("agency", "#P He is hiding")
	b.sees(".message.private", "the caller does not see this", "He is hiding")

	b.clicks(buttons, "End")
	b.clicks("dialog", "End")
	x.isClosedWith(transferred)
	b.sees(".board", "Just ended 1")
	b.clicks(buttons, "Transcript")
	b.sees(".transcript pre", hostile, "Where are you?")
}

func TestConsoleLosesNoWordsAndNoCaller(t *testing.T) {
	d := startTextCentre(t, "", "claim_within: 30m", "Ben")
	x := d.texts(sim.TextCentre{})
	x.opensWith("النجدة 12 Main St \u202eevil")
	b := d.browse("http")
	b.clicks(".board", "Main St")
	b.sees(".message.caller bdi", "12 Main St")
	b.sees(".message.caller", "\uFFFDevil")
	b.clicks(buttons, "Claim")
	b.hasFocusOn("dialog input")
	b.types("Ana" + kb.Enter)
	b.hasFocusOn("#reply")
	d.act("transfer", by("Ana", `"to": "Pine County"`))
	x.passes("texter", transferring)
	x.passes("centre", "#T PINE")
	must(t, x.Join(pineCounty, "We have it"))

	b.eval(`{ const real = fetch; window.fetch = (path, init) => window.isCut && path.endsWith("/messages") ? Promise.reject(new TypeError()) : real(path, init); window.isCut = true }`)
	b.clicks(".composer", "Private")
	b.clicks(".composer.private .line", "")
	b.types("a secret" + kb.Enter)
	b.sees(".message.private.unsent", "Not confirmed", "a secret")
	b.sees(owed+", .board", "1 not sent", "Not sent")
	b.eval("isCut = false")
	b.clicks(".composer", "Private")
	b.clicks(".composer:not(.private) .line", "")
	b.types("Stay there" + kb.Enter + "half a thou")
	x.passes("texter", "Stay there")
	b.clicks(".unsent", "Send again")
	x.passes("agency", "#P a secret")

	b.clicks(buttons, "Transcript")
	x.says("he is back")
	b.sees(owed, "1 unread", "!not sent")
	b.clicks(".transcript", "Back")
	d.act("release", by("Ana", ""))
	b.sees("#call", "It ended before you sent: half a thou")

	d.replies(http.StatusAccepted, "/v1/sign-off", `{"name": "Ana"}`)
	d.replies(http.StatusAccepted, "/v1/sign-off", `{"name": "Ben"}`)
	must(t, d.simulatedCaller("anonymous").Text("stabbed at 44 Elm St"))
	b.sees(".board", "Unfinished 1", "No number", "Turned away", "44 Elm St")
	b.clicks(".board", "44 Elm St")
	b.clicks(buttons, "Mark as dealt with")
	b.sees(".board", "Just ended 2", "!Unfinished")
}

func TestConsoleHoldsATTYConversation(t *testing.T) {
	peer.Program(t, "minimodem", "minimodem")
	d := start(t, sipSettings+"tty: {silent_after: 500ms, greeting: 911 GA}")
	b, h := d.browse("http"), dialWithTTY(d)
	b.sees(".board", "303-555-0163", "No location", "Silent")
	b.clicks(".board", "303-555-0163")
	b.clicks(buttons, "TTY query")
	b.sees(messages, "Sent", "911 GA")

	h.types("FIRE AT ELM")
	b.sees(messages, "FIRE AT", "!GA FIRE AT ELM ST")
	b.clicks(".composer .line", "")
	b.types("is anyone")
	h.types(" ST GA")
	b.sees(".message.caller", "FIRE AT ELM", "ST GA")
	b.sees("#call", "a TTY answered", "TTY shorthand")
	b.sees(owed, "1 awaiting reply")
	b.types(" hurt q ga" + kb.Enter)
	b.sees(".message.call_taker", "Sent", "is anyone hurt q ga")
	h.types("NO SK")
	b.sees(".message.caller", "NO SK")
	if got := h.screen(t); got != "911 GA IS ANYONE HURT Q GA" {
		t.Errorf("the caller read %q", got)
	}
}

// withTown is the settings of a site with a map, a procedure and one link.
func withTown(tb testing.TB, cpe cable) string {
	tb.Helper()
	town, err := filepath.Abs("../testdata/map")
	must(tb, err)
	return fmt.Sprintf(`ali: [{name: cpe, port: %s, ack: true}]
procedure: hangup-open-line
map: {addresses: %[2]s/addresses.csv, roads: %[2]s/roads.geojson}
`, cpe.port, town)
}

func TestConsoleAdvisesOnAHangUp(t *testing.T) {
	desk, cpe := simulatedDesk(t, "01"), newCable(t)
	d := start(t, withTown(t, cpe)+fmt.Sprintf("sip: {listen: 'udp://127.0.0.1:0', positions: [{name: '01', uri: %q}]}", desk.URI()))
	b := d.browse("http")
	caller := d.simulatedCaller("3035550142")
	must(t, caller.Call())
	invite, err := desk.Ring()
	must(t, err)
	cpe.send(spill("11", sim.PhaseI("3035550142", "3035110178")))
	b.sees(".board", "Ringing 1", "Tower only: 880 SIGNAL HILL RD")
	b.clicks(".board", "303-555-0142")
	b.sees(".card.tower", "Tower only", "not known")
	b.sees(".sketch", "TOWER")

	cpe.send(spill("11", sim.PhaseII("3035550142", "3035110178", 38.934300, -104.718851, 30)))
	cpe.send(spill("11", sim.PhaseII("3035550142", "3035110178", 38.934030, -104.718851, 8)))
	must(t, caller.GiveUp())
	must(t, desk.StopRinging(invite))
	b.sees(".board", "Callbacks due 1", "Abandoned", "HANGUP so far", "!Ringing")
	b.sees(".glance", "303-555-0142", "Within 23 m of 12 West Larkspur Lane", "±8 m", "Advice is pending", "Call 303-555-0142 back", "!Tower")
	b.sees(".sketch", "Larkspur")
	sizes := evaluate[[]float64](b, `{ const box = s => document.querySelector(s).getBBox(), m = document.querySelector(".bar").dataset.metres / box(".bar").width;
		[box(".doubt").width * m, box(".trail").height * m] }`)
	if math.Abs(sizes[0]-16) > 0.3 || math.Abs(sizes[1]-30) > 0.3 {
		t.Errorf("by the sketch's own bar, the circle is %.1f m across and the trail %.1f m long", sizes[0], sizes[1])
	}

	b.clicks(`[aria-label="Unsafe to call back"]`, "Yes")
	b.sees(".card.stop", "Do not call back")
	b.clicks(buttons, "Call back")
	b.sees("dialog", "marked as unsafe")
	b.types(kb.Enter) // which must cancel
	b.clicks(`[aria-label="Unsafe to call back"]`, "Yes")
	b.sees(".glance", "Callback number")
	b.clicks(`[aria-label="Callback"]`, "No answer")
	b.sees(".glance", "✓ Advice", "HANGUP", "!so far")
	b.sees(owed, "Nothing is waiting")
	if calls := d.calls(); len(calls) != 1 {
		t.Errorf("there are %d calls", len(calls))
	}

	cpe.send(spill("12", sim.PhaseI("9115550181", "3035110179")))
	b.clicks(".board", "911-555-0181")
	b.sees(".card.stop", "Cannot be called back")
	b.sees(buttons+" [aria-disabled]", "Call back")

	b.clicks("header", "Search")
	b.sees(".board h2", "2 calls")
	b.clicks("form.search", "")
	b.types("555-0142" + kb.Enter)
	b.sees(".board", "1 call", "303-555-0142", "!911-555")
	if csv := evaluate[string](b, `fetch(document.querySelector("a[download]").href).then(r => r.text())`); strings.Count(csv, "\n") != 2 || !strings.Contains(csv, "HANGUP") {
		t.Errorf("the export is %s", csv)
	}
}

func TestConsoleShowsADroppedLink(t *testing.T) {
	d := start(t, `ali: [{name: cpe, port: "tcp-listen://127.0.0.1:0", ack: true, heartbeat: 2s}]`)
	cpe, err := sim.DialCPE(d.address["cpe"])
	must(t, err)
	b := d.browse("http")
	b.clicks("header", "Lines")
	b.clicks(".lines", "Watch cpe")
	must(t, cpe.Show("07", sim.House("3035550116")))
	b.sees(`[aria-label="Links"]`, "cpe", "Up", "30w")
	b.sees(`mark[title="street"]`, "LARKSPUR LN")
	b.sees(".bytes", "sent ‹ACK›", "read ‹STX›107")
	b.sees(`[aria-label="Outputs to CAD"]`, "log (jsonl)", "Up")

	cpe.Close()
	b.sees(`[aria-label="Links"]`, "cpe", "Down", "check the cable")
	b.clicks("header", "Calls")
	b.sees("header", "1 alarm")
}

func TestConsoleNeverShowsStaleCallsAsLive(t *testing.T) {
	cpe := newCable(t)
	d := start(t, withTown(t, cpe)+sipSettings)
	d.edits("http: {listen: '127.0.0.1:0'", "http: {listen: '"+d.address["http"]+"'") // for its next run
	b := d.browse("http")
	b.clicks("header", "Take texts")
	b.hasFocusOn("dialog input")
	b.types("Ana" + kb.Enter)
	cpe.send(spill("11", sim.House("3035550116")))
	b.clicks(".board", "303-555-0116")
	isLost := func() {
		t.Helper()
		b.sees(".lost", "NOT LIVE")
		b.sees(".stale .heading", "Was active")
		b.sees(buttons+" [aria-disabled]", "Rebid")
		b.finds("document.title", "NOT LIVE · Spillway")
	}

	must(t, d.cmd.Process.Signal(syscall.SIGSTOP)) // it closes no connection
	isLost()
	b.finds(`notes.includes(260)`, "true")
	must(t, d.cmd.Process.Signal(syscall.SIGCONT))
	b.sees("body", "Active 1", "!NOT LIVE")

	_ = d.signal(syscall.SIGKILL)
	isLost()
	d.run()
	cpe.send(erase("11"))
	cpe.send(spill("12", sim.House("3035550117")))
	b.sees(".board", "Active 1", "303-555-0117", "Just ended 1", "303-555-0116")
	b.sees(".lost", "!NOT LIVE")
	b.sees(`header [aria-pressed="true"]`, "Take texts") // the restart had signed her off
}

func TestConsoleRefusesAWrongPasswordAndKeepsToARole(t *testing.T) {
	cpe, certificate := newCable(t), peer.Certificate(t)
	d := startGuarded(t, withTown(t, cpe), certificate)
	d.addUser("Vic", "viewer")
	d.visitor(certificate).comesToGet("GET /healthz", `"ok"`)
	cpe.send(spill("11", sim.House("3035550116")))
	b := d.browse("https")
	b.hasFocusOn(`[name="name"]`)
	b.types("Vic" + kb.Tab + "not the password" + kb.Enter)
	b.sees(`[role="alert"]`, "✕")
	b.sees("body", "Sign in", "!555-0116")
	b.finds(`await fetch("/v1/calls").then(r => r.status)`, fmt.Sprint(http.StatusUnauthorized))

	b.types(userPassword + kb.Enter)
	b.clicks(".board", "303-555-0116")
	b.sees(buttons+" [aria-disabled]", "Rebid", "Call back")
	b.sees("header", "Vic", "!Take texts")
	d.administer("", "user", "remove", "Vic")
	b.sees("body", "Sign in", "!555-0116")
}
