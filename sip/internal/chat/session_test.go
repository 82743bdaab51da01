package chat

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/cpim"
)

var rules = Rules{
	ClaimWithin: 30 * time.Second, IdleAfter: 30 * time.Minute, RebidEvery: 10 * time.Minute, Commands: commands,
	Notices:  Notices{"Call.", "Closed.", "No pictures.", "To {agency}.", "{agency}: {contact}"},
	Agencies: []Agency{{Name: "North", Code: "N1", Contact: "555-0111"}}, ControlCentre: []string{"sip:tcc@tcc.example"},
}

// desk is a host with a tracker, and a control centre that takes all that it is sent.
type desk struct {
	*testing.T
	*Session
	Takers
	now     time.Time
	tracker *call.Tracker
	record  *call.Record
	sent    []string
	owed    []func(call.Delivery)
}

func newDesk(t *testing.T, terms Terms, takers ...Taker) *desk {
	t.Helper()
	d := &desk{T: t, now: time.Date(2026, 3, 9, 10, 0, 0, 0, time.UTC), tracker: call.NewTracker(call.Rules{IdleTimeout: time.Hour}, func() string { return "1" })}
	for _, taker := range takers {
		_ = d.SignOn(taker)
	}
	terms.Dialog = "1"
	d.Report(&call.Invite{IsText: true, Carried: call.Carried{Dialog: "1"}})
	d.Session = New(terms, NewReader(&rules, "sip:+13035550163@carrier.example"), &d.Takers, host{d})
	return d
}

func (d *desk) Report(event call.Event) {
	for _, change := range d.tracker.Apply(call.Moment{}, event) {
		d.record = change.Record
	}
}

type host struct{ *desk }

func (h host) Now() time.Time      { return h.now }
func (h host) Refetch() bool       { return false }
func (h host) Unload([]body.Part)  {}
func (h host) End(how call.Hangup) { how.Dialog = h.Dialog; h.Report(how) }
func (h host) Send(text string, tell func(call.Delivery)) {
	h.sent, h.owed = append(h.sent, text), append(h.owed, tell)
}

// after lets time pass, and says what has been sent.
func (d *desk) after(wait time.Duration, want ...string) {
	d.Helper()
	for end := d.now.Add(wait); d.record.State != call.Ended; {
		next := d.Advance()
		if owed := d.owed; len(owed) > 0 {
			d.owed = nil
			for _, tell := range owed {
				tell(call.Sent)
			}
		} else if d.now = next; next.IsZero() || next.After(end) {
			d.now = end
			break
		}
	}
	if got := strings.Join(d.sent, "|"); got != strings.Join(want, "|") {
		d.Fatalf("sent %q, want %q", got, want)
	}
	d.sent = nil
}

func (d *desk) from(who, text string) {
	d.Helper()
	d.may(d.Receive(Incoming{Type: "message/cpim", Content: cpim.Message{From: who, To: "urn:service:sos", Type: "text/plain", Content: []byte(text)}.Marshal()}))
}

func (d *desk) may(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d *desk) mayNot(err error, why string) {
	d.Helper()
	if err == nil || !strings.Contains(err.Error(), why) {
		d.Fatalf("got %v, want %q", err, why)
	}
}

func (d *desk) reads(want string) {
	d.Helper()
	var lines []string
	for _, m := range d.record.Transcript {
		lines = append(lines, fmt.Sprint(m.From, map[bool]string{true: "*"}[m.Private], ":", m.Text))
	}
	if got := strings.Join(lines, "|"); got != want {
		d.Errorf("\n got %s\nwant %s", got, want)
	}
}

const texter = "tel:+1-303-555-0163"

var (
	ana, ben, sue = Taker{Name: "Ana"}, Taker{Name: "Ben"}, Taker{"Sue", true}
	viaCentre     = Terms{HasCommands: true}
)

