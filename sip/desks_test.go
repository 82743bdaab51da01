package sip

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// centre is a bench with phones at its positions, 01, 02 and so on, and one outside it.
type centre struct {
	bench
	desks   []*sim.Phone
	gateway *sim.Phone
}

func newCentre(t *testing.T, desks int, adjust func(*Settings)) centre {
	t.Helper()
	t.Parallel()
	var phones []*sim.Phone
	var positions []Position
	for i := range desks + 1 {
		phone, err := sim.NewPhone(fmt.Sprint("desk", i+1))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(phone.Close)
		phones, positions = append(phones, phone), append(positions, Position{Name: fmt.Sprintf("%02d", i+1), URI: target(t, phone.URI()), Lines: 1})
	}
	b := newBench(t, "udp", func(s *Settings) {
		s.Positions, s.RingTime, s.Queue = positions[:desks], time.Hour, Queue{Limit: 10, MaxWait: time.Hour}
		s.Gateway = target(t, strings.Replace(phones[desks].URI(), phones[desks].Number, "+1", 1))
		if adjust != nil {
			adjust(s)
		}
	})
	b.tell = whoIsOn
	return centre{b, phones[:desks], phones[desks]}
}

func target(t *testing.T, uri string) (target Target) {
	t.Helper()
	if err := target.UnmarshalText([]byte(uri)); err != nil {
		t.Fatal(err)
	}
	return target
}

var portNumber = regexp.MustCompile(`:\d+`)

// whoIsOn marks a party who rings with ?, and one who has left with -.
func whoIsOn(r call.Record) string {
	words := []string{string(r.State), string(r.EndReason), r.Position}
	for word, is := range map[string]bool{"abandoned": r.Abandoned, "held": r.Held} {
		if is {
			words = append(words, word)
		}
	}
	for _, p := range r.Parties {
		words = append(words, map[call.Presence]string{call.Calling: "?", call.Left: "-"}[p.State]+string(p.Role)+p.Position)
	}
	for _, transfer := range r.Transfers {
		words = append(words, "to:"+transfer.To)
	}
	for _, warning := range r.Warnings {
		words = append(words, "["+portNumber.ReplaceAllString(warning, "")+"]")
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

// ringing sends an INVITE, and does not wait for what comes of it.
func (b bench) ringing() *sim.Caller {
	c := b.caller()
	b.must(c.Send(c.Request("INVITE", c.Offer("0 101")+digitsAs101)))
	return c
}

const digitsAs101 = "a=rtpmap:101 telephone-event/8000\r\n"

func (b bench) connected(c *sim.Caller) {
	b.Helper()
	b.must(c.Connect())
}

func (b bench) pickUp(phone *sim.Phone) {
	b.Helper()
	b.must(phone.PickUp(b.got(phone.Ring()), "0"))
}

// call returns one that the first desk has answered in A-law, and the others have stopped ringing for.
func (c centre) call() *sim.Caller {
	c.Helper()
	caller := c.ringing()
	var invites []sim.Message
	for _, desk := range c.desks {
		invites = append(invites, c.got(desk.Ring()))
	}
	c.must(c.desks[0].PickUp(invites[0], "8"))
	for i, desk := range c.desks[1:] {
		c.must(desk.StopRinging(invites[i+1]))
		c.awaitDesk(i+1, "idle")
	}
	c.connected(caller)
	return caller
}

func (c centre) awaitDesk(i int, state string) {
	c.Helper()
	for deadline := time.Now().Add(20 * time.Second); c.server.Desks()[i].State != state; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("the desks are %+v", c.server.Desks())
		}
	}
}

func TestAllDesksRingAndTheFirstToAnswerHasTheCall(t *testing.T) {
	c := newCentre(t, 3, nil)
	caller := c.ringing()
	first, second, third := c.got(c.desks[0].Ring()), c.got(c.desks[1].Ring()), c.got(c.desks[2].Ring())
	c.got(caller.Await(180, "INVITE"))
	c.expect("ringing ?caller")
	if from, ids := second.Header.Get("From"), second.Header.Values("Call-Info"); !strings.HasPrefix(from, `"9-1-1 `+number+`" <sip:`+number+"@") || len(ids) != 2 {
		t.Errorf("the desk is shown %q, with %q", from, ids)
	}

	c.must(c.desks[1].PickUp(second, "0"))
	c.connected(caller)
	c.must(c.desks[0].StopRinging(first))
	// The third's 200 crosses our CANCEL.
	c.awaitRequest(c.desks[2].Caller, "CANCEL")
	c.must(c.desks[2].PickUp(third, "0"))
	c.awaitRequest(c.desks[2].Caller, "BYE")
	c.expect("active 02 caller call_taker02")

	c.must(c.desks[1].HangUp())
	c.awaitRequest(caller, "BYE")
	c.expect("ended released 02 -caller -call_taker02")
	for i := range c.desks {
		c.awaitDesk(i, "idle")
	}
}

