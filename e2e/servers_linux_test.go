package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// absentNATS is for the tests that need no stream.
func absentNATS() string { return "nats://" + ownHost() + ":4222" }

// latest returns the last revision of each call in the jsonl output.
func (d *daemon) latest() map[string]call.Record {
	all := map[string]call.Record{}
	for _, r := range d.delivered() {
		if r.Revision > all[r.ID].Revision {
			all[r.ID] = r
		}
	}
	return all
}

// servesMore waits until so many more calls have been answered, and hung up by their callers.
func (d *daemon) servesMore(n int) {
	d.Helper()
	count := func() (served int) {
		time.Sleep(100 * time.Millisecond) // reading the whole file is dear
		for _, r := range d.latest() {
			if r.EndReason == call.CallerHungUp && !r.AnsweredAt.IsZero() {
				served++
			}
		}
		return served
	}
	want := count() + n
	eventually(d, func() string { return unless(count() >= want, "%s has not served %d calls", d.address["http"], want) })
}

// listensTo changes the stream's subject. Under any but the usual one it takes nothing from Spillway.
func (c *cluster) listensTo(subject string) {
	js, err := jetstream.New(c.connect())
	must(c, err)
	stream, err := js.Stream(c.Context(), "SPILLWAY")
	must(c, err)
	config := stream.CachedInfo().Config
	config.Subjects = []string{subject}
	_, err = js.UpdateStream(c.Context(), config)
	must(c, err)
}

// lacks counts the revisions in a daemon's jsonl output that the stream does not have.
func (c *cluster) lacks(d *daemon) (owed int) {
	stored := map[string]int{}
	for _, message := range c.stored() {
		var r call.Record
		must(c, json.Unmarshal(message.Data, &r))
		stored[r.ID] = r.Revision
	}
	for id, r := range d.latest() {
		owed += max(r.Revision-stored[id], 0)
	}
	return owed
}

func TestAServerDiesUnderLoad(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.start()
	p := startPair(t, "answer: auto", c.urls())
	east, west := p.east, p.west
	stopUDP, stopTCP := p.keepsCalling("u1", 0), p.keepsCalling("t1", 4000)
	east.servesMore(10)
	west.servesMore(10)
	c.grows(20)

	c.listensTo("elsewhere")
	east.servesMore(10)
	_ = east.signal(syscall.SIGKILL)
	c.listensTo("spillway.calls")
	p.finds(east, "out of service")
	west.servesMore(40)
	owed := c.lacks(east)
	if owed < 10 {
		t.Fatalf("the dead server owes only %d revisions", owed)
	}

	east.run()
	p.finds(east, "in service")
	east.servesMore(10)

	west.replies(http.StatusAccepted, "/v1/drain", "")
	drainedAt := time.Now()
	p.finds(west, "out of service")
	east.servesMore(40)
	west.exports("sip_calls 0")
	numbers := append(stopUDP(), stopTCP()...)
	east.exports("sip_calls 0")
	east.exports(`calls_open{state="active"} 0`, `calls_open{state="ringing"} 0`)

	revisions := c.holds(east, west)
	recorded, ends, onEast := map[string]bool{}, map[call.EndReason]int{}, east.latest()
	for id, r := range west.latest() {
		if _, collides := onEast[id]; collides || r.EndReason != call.CallerHungUp && r.EndReason != call.Refused || r.StartedAt.After(drainedAt) && r.EndReason != call.Refused {
			t.Errorf("the server that lived has %+v", r)
		}
		recorded[r.Caller.Callback] = recorded[r.Caller.Callback] || r.EndReason != call.Refused
		ends[r.EndReason]++
	}
	for _, r := range onEast {
		if r.EndReason != call.CallerHungUp && (r.EndReason != call.Interrupted || !r.CallbackDue) {
			t.Errorf("the server that died has %+v", r)
		}
		recorded[r.Caller.Callback] = true
		ends[r.EndReason]++
	}
	if lost := slices.DeleteFunc(slices.Clone(numbers), func(number string) bool { return recorded[number] }); len(lost) > 0 || len(numbers) < 110 {
		t.Errorf("of %d calls, these have no record: %v", len(numbers), lost)
	}
	t.Logf("%d whole calls; the records ended as %v; %d revisions, %d of them owed by the dead server", len(numbers), ends, revisions, owed)
}

