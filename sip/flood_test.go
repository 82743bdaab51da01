package sip

import (
	"fmt"
	"hash/maphash"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/semaphore"

	"spillway/internal/call"
	"spillway/sip/internal/ration"
	"spillway/sip/internal/wire"
)

type rawCounter struct {
	Reporter
	kept  int
	alarm error
}

func (r *rawCounter) Trouble(_ string, err error) { r.alarm = err }

func (r *rawCounter) Raw(string, string, []byte) { r.kept++ }

func TestAFloodIsRefusedAndShutsOutNothingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &rawCounter{}
		s := &Server{out: out, log: slog.New(slog.DiscardHandler), directory: newDirectory(), mark: "@ours"}
		s.newLeg(dialogKey{"up", "caller"}, "us")
		flooder := netip.MustParseAddrPort("192.0.2.1:5060")
		fate := func(from netip.AddrPort, method, callID string) (answer string) {
			request := fmt.Sprintf("%s urn:service:sos SIP/2.0\r\nFrom: <sip:a@network.example>;tag=caller\r\nCall-ID: %s\r\n\r\n", method, callID)
			if s.admit([]byte(request), wire.Path{Transport: "UDP", From: from}, func(p []byte) { answer, _, _ = strings.Cut(string(p), "\r\n") }) != nil {
				return "taken"
			}
			return answer
		}
		expect := func(from netip.AddrPort, method, callID, want string) {
			t.Helper()
			if got := fate(from, method, callID); got != want {
				t.Fatalf("%s of %s from %v: got %q, want %q", method, callID, from, got, want)
			}
		}
		const refused = "SIP/2.0 503 Service Unavailable"
		for _, method := range []string{"PUBLISH", "INVITE"} {
			for n := range ration.Burst {
				expect(flooder, method, fmt.Sprint(n), "taken")
			}
			expect(flooder, method, "more", refused)
		}
		expect(flooder, "ACK", "a trickle", "taken")
		if expect(flooder, "ACK", "more", ""); out.kept != 2*ration.Burst+1 {
			t.Errorf("%d messages were journalled", out.kept)
		}
		waited := func(method, callID string) bool {
			return s.shedsLate(wire.Glance{Method: method, CallID: callID, TheirTag: "caller"}, flooder.Addr(), time.Now().Add(-time.Second), func([]byte) {})
		}
		if !waited("INVITE", "in the burst") || waited("INVITE", "up") || waited("MESSAGE", "a text") {
			t.Error("of what was waiting when the flood began, the wrong messages are refused")
		}
		expect(flooder, "OPTIONS", "probe", "taken")
		expect(flooder, "INVITE", "up", "taken")
		expect(flooder, "BYE", "up", "taken")
		expect(flooder, "BYE", "1@ours", "taken")

		expect(netip.MustParseAddrPort("192.0.2.2:5060"), "INVITE", "other", "taken")
		if !strings.Contains(fmt.Sprint(out.alarm), "from 192.0.2.1") {
			t.Errorf("the alarm is %v", out.alarm)
		}
		expect(flooder, "INVITE", "a trickle", "taken")
		expect(flooder, "INVITE", "and no more", refused)

		time.Sleep(ration.Spell)
		expect(flooder, "INVITE", "later", "taken")
		expect(flooder, "INVITE", "and another", "taken")
		if s.raiseFloodAlarm(); out.alarm != nil {
			t.Errorf("the alarm stands: %v", out.alarm)
		}
	})
}

func TestAFloodLeavesHalfTheQueueToOtherHosts(t *testing.T) {
	b := newCentre(t, 1, func(s *Settings) { s.Queue.Limit = 4 })
	b.retell(func(r call.Record) string { return fmt.Sprint(r.State, r.EndReason) })
	first := b.caller()
	b.must(first.Call())
	b.must(b.desks[0].PickUp(b.got(b.desks[0].Ring()), "0"))
	b.must(first.Connect())
	for range 4 {
		c := b.caller()
		b.must(c.Call())
		b.got(c.Await(180, "INVITE"))
	}

	host, invite := netip.MustParseAddr("127.0.0.1"), wire.Glance{Method: "INVITE"}
	for !b.server.sheds(invite, host, nil) {
		continue
	}
	b.expect("active; ringing; ringing; endedrefused; endedrefused")
	b.got(b.caller().Ask("INVITE", "", 503))
	other := b.callerFrom(net.IP{127, 0, 0, 2})
	b.must(other.Call())
	b.got(other.Await(180, "INVITE"))
	b.must(first.HangUp())
	b.expect("endedcaller_hung_up; ringing; ringing; endedrefused; endedrefused; ringing")
}

func TestAnsweredCallsOfAFloodAreNotAwaitedForLong(t *testing.T) {
	l := &leg{}
	ordinary := l.patience()
	if l.shed.Store(true); l.patience() > ordinary/10 {
		t.Errorf("it is awaited for %v", l.patience())
	}
	l.line = &line{opened: time.Now()}
	if l.line.heardAt.Store(1); l.patience() != ordinary {
		t.Errorf("with audio, it is awaited for only %v", l.patience())
	}
}

func TestRetransmissionsOfWhatWaitsAreNoFlood(t *testing.T) {
	s := &Server{out: &rawCounter{}, directory: newDirectory(), mark: "@ours", closed: t.Context()}
	d := &datagrams{server: s, intake: make(chan screened, intakeLength), room: semaphore.NewWeighted(intakeBytes), seed: maphash.MakeSeed()}
	for n := range 3 * ration.Burst {
		d.take(fmt.Appendf(nil, "INVITE sip:%d@psap.example SIP/2.0\r\n\r\n", n%ration.Burst), netip.MustParseAddrPort("192.0.2.1:5060"))
	}
	if flood := s.rations.Flood(time.Now()); flood != nil || len(d.intake) != ration.Burst {
		t.Errorf("%d are waiting, under %v", len(d.intake), flood)
	}
}

func TestACallIsAnsweredThoughTheDiskHangs(t *testing.T) {
	t.Parallel()
	b := newBench(t, "udp", nil)
	b.mu.Lock()
	b.sync = func() { <-t.Context().Done() }
	b.mu.Unlock()
	b.must(b.caller().Dial())
}

func TestACallIsStoredBeforeItIsAnswered(t *testing.T) {
	t.Parallel()
	b := newBench(t, "udp", nil)
	stored := make(chan string, 1)
	b.mu.Lock()
	b.sync = func() { stored <- b.String() }
	b.mu.Unlock()
	b.must(b.caller().Dial())
	select {
	case got := <-stored:
		if got != number+" ringing" {
			t.Errorf("what was stored is %q", got)
		}
	default:
		t.Error("nothing was stored")
	}
}