func TestTexterIsSentAwayWhenNoOneAnswers(t *testing.T) {
	nobody, nobodyInTime := newDesk(t, viaCentre), newDesk(t, viaCentre, ana)
	nobody.from(texter, "help")
	nobody.after(time.Second, "Call.")
	nobody.from(texter, "41 Elm")
	nobody.after(bounceLinger)
	nobodyInTime.from(texter, "help")
	nobodyInTime.after(29*time.Second, "#L")
	nobodyInTime.after(time.Second, "Call.")
	nobodyInTime.from(texter, "41 Elm")
	nobodyInTime.after(bounceLinger)
	for _, d := range []*desk{nobody, nobodyInTime} {
		if r := d.record; r.EndReason != call.Unanswered || !r.Abandoned || !r.Text.Bounced || len(r.Warnings) != 1 {
			t.Errorf("the record is %+v", r)
		}
		d.reads("caller:help|system:Call.|caller:41 Elm")
	}
}

func TestOwnership(t *testing.T) {
	d := newDesk(t, Terms{}, ana, ben, sue)
	d.from(texter, "help")
	d.mayNot(d.Say("Ana", "Hello", false), "claim it first")
	d.mayNot(d.Claim("Eve", false), "not signed on")
	d.may(d.Claim("ana", false))
	d.mayNot(d.Claim("Ben", false), "Ana has")
	d.mayNot(d.Claim("Sue", false), "Ana has")
	d.mayNot(d.Claim("Ben", true), "only a supervisor")
	d.may(d.Watch("Ben", true))
	d.mayNot(d.Say("Ben", "Hello", false), "Ana has")
	d.mayNot(d.End("Ben", ""), "Ana has")
	d.mayNot(d.End("", ""), "say who you are")
	d.mayNot(d.Say("", "Hello", false), "say who you are")
	d.mayNot(d.Transfer("Ana", "North"), "would reach the texter")

	d.may(d.SignOff("Ana"))
	if d.after(time.Minute); !d.IsWaiting() {
		t.Error("the session of one who has signed off does not wait")
	}
	d.may(d.Claim("Ben", false))
	d.may(d.Claim("Sue", true))
	d.may(d.End("Sue", "accidental"))
	d.after(0, "Closed.")
	if r := d.record; r.EndReason != call.Released || !r.Text.Accidental || r.Text.Owner != "Sue" || len(r.Text.Watchers) > 0 {
		t.Errorf("the record is %+v, %+v", r, r.Text)
	}
}

func TestRebidsKeepNoSessionOpen(t *testing.T) {
	d := newDesk(t, Terms{HasCommands: true, Automatic: true})
	d.from(texter, "help")
	d.after(25*time.Minute, "#L", "#L", "#L")
	d.from("sip:tcc@tcc.example", "No better location")
	d.after(5*time.Minute, "Closed.")
	if d.reads("caller:help|system*:No better location|system:Closed."); d.record.EndReason != call.Idle {
		t.Errorf("it ended as %q", d.record.EndReason)
	}
}

func TestTransferAndPrivateChat(t *testing.T) {
	d := newDesk(t, viaCentre, ana)
	d.from(texter, "#T N1")
	d.may(d.Claim("Ana", false))
	d.after(0, "#L")
	d.mayNot(d.Say("Ana", "He is armed", true), "would reach the texter")
	d.mayNot(d.Transfer("Ana", "South"), "not in text.agencies")
	d.may(d.Transfer("Ana", "north"))
	d.after(0, "To North.", "#T N1")

	d.from(texter, "#P North here")
	d.from("sip:gateway@tcc.example", "Transfer pending")
	d.mayNot(d.Say("Ana", "He is armed", true), "would reach the texter")
	d.mayNot(d.End("Ana", ""), "North has not written")
	d.from("sip:n1@tcc.example", "#P We have it")
	d.may(d.Say("Ana", "He is armed", true))
	d.may(d.End("Ana", ""))
	d.after(0, "#P He is armed", "North: 555-0111")
	d.reads("caller:#T N1|system:To North.|system*:#T N1|caller:#P North here|agency:Transfer pending|agency*:We have it|call_taker*:He is armed|system:North: 555-0111")
	if r := d.record; r.EndReason != call.Transferred || len(r.Transfers) != 1 {
		t.Errorf("the record is %+v", r)
	}
}

func (d *desk) warns(want string) {
	d.Helper()
	if got := fmt.Sprint(d.record.Warnings); !strings.Contains(got, want) {
		d.Errorf("the warnings are %s, want %q", got, want)
	}
}

var automatic = Terms{HasCommands: true, Automatic: true}

