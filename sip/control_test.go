package sip

import (
	"fmt"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

func TestTransferByConferenceTakesTheLocationAlong(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller := c.caller()
	c.must(caller.Send(sim.Attach(caller.Request("INVITE", caller.Offer("0")), nil, sim.Circle(38.5, -104.5, 9), sim.Crash("c@car.example", 50))))
	c.pickUp(c.desks[0])
	c.connected(caller)
	c.retell(func(r call.Record) string { r.Warnings = nil; return whoIsOn(r) })

	c.must(c.server.Transfer("1", "(303) 555-0111"))
	invite := c.got(c.gateway.Incoming())
	if !strings.HasPrefix(invite.Start, "INVITE sip:+13035550111@") || invite.Header.Get("Geolocation") != "<cid:location@network.example>" ||
		!strings.Contains(invite.Body, "38.500000") || strings.Contains(invite.Body, "Roadster") {
		t.Errorf("the agency gets %v", invite)
	}
	c.must(c.gateway.Reply(invite, 415, ""))
	if invite = c.got(c.gateway.Ring()); invite.Header.Get("Content-Type") != "application/sdp" {
		t.Errorf("a phone that takes no location gets %v", invite)
	}
	c.must(c.desks[0].HangUp()) // without waiting for the answer
	c.listenFor(caller, 480)
	c.must(c.gateway.PickUp(invite, "0"))
	c.expect("active 01 vehicle -call_taker01 agency to:3035550111")
	c.must(c.gateway.HangUp())
	c.awaitRequest(caller, "BYE")
}

func TestCallerIsNeverLeftAlone(t *testing.T) {
	for name, tc := range map[string]struct {
		leave func(centre, *sim.Caller)
		want  string
	}{
		"on hold": {func(c centre, _ *sim.Caller) {
			c.must(c.server.Hold("1", true))
			c.must(c.desks[0].HangUp())
		}, ""},
		"by a transfer that fails": {func(c centre, _ *sim.Caller) {
			c.must(c.server.Transfer("1", "3035550111"))
			invite := c.got(c.gateway.Ring())
			c.must(c.desks[0].HangUp())
			c.must(c.gateway.Reply(invite, 486, ""))
		}, " -agency [sip:+13035550111@127.0.0.1 did not answer: it refused with 486]"},
		"by a REFER that fails": {func(c centre, caller *sim.Caller) {
			c.must(c.server.Refer("1", "sip:psap.example"))
			c.must(caller.Reply(c.got(caller.Expect("REFER")), 202, ""))
			c.must(c.desks[0].HangUp())
			c.notify(caller, 503)
		}, " [the transfer to sip:psap.example failed: the other side refused with 503]"},
		"by the release of its desk": {func(c centre, _ *sim.Caller) {
			c.must(c.server.ReleaseParty("1", 1))
			c.awaitRequest(c.desks[0].Caller, "BYE")
		}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCentre(t, 1, nil)
			tc.leave(c, c.call())
			c.got(c.desks[0].Ring())
			c.expect("ringing caller -call_taker01" + tc.want)
		})
	}
}

func TestHoldEndsWithTheDeskThatTransferred(t *testing.T) {
	c := newCentre(t, 1, nil)
	c.call()
	c.must(c.server.Hold("1", true))
	c.must(c.server.Transfer("1", "3035550111"))
	c.pickUp(c.gateway)
	c.expect("active 01 held caller call_taker01 agency to:3035550111")
	c.must(c.desks[0].HangUp())
	c.expect("active 01 caller -call_taker01 agency to:3035550111")
}

func (b bench) notify(c *sim.Caller, status int) {
	b.Helper()
	notify := sim.Attach(c.Request("NOTIFY", fmt.Sprintf("SIP/2.0 %d Simulated\r\n", status)), []string{"Event: refer"})
	b.must(c.Send(strings.Replace(notify, "application/sdp", "message/sipfrag", 1)))
	b.got(c.Await(200, "NOTIFY"))
}

func TestTransferByREFER(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Gateway = Target{} })
	caller := c.call()
	c.must(c.server.Refer("1", "303-555-0111"))
	refer := c.got(caller.Expect("REFER"))
	if to := refer.Header.Get("Refer-To"); to != "<tel:+13035550111>" {
		t.Errorf("Refer-To is %q", to)
	}
	c.must(caller.Reply(refer, 202, ""))
	c.notify(caller, 100)
	c.expect("active 01 caller call_taker01")
	c.notify(caller, 200)
	c.awaitRequest(caller, "BYE")
	c.awaitRequest(c.desks[0].Caller, "BYE")
	c.expect("ended transferred 01 -caller -call_taker01 to:3035550111")
}

