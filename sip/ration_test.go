package sip

import (
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/time/rate"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

type rawCounter struct {
	Reporter
	kept int
}

func (r *rawCounter) Raw(string, string, []byte) { r.kept++ }

func TestAFloodIsRefusedAndShutsOutNothingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &rawCounter{}
		s := &Server{out: out, log: slog.New(slog.DiscardHandler), directory: newDirectory(), mark: "@ours", rations: newRations()}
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
			for n := range rationBurst {
				expect(flooder, method, fmt.Sprint(n), "taken")
			}
			expect(flooder, method, "more", refused)
		}
		if expect(flooder, "ACK", "more", ""); out.kept != 2*rationBurst {
			t.Errorf("%d messages were journalled", out.kept)
		}
		expect(flooder, "OPTIONS", "probe", "taken")
		expect(flooder, "INVITE", "up", "taken")
		expect(flooder, "BYE", "up", "taken")
		expect(flooder, "BYE", "1@ours", "taken")

		taken := 0
		for n := range byte(100) { // a few may have the flooder's share
			if fate(netip.AddrPortFrom(netip.AddrFrom4([4]byte{198, 51, 100, n}), 5060), "INVITE", "other") == "taken" {
				taken++
			}
		}
		if taken < 90 {
			t.Errorf("%d of 100 other hosts could call", taken)
		}
		time.Sleep(time.Second)
		expect(flooder, "INVITE", "later", "taken")
	})
}

func TestLettersShareARevisionOnlyWhenManyAreTyped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, told := time.Now(), make(chan string, 9)
		n := &news{letters: rate.NewLimiter(0, 1)}
		n.wake = func() {
			go func() {
				for _, event := range n.collect() {
					if typing, ok := event.(call.Typing); ok {
						told <- fmt.Sprint(typing.Messages[0].Text, " ", time.Since(began))
					}
				}
			}()
		}
		for _, text := range []string{"H", "HE", "HEL", "HELP"} {
			n.post(call.Typing{Messages: []call.Message{{Text: text}}})
			time.Sleep(100 * time.Millisecond)
		}
		n.post(call.Pressed{})
		for _, want := range []string{"H 0s", "HEL 280ms", "HELP 400ms"} {
			if got := <-told; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		time.Sleep(letterWait)
	})
}
