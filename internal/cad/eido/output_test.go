package eido

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"spillway/internal/call"
)

func TestCallsWaitForASubscriber(t *testing.T) {
	onBench(t, func(b *bench) {
		b.revise("a", call.Active)
		b.revise("b", call.Ringing)
		b.revise("a", call.Ended)
		b.revise("b", call.Active)
		pass(time.Minute)
		if b.expectOwed(4); b.courier.Status().Alarm != errNoSubscriber.Error() {
			b.Errorf("the status is %+v", b.courier.Status())
		}

		c := b.subscribed(always(200), "")
		c.expect(granted, "[b2]", "[a1]", "[a2]") // and never b1
		b.revise("b", call.Ended)
		c.expect("[b3]")
		if b.expectOwed(0); b.courier.Status().State != "up" {
			b.Errorf("the status is %+v", b.courier.Status())
		}
		b.stop()
		c.expect("terminate", "closed")
	})
}

func TestWhatWasNotConfirmedGoesToTheNextSubscriber(t *testing.T) {
	for name, test := range map[string]struct {
		status int
		then   func(*client)
	}{
		"no answer":    {0, func(c *client) { pass(15 * time.Second); c.expect("[a1]", "terminate") }},
		"its failure":  {503, func(c *client) { c.expect("[a1]", "terminate") }},
		"a disconnect": {0, func(c *client) { _ = c.conn.CloseNow() }},
		"unsubscribed": {0, func(c *client) { c.send(`{"unsubscribe":{"requestId":"u","subscriptionId":"$ID"}}`) }},
	} {
		t.Run(name, func(t *testing.T) {
			onBench(t, func(b *bench) {
				c := b.subscribed(always(200), "")
				c.expect(granted, "[]")
				c.answerWith(always(test.status))
				b.revise("a", call.Ended)
				pass(moment)
				test.then(c)
				b.expectOwed(1)
				b.subscribed(always(200), "").expect(granted, "[]", "[a1]")
				b.expectOwed(0)
			})
		})
	}
}

func TestPongConfirmsForAClientThatNeverAnswers(t *testing.T) {
	onBench(t, func(b *bench) {
		b.revise("a", call.Ended)
		c := b.subscribed(always(0), "")
		b.expectOwed(1)
		pass(5 * time.Second)
		b.expectOwed(0)
		b.revise("b", call.Ended)
		b.expectOwed(0)
		pass(10 * time.Minute)
		c.expect(granted, "[]", "[a1]", "[b1]")
	})
	onBench(t, func(b *bench) {
		b.revise("a", call.Ended)
		c := b.subscribed(always(0), "")
		pass(15 * time.Second)
		c.expect(granted, "[]", "[a1]", "terminate")
		b.expectOwed(1)
	}, func(s *Settings) { s.RequireResponse = true })
}

