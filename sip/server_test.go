package sip

import (
	"bytes"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/internal/sim"
)

func TestTypingIsReportedDuringTheCall(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		b.must(c.Dial())
		b.must(c.Play(b.Context(), tones(rtp.Header{SSRC: 1, SequenceNumber: 65500, Timestamp: 1<<32 - 4000}, "HELP GA"), 2*time.Millisecond))
		b.expect(number + ` active caller:"HELP GA"`)

		// The other law, a new source, and every pair of packets swapped.
		packets := tones(rtp.Header{SSRC: 2, PayloadType: 8}, "41 ELM SK")
		for i := 0; i+1 < len(packets); i += 2 {
			packets[i], packets[i+1] = packets[i+1], packets[i]
		}
		b.must(c.Play(b.Context(), packets, 2*time.Millisecond))
		b.must(c.HangUp())
		b.expect(number + ` ended caller_hung_up caller:"HELP GA" caller:"41 ELM SK"`)
	})
}

func TestAudioIsSentInTheAgreedLaw(t *testing.T) {
	b := newBench(t, "udp", nil)
	c := b.caller()
	b.got(c.Ask("INVITE", c.Offer("18 8"), 200))
	first, err := c.Hear()
	b.must(err)
	second, err := c.Hear()
	b.must(err)
	if first.PayloadType != 8 || second.Timestamp-first.Timestamp != 160 || !bytes.Equal(first.Payload, bytes.Repeat([]byte{0xd5}, 160)) {
		t.Errorf("got %v and %v", first, second)
	}
	b.must(c.HangUp())
}

func TestCancel(t *testing.T) {
	onBoth(t, ringLong, func(b bench) {
		c := b.caller()
		ringing := b.got(c.Ask("INVITE", c.Offer("0"), 180))
		b.got(c.Ask("CANCEL", "", 200))
		if to := b.got(c.Await(487, "INVITE")).Header.Get("To"); to != ringing.Header.Get("To") || !strings.Contains(to, ";tag=") {
			b.Errorf("the 180 has To %q, and the 487 %q", ringing.Header.Get("To"), to)
		}
		b.expect(number + " ended caller_hung_up abandoned")
	})
}

func TestCancelOnTheHeelsOfItsInvite(t *testing.T) {
	b := newBench(t, "tcp", ringLong)
	const calls = 50
	for range calls {
		c := b.caller()
		b.must(c.Send(c.Request("INVITE", c.Offer("0")) + c.Request("CANCEL", "")))
		b.got(c.Await(487, "INVITE"))
	}
	b.expect(strings.TrimSuffix(strings.Repeat(number+" ended caller_hung_up abandoned; ", calls), "; "))
}

func TestCancelThatCrossesTheAnswer(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		b.got(c.Ask("INVITE", c.Offer("0"), 200))
		b.got(c.Ask("CANCEL", "", 200))
		b.must(c.Send(c.Request("ACK", "")))
		b.must(c.HangUp())
		b.expect(number + " ended caller_hung_up abandoned")
	})
}

func TestRetransmissionsMakeOneCall(t *testing.T) {
	b := newBench(t, "udp", nil)
	c := b.caller()
	invite := c.Request("INVITE", c.Offer("0"))
	b.must(c.Send(invite))
	b.must(c.Send(invite))
	first, again := b.got(c.Await(200, "INVITE")), b.got(c.Await(200, "INVITE"))
	if fmt.Sprint(first) != fmt.Sprint(again) {
		t.Errorf("the 200 was resent as %v, not %v", again, first)
	}
	bye := c.Request("BYE", "")
	for range 2 {
		b.must(c.Send(bye))
		b.got(c.Await(200, "BYE"))
	}
	b.must(c.Send(invite))
	b.got(c.Ask("OPTIONS", "", 481))
	b.expect(number + " ended caller_hung_up")
}

func TestNoAck(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		gone, talking := b.caller(), b.caller()
		b.got(gone.Ask("INVITE", gone.Offer("0"), 200))
		b.got(talking.Ask("INVITE", talking.Offer("0"), 200))
		b.must(talking.Play(b.Context(), sim.Packets(rtp.Header{}, make([]int16, 1600)), time.Millisecond))
		b.awaitRequest(gone, "BYE")
		b.expect(number + " ended no_ack; " + number + " active [the caller never confirmed our answer (no ACK), and the call is kept]")
		b.must(talking.HangUp())
	})
}

func TestLateOfferAndHold(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		if offer := b.got(c.Ask("INVITE", "", 200)).Body; !strings.Contains(offer, "RTP/AVP 0 8") {
			b.Errorf("our offer is %q", offer)
		}
		b.must(c.Send(c.Request("ACK", c.Offer("0"))))
		if answer := b.got(c.Ask("INVITE", c.Offer("0")+"a=sendonly\r\n", 200)).Body; !strings.Contains(answer, "a=recvonly") {
			b.Errorf("our answer to a hold is %q", answer)
		}
		b.must(c.Send(c.Request("ACK", "")))
		b.got(c.Ask("INVITE", c.Offer("18"), 488))
		b.must(c.Play(b.Context(), tones(rtp.Header{}, "OK"), time.Millisecond))
		b.must(c.HangUp())
		b.expect(number + ` ended caller_hung_up caller:"OK"`)
	})
}