func TestARingingCallOutlivesItsServer(t *testing.T) {
	t.Parallel()
	desk := simulatedDesk(t, "01")
	p := startPair(t, fmt.Sprintf(`positions: [{name: "01", uri: %q}]`, desk.URI()), absentNATS())
	caller := p.caller("udp", "3035550163")
	must(t, caller.Send(strings.Replace(caller.Request("INVITE", caller.Offer("0")), "urn:service:sos", "urn:service:sos.police", 1)))
	_, err := desk.Ring()
	must(t, err)
	for range 2 { // the repeats are what keeps the proxy from moving a call whose server lives
		_, err = caller.Await(180, "INVITE")
		must(t, err)
	}
	first, second := p.holder()
	_ = first.signal(syscall.SIGKILL)
	killedAt := time.Now()
	second.expect(brief, "3035550163 ringing")
	t.Log("it rang again after", time.Since(killedAt))

	invite, err := desk.Ring()
	must(t, err)
	must(t, desk.PickUp(invite, "0"))
	answer, err := caller.Await(200, "INVITE")
	must(t, err)
	routes := strings.Split(strings.Join(answer.Header.Values("Record-Route"), ","), ",")
	slices.Reverse(routes)
	inCall := func(method, target string) string {
		return strings.Replace(caller.Request(method, ""), "urn:service:sos SIP/2.0", target+" SIP/2.0\r\nRoute: "+strings.Join(routes, ","), 1)
	}
	must(t, caller.Send(inCall("ACK", strings.Trim(answer.Header.Get("Contact"), "<>"))))
	second.expect(brief, "3035550163 active")

	must(t, caller.Send(inCall("INFO", desk.URI())))
	_, err = caller.Await(481, "INFO") // the proxy takes a caller's request to a server, or nowhere
	must(t, err)
	must(t, desk.HangUp())
	_, err = caller.Expect("BYE")
	must(t, err)
}

func TestATexterStaysOnOneServer(t *testing.T) {
	t.Parallel()
	p := startPair(t, "answer: auto", absentNATS())
	texts := func(r call.Record) (all string) {
		for _, m := range r.Transcript {
			all += m.Text + "."
		}
		return all
	}
	texter := p.caller("udp", "3035550142")
	must(t, texter.Text("Help"))
	first, second := p.holder()
	first.replies(http.StatusAccepted, "/v1/calls/"+first.calls()[0].ID+"/messages", `{"text": "Where"}`)
	if reply, err := texter.Expect("MESSAGE"); err != nil || reply.Body != "Where" {
		t.Fatal("the texter gets ", reply, err)
	}

	first.replies(http.StatusAccepted, "/v1/drain", "")
	p.finds(first, "out of service")
	must(t, texter.Text("Home"))
	var others []*sim.Caller // some of whom would be the first server's
	for n := range 8 {
		others = append(others, p.caller("tcp", nth(n)))
		must(t, others[n].Text("One"))
	}
	first.operator().sees("drain --cancel", 0, "taken")
	p.finds(first, "in service")
	for _, other := range others {
		must(t, other.Text("Two"))
	}
	want := slices.Repeat([]string{"One.Two."}, len(others))
	first.expect(texts, "Help.Where.Home.")
	second.expect(texts, want...)

	_ = first.signal(syscall.SIGKILL)
	must(t, texter.Text("Hello?"))
	second.expect(texts, append(want, "Hello?.")...)
}

func TestTheProxyPassesLargeCallsAndRefusals(t *testing.T) {
	t.Parallel()
	p := startPair(t, "answer: auto\n  answer_after: 1m", absentNATS())
	bulk := sim.Part{Type: "application/octet-stream", ID: "bulk", Content: strings.Repeat("long ", 8000), Header: "Call-Info: %s;purpose=info"}
	rings := func(network string) *sim.Caller {
		caller := p.caller(network, "3035550163") // so each is tried on the same server first
		must(t, caller.Send(sim.Attach(caller.Request("INVITE", caller.Offer("0")), nil, bulk, sim.Circle(38.87, -104.81, 6))))
		_, err := caller.Await(180, "INVITE")
		must(t, err)
		return caller
	}
	must(t, rings("tcp").GiveUp())
	first, second := p.holder()
	placed := func(r call.Record) string { return fmt.Sprint(r.State, " ", r.Abandoned, " ", r.Location.Lat) }
	first.expect(placed, "ended true 38.87")

	first.replies(http.StatusAccepted, "/v1/drain", "")
	rings("udp") // before the probes have shown the drain, and so by the 503
	second.expect(placed, "ringing false 38.87")

	second.replies(http.StatusAccepted, "/v1/drain", "")
	refused := func() {
		caller := p.caller("tcp", "3035550164")
		_, err := caller.Ask("INVITE", caller.Offer("0"), 503)
		must(t, err)
	}
	refused()
	p.answersProbe(503)
	refused()
}