func TestWrittenIsNotConfirmed(t *testing.T) {
	onBench(t, func(b *bench) {
		b.revise("a", call.Ended)
		c := b.connectDeaf(path101)
		c.subscribe("")
		for range 3 { // the response, the empty event and the call, but never the ping
			if _, _, err := c.conn.Read(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
		pass(time.Minute)
		b.expectOwed(1)
	})
}

func TestRefusedCallIsSetAsideAndBlocksNoOther(t *testing.T) {
	onBench(t, func(b *bench) {
		b.revise("a", call.Active)
		b.revise("b", call.Active)
		c := b.subscribed(func(event string) int {
			if strings.Contains(event, "a") {
				return 400
			}
			return 200
		}, "")
		b.revise("a", call.Ended)
		c.expect(granted, "[a1 b1]", "[a1]", "[b1]", "[a2]")
		if b.expectOwed(0); len(b.courier.SetAside()) != 1 {
			b.Fatalf("set aside are %+v", b.courier.SetAside())
		}

		c.answerWith(always(200))
		if err := b.courier.Resend(""); err != nil {
			b.Fatal(err)
		}
		pass(time.Second)
		if c.expect("[a2]"); len(b.courier.SetAside()) != 0 {
			b.Errorf("set aside are %+v", b.courier.SetAside())
		}
	})
}

func TestSlowSubscribersDelayNoOther(t *testing.T) {
	onBench(t, func(b *bench) {
		b.connectDeaf(path101).subscribe("")
		slow, quick := b.subscribed(always(0), ""), b.subscribed(always(200), "")
		for i := range maxBehind + 1 {
			b.revise(fmt.Sprint("c", i), call.Ended)
		}
		b.expectOwed(0)
		if n := len(quick.news()); n != 2+maxBehind+1 {
			b.Errorf("the quick one heard %d messages", n)
		}
		if heard := slow.news(); heard[len(heard)-1] != "terminate" {
			b.Errorf("the slow one last heard %q", heard[len(heard)-1])
		}
	})
}

func TestLiveCallPassesABacklog(t *testing.T) {
	onBench(t, func(b *bench) {
		for i := range 600 {
			b.revise(fmt.Sprint("c", i), call.Ended)
		}
		c := b.subscribed(always(0), "")
		b.revise("live", call.Ringing)
		pass(6 * time.Second)
		if place := slices.Index(c.news(), "[live1]"); place < 0 || place > window+1 {
			b.Errorf("the live call is message %d", place)
		}
		b.expectOwed(0)
	})
}

func TestMaxRateMergesAndKeepsTheLast(t *testing.T) {
	onBench(t, func(b *bench) {
		c := b.subscribed(always(200), `,"maxRate":30`)
		b.revise("a", call.Ringing)
		b.revise("b", call.Active)
		b.revise("a", call.Active)
		b.revise("a", call.Ended)
		pass(29 * time.Second)
		c.expect(granted, "[]")
		b.expectOwed(4)
		pass(time.Second)
		c.expect("[b1 a3]")
		b.expectOwed(0)

		b.revise("b", call.Active)
		pass(moment)
		c.subscribe(`,"subscriptionId":"$ID","maxRate":0`)
		b.revise("b", call.Ended)
		c.expect(granted, "[b2]", "[b3]")
	})
}

func TestMinRateBreaksASilence(t *testing.T) {
	onBench(t, func(b *bench) {
		c := b.subscribed(always(200), `,"minRate":10`)
		pass(8 * time.Second)
		b.revise("a", call.Active)
		pass(9 * time.Second)
		c.expect(granted, "[]", "[a1]")
		pass(11 * time.Second)
		c.expect("[]", "[]")
	})
}

func TestExpiryAndRenewal(t *testing.T) {
	onBench(t, func(b *bench) {
		c := b.subscribed(always(200), `,"expires":60`)
		pass(50 * time.Second)
		c.subscribe(`,"subscriptionId":"$ID","expires":9000000000000000000`)
		pass(time.Hour - time.Second)
		c.expect(granted, "[]", granted)
		pass(time.Second)
		c.subscribe(`,"subscriptionId":"$ID"`)
		c.expect("terminate", "subscribeResponse 481 r")
		pass(maxEmpty)
		c.expect("closed")
	})
}

func TestSubscriptionToOneIncident(t *testing.T) {
	onBench(t, func(b *bench) {
		b.revise("a", call.Active)
		b.revise("b", call.Active)
		c := b.subscribed(always(200), `,"requestSubType":"single","incidentId":"incident-a"`)
		b.revise("b", call.Active)
		b.revise("a", call.Ended)
		pass(moment)
		c.expect(granted, "[a1]", "[a2]")
		b.expectOwed(4) // it confirms nothing for the CAD that is down

		c.subscribe("")
		pass(moment)
		c.expect(granted, "[b2]", "[a1]", "[a2]") // to the second subscription alone
		c.send(`{"unsubscribe":{"requestId":"u","subscriptionId":"$ID"}}`)
		b.revise("b", call.Ended)
		pass(moment)
		c.expect("unsubscribeResponse 200 u")
	})
}

func TestNoEventIsOverTheLimit(t *testing.T) {
	onBench(t, func(b *bench) {
		for _, id := range []string{"a", "b", "c"} {
			b.revise(id, call.Active, strings.Repeat("HELP ", 5000))
		}
		b.revise("d", call.Active, strings.Repeat("<", 3*maxMessage))
		b.subscribed(always(200), "").expect(granted, "[a1 b1]", "[c1]", "[d1]") // the client closes at a longer one
	})
}

func TestStopDoesNotWaitForADeadSubscriber(t *testing.T) {
	onBench(t, func(b *bench) {
		b.connectDeaf(path101).subscribe("")
		b.connectDeaf(path101)
		began := time.Now()
		if b.stop(); time.Since(began) > farewell {
			b.Errorf("it took %v", time.Since(began))
		}
	})
}

func TestHandshakes(t *testing.T) {
	ours := []string{"other", subprotocol}
	onBench(t, func(b *bench) {
		for _, test := range []struct {
			url, origin string
			protocols   []string
			want        int
		}{
			{"localhost/IncidentData", "", ours, 404},
			{"localhost" + path101, "", nil, 400},
			{"localhost" + path101, "https://page.example", ours, 403},
			{"localhost" + path101, "null", ours, 403},
			{"page.example" + path101, "http://page.example", ours, 403},
			{"localhost" + path101, "http://localhost", ours, 101},
			{"[::1]:8912" + path11, "", ours, 101},
			{"127.0.0.1" + path101, "", ours, 503},
		} {
			options := websocket.DialOptions{Subprotocols: test.protocols, HTTPHeader: map[string][]string{"Origin": {test.origin}}}
			if _, got := b.dial("ws://"+test.url, options); got != test.want {
				b.Errorf("%+v: got %d", test, got)
			}
		}
	}, func(s *Settings) { s.MaxSockets = 2 })
}