func TestTransferThatFailsAllowsNothingPrivate(t *testing.T) {
	for how, fail := range map[string]func(*desk){
		"by the call taker's word": func(d *desk) { d.may(d.ConfirmTransfer("", false)) },
		"after a confirmation":     func(d *desk) { d.may(d.ConfirmTransfer("", true)); d.may(d.ConfirmTransfer("", false)) },
		"at the control centre":    func(d *desk) { d.owed[1](call.Failed); d.warns("did not take the transfer") },
	} {
		t.Run(how, func(t *testing.T) {
			d := newDesk(t, automatic)
			d.may(d.Transfer("", "North"))
			fail(d)
			d.from("sip:n1@tcc.example", "We cannot take this")
			d.mayNot(d.Say("", "He is armed", true), "would reach the texter")
			d.mayNot(d.ConfirmTransfer("", true), "no transfer")
		})
	}
}

func TestEndDuringATransferIsWarnedOf(t *testing.T) {
	d := newDesk(t, automatic)
	d.may(d.Transfer("", "North"))
	d.Abandon()
	d.warns("before North was known to have it")
}

func TestOnlyTheReferrerOrAListedAgencyUnlocksPrivateChat(t *testing.T) {
	d := newDesk(t, automatic)
	d.ReferredBy("sip:west@psap.example")
	d.from("sip:gateway@tcc.example", "Welcome")
	d.mayNot(d.Say("", "He is armed", true), "would reach the texter")
	d.from("sip:west@psap.example", "Yours")
	d.may(d.Say("", "He is armed", true))
}

func TestTexterWhoWritesAgainIsNotLeftAlone(t *testing.T) {
	d := newDesk(t, Terms{}, ana)
	d.from(texter, "sorry")
	d.may(d.Claim("Ana", false))
	d.may(d.End("Ana", "accidental"))
	d.from(texter, "WAIT he is back")
	if d.after(29*time.Second, "Closed."); !d.IsWaiting() || d.record.State == call.Ended || d.record.Text.Accidental {
		t.Fatalf("the record is %+v", d.record)
	}
	d.may(d.Claim("Ana", false))
	d.may(d.SignOff("Ana"))
	d.after(time.Minute)
	d.from(texter, "hello??")
	d.after(30*time.Second, "Call.")
}

func TestBareAnswersToRebidsAreWarnedOfAndKeepNoSessionOpen(t *testing.T) {
	d := newDesk(t, automatic)
	d.from(texter, "help")
	d.after(20*time.Minute, "#L", "#L", "#L")
	d.may(d.Receive(Incoming{Content: []byte("LOC 39.7,-104.9")}))
	d.after(10*time.Minute, "Closed.")
	d.warns("answers to #L")
}

func TestSessionTransferredIn(t *testing.T) {
	d := newDesk(t, Terms{HasCommands: true, Automatic: true})
	d.from("sip:n1@tcc.example", "From North. Texter: fire / North: where?")
	d.from(texter, "41 Elm")
	d.may(d.Say("", "We have it", true))
	if d.after(0, "#P We have it", "#L"); d.record.Text.TransferredFrom != "North" {
		t.Errorf("the session is %+v", d.record.Text)
	}
	d.reads("agency:From North. Texter: fire / North: where?|caller:41 Elm|call_taker*:We have it")
}

func TestDeliveryIsThatOfTheLeastPart(t *testing.T) {
	d := newDesk(t, Terms{Beside: true})
	d.may(d.Say("", strings.Repeat("word ", 50), false))
	for _, step := range []struct {
		part        int
		stage, want call.Delivery
	}{{0, call.Delivered, call.Queued}, {1, call.Sent, call.Sent}, {1, call.Failed, call.Failed}} {
		if d.owed[step.part](step.stage); d.record.Transcript[0].Delivery != step.want {
			t.Errorf("after %+v it is %s", step, d.record.Transcript[0].Delivery)
		}
	}
}

func TestFloodIsRefusedAndAPersonIsNot(t *testing.T) {
	d := newDesk(t, Terms{Automatic: true})
	taken := 0
	for d.Receive(Incoming{Content: []byte("x")}) == nil {
		taken++
	}
	if d.after(time.Second); taken != burst+1 || d.Receive(Incoming{Content: []byte("help")}) != nil {
		t.Errorf("%d were taken at once", taken)
	}
}