func TestOnlyADeskCanUseItsTransferKey(t *testing.T) {
	c := newCentre(t, 2, nil)
	caller, desk := c.call(), c.desks[0].Caller
	referTo := []string{"Refer-To: <sip:02@" + c.server.Endpoints()[0].Addr.String() + ">"}
	c.must(caller.Send(sim.Attach(caller.Request("REFER", ""), referTo)))
	c.got(caller.Await(403, "REFER"))

	c.must(desk.Send(sim.Attach(desk.Request("REFER", ""), []string{"Refer-To: <" + c.desks[0].URI() + ">"})))
	c.got(desk.Await(403, "REFER"))
	c.retell(func(r call.Record) string { return fmt.Sprint(r.Warnings) })
	c.expect("[the transfer from position 01 failed: position 01 is busy]")
	c.retell(func(r call.Record) string { r.Warnings = nil; return whoIsOn(r) })

	c.must(desk.Send(sim.Attach(desk.Request("REFER", ""), referTo)))
	c.got(desk.Await(202, "REFER"))
	c.pickUp(c.desks[1])
	for !strings.HasPrefix(c.awaitRequest(desk, "NOTIFY").Body, "SIP/2.0 200 OK") {
		c.expect("active 01 caller call_taker01 call_taker02 to:02")
	}
	c.must(desk.HangUp())
	c.expect("active 02 caller -call_taker01 call_taker02 to:02")
}

func TestOpenLineIsKeptForItsMonitor(t *testing.T) {
	c := newCentre(t, 2, nil)
	caller := c.call()
	c.must(c.server.AddParty("1", "02", true))
	c.pickUp(c.desks[1])
	c.must(c.desks[0].HangUp())
	c.expect("active 01 caller -call_taker01 call_taker02")
	c.listenFor(caller) // no sound gives a caller away
	c.must(c.desks[1].HangUp())
	c.awaitRequest(caller, "BYE")
}

func TestCallBack(t *testing.T) {
	for status, want := range map[int]string{
		200: "ended released 01 -call_taker01 -caller",
		486: "ended busy 01 -call_taker01 -caller [the caller did not answer: it refused with 486]",
		480: "ended no_answer 01 -call_taker01 -caller [the caller did not answer: the phone rang out or is not available (480)]",
	} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			c := newCentre(t, 1, func(s *Settings) { s.Number = "3035550100" })
			id, err := c.server.CallBack(call.Outgoing{Number: number}, "")
			c.must(err)
			if _, err := c.server.CallBack(call.Outgoing{Number: number}, "01"); err == nil {
				t.Error("a desk that rings for one call back was given another")
			}
			c.pickUp(c.desks[0])
			invite := c.got(c.gateway.Ring())
			got := fmt.Sprint(invite.Start[:24], invite.Header["Priority"], invite.Header["Resource-Priority"], invite.Header.Get("From")[:16])
			if got != "INVITE sip:+1"+number+"@[psap-callback] [esnet.0]<sip:3035550100@" {
				t.Errorf("the INVITE has %s", got)
			}
			c.expect("ringing 01 call_taker01 ?caller")
			c.listenFor(c.desks[0].Caller, 480)

			if status == 200 {
				c.must(c.gateway.PickUp(invite, "0"))
				c.expect("active 01 call_taker01 caller")
				c.must(c.server.Release(id))
				c.awaitRequest(c.gateway.Caller, "BYE")
			} else {
				c.must(c.gateway.Reply(invite, status, ""))
			}
			c.awaitRequest(c.desks[0].Caller, "BYE")
			c.expect(want)
		})
	}
}

func TestWhatCannotBeDone(t *testing.T) {
	c := newCentre(t, 1, nil)
	c.call()
	c.got(c.ringing().Await(180, "INVITE"))
	for want, err := range map[string]error{
		"position 01 is busy":    c.server.AddParty("1", "01", false),
		"not a position's name":  c.server.AddParty("1", "fire", false),
		"write a SIP URI":        c.server.Transfer("1", "sip:a@b\r\nX: y"),
		"cannot reach a":         c.server.Refer("1", "01"),
		"party 7 is not on":      c.server.ReleaseParty("1", 7),
		"not an answered":        c.server.Release("2"),
		"not an answered SIP ca": c.server.Hold("2", true),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	c.expect("active 01 caller call_taker01; ringing ?caller")
}