func TestCallsWaitInOrderAndPastTheLimitAreRefused(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Queue.Limit = 3 })
	talking := c.call()
	var waiting []*sim.Caller
	for range 3 {
		waiting = append(waiting, c.ringing())
		c.got(waiting[len(waiting)-1].Await(180, "INVITE"))
	}
	c.got(c.ringing().Await(503, "INVITE"))
	c.must(waiting[0].GiveUp())
	c.must(talking.HangUp())
	c.awaitRequest(c.desks[0].Caller, "BYE")
	c.pickUp(c.desks[0])
	c.connected(waiting[1])
	c.expect("ended caller_hung_up 01 -caller -call_taker01; ended caller_hung_up abandoned -caller; active 01 caller call_taker01; ringing ?caller; " +
		"ended refused -caller [refused with 503: every position is busy, and 3 calls may wait (sip.queue.limit)]")
}

func TestAdministrativeCallWaitsBehindEmergencies(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Queue.Limit = 1 })
	c.call()
	admin := c.caller()
	c.must(admin.Send(strings.ReplaceAll(admin.Request("INVITE", admin.Offer("0")), "urn:service:sos", "sip:3035550100@psap.example")))
	c.got(admin.Await(180, "INVITE"))
	emergency := c.ringing()
	c.got(emergency.Await(180, "INVITE"))
	c.must(c.desks[0].HangUp())
	c.pickUp(c.desks[0])
	c.connected(emergency)
	c.expect("ended released 01 -caller -call_taker01; ringing ?caller; active 01 caller call_taker01")
}

func TestNoDeskReachable(t *testing.T) {
	c := newCentre(t, 2, nil)
	c.desks[0].Close()
	caller := c.ringing()
	c.must(c.desks[1].Reply(c.got(c.desks[1].Incoming()), 404, ""))
	for {
		m := c.got(caller.Receive())
		if strings.HasPrefix(m.Start, "SIP/2.0 503") {
			break
		} else if !strings.HasPrefix(m.Start, "SIP/2.0 100") {
			t.Fatalf("a call that no one could take got %q", m.Start)
		}
	}
	c.expect("ended refused -caller [refused with 503: no position can be reached]")
	c.got(c.caller().Ask("OPTIONS", "", 503))

	// The next call tries them all the same.
	caller = c.ringing()
	c.pickUp(c.desks[1])
	c.connected(caller)
	c.got(c.caller().Ask("OPTIONS", "", 200))
}

func TestBusyDeskIsTriedAgain(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller := c.ringing()
	c.must(c.desks[0].Reply(c.got(c.desks[0].Incoming()), 486, ""))
	c.got(caller.Await(180, "INVITE"))
	c.pickUp(c.desks[0])
	c.connected(caller)
	c.expect("active 01 caller call_taker01")
}

func TestCallerGivesUpWhileDesksRing(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller := c.ringing()
	invite := c.got(c.desks[0].Incoming())
	c.must(caller.GiveUp())
	c.expect("ended caller_hung_up abandoned -caller")
	c.must(c.desks[0].Reply(invite, 180, "")) // only now may it be cancelled
	c.must(c.desks[0].StopRinging(invite))
	c.awaitDesk(0, "idle")
}

func TestDeskThatDiesIsReplaced(t *testing.T) {
	c := newCentre(t, 2, nil)
	caller := c.call()
	c.must(c.desks[0].Play(t.Context(), tone(8, 440, 100*time.Millisecond), sim.PacketTime))
	c.desks[0].Close()
	const why = " [position 01 stopped sending audio and answering signalling, and was dropped from the call]"
	invite := c.got(c.desks[1].Ring())
	c.expect("ringing caller -call_taker01" + why)
	c.listenFor(caller, 480) // ringback
	c.must(c.desks[1].PickUp(invite, "0"))
	c.expect("active 02 caller -call_taker01 call_taker02" + why)
	c.awaitDesk(0, "unreachable")
	c.must(caller.HangUp())
	c.awaitRequest(c.desks[1].Caller, "BYE")
}

func TestByeForAFailureIsNoRelease(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller := c.call()
	c.exchange(c.desks[0].Caller, "BYE", "", []string{`Reason: Q.850;cause=102;text="RTP timeout"`})
	c.awaitDesk(0, "unreachable") // or it could take the caller again at once, and lose them again
	c.must(caller.HangUp())
	c.expect("ended caller_hung_up abandoned -caller -call_taker01 [position 01 was cut off by a failure on its side]")
}

func TestByeFromAnotherForkEndsNothing(t *testing.T) {
	c := newCentre(t, 1, nil)
	c.call()
	desk := c.desks[0]
	c.must(desk.Send(strings.Replace(desk.Request("BYE", ""), "tag=phone", "tag=other", 1)))
	c.got(desk.Await(481, "BYE"))
	c.expect("active 01 caller call_taker01")
}

func TestDeskIsHeardThoughItMayNotCall(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Allow = []Network{{netip.MustParsePrefix("127.0.0.2/32")}} })
	caller := c.callerFrom(net.IP{127, 0, 0, 2})
	c.must(caller.Send(caller.Request("INVITE", caller.Offer("0"))))
	c.pickUp(c.desks[0])
	c.connected(caller)
	c.must(c.desks[0].HangUp())
	c.expect("ended released 01 -caller -call_taker01")
}