func TestRefusedCallsAreRecorded(t *testing.T) {
	onBoth(t, func(s *Settings) { s.MaxCalls = 1 }, func(b bench) {
		first, second := b.caller(), b.caller()
		b.got(second.Ask("OPTIONS", "", 200))
		b.got(first.Ask("INVITE", first.Offer("18"), 488))
		refused := number + " ended refused [refused with 488: the caller offers no G.711 audio over RTP, or over SRTP with a key]"
		b.expect(refused)
		b.must(first.Dial()) // the same Call-ID tries again
		b.got(second.Ask("OPTIONS", "", 503))
		b.got(second.Ask("INVITE", second.Offer("0"), 503))
		b.must(first.HangUp())
		b.expect(refused + "; " + number + " ended caller_hung_up; " + number + " ended refused [refused with 503: 1 calls are up already (sip.max_calls)]")
	})
}

func TestRequestsWithoutACall(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		b.got(c.Ask("BYE", "", 481))
		if allowed := b.got(c.Ask("REGISTER", "", 405)).Header.Get("Allow"); allowed != allow {
			b.Errorf("Allow is %q", allowed)
		}
		b.expect("")
	})
}

func TestBadMessagesCostNeitherTheCallNorTheConnection(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		b.must(c.Send("\x00\xffnot SIP at all\r\n\r\n"))
		// Past sipgo's limits on what it reads and, by the routes that the 200 repeats, on what it sends.
		invite := c.Request("INVITE", c.Offer("0")+strings.Repeat("a=x:"+strings.Repeat("y", 94)+"\r\n", 400))
		routes := strings.Repeat("Record-Route: <sip:proxy.example;lr>\r\n", 50)
		b.must(c.Send("\r\n" + strings.Replace(invite, "To: <urn:service:sos>", routes+"Referred-By: bob\r\nTo: <911>", 1)))
		if answer := b.got(c.Await(200, "INVITE")); len(answer.Header.Values("Record-Route")) != 50 {
			b.Errorf("the 200 has routes %q", answer.Header.Values("Record-Route"))
		}
		b.must(c.HangUp())
		faults := []string{"it begins with an empty line", "it is a datagram of over 32 kB, which should have come by TCP", "its Referred-By header is malformed", "its To header is malformed"}
		if b.server.Endpoints()[0].Network == "tcp" {
			faults = faults[2:]
		}
		const bent = " [the INVITE bends SIP's rules: "
		b.expect(number + " ended caller_hung_up" + bent + strings.Join(faults, "]"+bent) + "]")
	})
}

func TestOtherMediaAreDeclinedWithAWarning(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		answer := b.exchange(c, "INVITE", c.Offer("0")+"m=video 5004 RTP/AVP 96\r\nm=image 5006 udptl t38\r\nm=text 0 RTP/AVP 98\r\n", nil)
		if !strings.Contains(answer.Body, "m=video 0 RTP/AVP 96\r\nm=image 0 udptl t38\r\n") {
			b.Errorf("the answer is %q", answer.Body)
		}
		b.must(c.HangUp())
		b.expect(number + " ended caller_hung_up [the caller also offers video and fax, which this centre does not take]")
	})
}

func TestLengthTooLarge(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		b.must(c.Send(strings.TrimSuffix(c.Request("INVITE", c.Offer("0")), "\n")))
		b.got(c.Await(200, "INVITE"))
		b.must(c.HangUp())
		b.expect(number + " ended caller_hung_up [the INVITE bends SIP's rules: its Content-Length is wrong]")
	})
}

func TestKeepAliveIsAnswered(t *testing.T) {
	b := newBench(t, "tcp", nil)
	conn, err := net.Dial("tcp", b.server.Endpoints()[0].Addr.String())
	b.must(err)
	defer conn.Close()
	b.must(conn.SetDeadline(time.Now().Add(20 * time.Second)))
	_, err = conn.Write([]byte("\r\n\r\n"))
	b.must(err)
	pong := make([]byte, 10)
	if n, err := conn.Read(pong); string(pong[:n]) != "\r\n" {
		t.Errorf("got %q, %v", pong[:n], err)
	}
}

func TestPanicEndsOneCall(t *testing.T) {
	b := newBench(t, "udp", nil)
	unharmed, struck := b.caller(), b.caller()
	b.must(unharmed.Dial())
	b.expect(number + " active")
	b.mu.Lock()
	b.fault = func(event call.Event) {
		if _, ok := event.(call.Attendance); ok {
			panic("a fault")
		}
	}
	b.mu.Unlock()
	b.must(struck.Dial())
	b.awaitRequest(struck, "BYE")
	b.must(unharmed.HangUp())
	b.expect(number + " ended caller_hung_up; " + number + " ended interrupted [the call was cut off by a fault in Spillway: call back]")
}

func TestCloseHangsUp(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		c := b.caller()
		answer := b.got(c.Ask("INVITE", c.Offer("0"), 200))
		b.must(c.Send(c.Request("ACK", "")))
		go b.server.Close()
		if bye := b.awaitRequest(c, "BYE"); bye.Header.Get("From") != answer.Header.Get("To") || !strings.HasSuffix(bye.Header.Get("To"), ";tag=caller") {
			b.Errorf("the BYE is of another dialog: %v", bye)
		}
		b.expect(number + " ended shutdown [the call was cut off because Spillway was stopped: call back]")
	})
}
