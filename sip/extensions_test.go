package sip

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"

	"spillway/internal/call"
	"spillway/internal/sim"
)

func TestReliableRinging(t *testing.T) {
	onBoth(t, func(s *Settings) { s.AnswerAfter = time.Second }, func(b bench) {
		c := b.caller()
		b.must(c.Send(sim.Attach(c.Request("INVITE", ""), []string{"Require: 100rel"})))
		ringing, again := b.got(c.Await(180, "INVITE")), b.got(c.Await(180, "INVITE"))
		if fmt.Sprint(ringing) != fmt.Sprint(again) || !strings.Contains(ringing.Body, "m=audio") || ringing.Header.Get("Require") != "100rel" {
			b.Errorf("the 180 is %v, and then %v", ringing, again)
		}
		b.must(c.Send(sim.Attach(c.Request("PRACK", ""), []string{"RAck: 1 1 INVITE"})))
		b.got(c.Await(481, "PRACK"))
		b.exchange(c, "PRACK", c.Offer("8"), []string{"RAck: " + ringing.Header.Get("RSeq") + " 1 INVITE"})
		if packet, _ := b.hear(c); packet.PayloadType != 8 {
			b.Errorf("the audio is not in the PRACK's law: %v", packet)
		}
		b.must(c.HangUp())
	})
}

func TestDeskWithReliableRingingAndASessionTimer(t *testing.T) {
	c := newCentre(t, 1, nil)
	caller, desk := c.ringing(), c.desks[0]
	invite := c.got(desk.Incoming())
	c.must(desk.Reply(invite, 183, desk.Offer("0"), "Require: 100rel", "RSeq: 7"))
	if rack := c.awaitRequest(desk.Caller, "PRACK").Header.Get("RAck"); rack != "7 1 INVITE" {
		t.Errorf("RAck is %q", rack)
	}
	c.must(desk.Reply(invite, 200, "", "Session-Expires: 1;refresher=uac", "Record-Route: <sip:far.example;lr>, <sip:near.example;lr>"))
	c.connected(caller)
	refresh := c.got(desk.Incoming())
	if got := fmt.Sprint(refresh.Header["Route"], refresh.Header["Cseq"]); got != "[<sip:near.example;lr> <sip:far.example;lr>] [3 INVITE]" || refresh.Body != invite.Body {
		t.Errorf("the refresh is %v", refresh)
	}
	c.must(desk.PickUp(refresh, "0"))
	c.expect("active 01 caller call_taker01")
}

func TestSessionTimers(t *testing.T) {
	const expired = number + " ended session_expired [the far end stopped sending audio and let its session timer run out: call back]"
	t.Run("theirs to refresh", func(t *testing.T) {
		t.Parallel()
		b := newBench(t, "udp", nil)
		c, asks := b.caller(), []string{"Supported: timer", "Session-Expires: 3"}
		answer := b.exchange(c, "INVITE", c.Offer("0"), asks)
		if got := fmt.Sprint(answer.Header["Session-Expires"], answer.Header["Require"]); got != "[3;refresher=uac] [timer]" {
			t.Errorf("the answer has %s", got)
		}
		b.exchange(c, "UPDATE", "", asks)
		b.must(c.Play(t.Context(), tone(0, 300, 3*time.Second), sim.PacketTime))
		b.awaitRequest(c, "BYE")
		b.expect(strings.Replace(expired, "[", "[the session timer of the caller has run out, and the call is kept for as long as its audio comes] [", 1))
	})
	t.Run("ours to refresh", func(t *testing.T) {
		t.Parallel()
		b := newBench(t, "tcp", nil)
		c := b.caller()
		answer := b.exchange(c, "INVITE", c.Offer("0"), []string{"x: 1", "Allow: INVITE,UPDATE"})
		if got := fmt.Sprint(answer.Header["Session-Expires"], answer.Header["Require"]); got != "[1;refresher=uas] []" {
			t.Errorf("the answer has %s", got)
		}
		for _, status := range []int{200, 491, 200, 481} {
			b.must(c.Reply(b.got(c.Expect("UPDATE")), status, ""))
		}
		b.awaitRequest(c, "BYE")
		b.expect(expired)
	})
}

func TestSRTPAndItsReports(t *testing.T) {
	t.Parallel()
	b := newBench(t, "udp", nil)
	c, secret := b.caller(), bytes.Repeat([]byte("key"), 10)
	written := base64.StdEncoding.EncodeToString(secret)
	control, err := net.ListenPacket("udp", "127.0.0.1:0")
	b.must(err)
	defer control.Close()
	offer := strings.Replace(c.Offer("0"), "AVP", "SAVP", 1) + fmt.Sprintf("a=rtcp:%d\r\na=crypto:4 AES_CM_128_HMAC_SHA1_80 inline:%s\r\n", control.LocalAddr().(*net.UDPAddr).Port, written)
	found := regexp.MustCompile(`RTP/SAVP 0(?s:.*)a=crypto:4 AES_CM_128_HMAC_SHA1_80 inline:(\S{40})`).FindStringSubmatch(b.exchange(c, "INVITE", offer, nil).Body)
	if found == nil {
		t.Fatal("the answer has no key")
	}
	context := func(key []byte) *srtp.Context {
		c, err := srtp.CreateContext(key[:16], key[16:], srtp.ProtectionProfileAes128CmHmacSha1_80)
		b.must(err)
		return c
	}
	theirSecret, _ := base64.StdEncoding.DecodeString(found[1])
	ours, theirs := context(secret), context(theirSecret)

	b.must(c.Play(t.Context(), tones(rtp.Header{SSRC: 5}, "FORGED"), time.Millisecond))
	packets := tones(rtp.Header{SSRC: 5}, "HELP")
	for i := range packets {
		packets[i], err = ours.EncryptRTP(nil, packets[i], nil)
		b.must(err)
	}
	b.must(c.Play(t.Context(), packets, time.Millisecond))
	b.expect(number + ` active caller:"HELP"`)
	packet, _ := b.hear(c)
	sealed, _ := packet.Marshal()
	if plain, err := theirs.DecryptRTP(nil, sealed, nil); err != nil || !bytes.Equal(plain[12:], bytes.Repeat([]byte{0xff}, 160)) {
		t.Errorf("our audio opens as %x, %v", plain, err)
	}

	b.must(c.HangUp())
	b.must(control.SetDeadline(time.Now().Add(20 * time.Second)))
	for heardOf, buf := false, make([]byte, 1500); !heardOf; {
		n, _, err := control.ReadFrom(buf)
		b.must(err)
		plain, err := theirs.DecryptRTCP(nil, buf[:n], nil)
		b.must(err)
		compound, err := rtcp.Unmarshal(plain)
		b.must(err)
		report := compound[0].(*rtcp.SenderReport)
		heardOf = report.SSRC == packet.SSRC && len(report.Reports) == 1 && report.Reports[0].SSRC == 5 && int(report.Reports[0].LastSequenceNumber) == len(packets)-1
	}
	if b.server.Close(); strings.Contains(b.raw.String(), written) {
		t.Error("the journal has the key")
	}
}

func TestTestCallsReachNoDesk(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Name, s.MaxTestCalls = "Sample County", 1 })
	c.retell(func(r call.Record) string { return fmt.Sprint(r.Test, " ", whoIsOn(r)) })
	dial := func(uri, attributes string) *sim.Caller {
		caller := c.caller()
		invite := sim.Attach(caller.Request("INVITE", caller.Offer("0")+attributes), nil, sim.Circle(38.5, -104.5, 9))
		c.must(caller.Send(strings.Replace(invite, "urn:service:sos", uri, 1)))
		return caller
	}
	first := dial("urn:service:test.sos.fire", "a=loopback:rtp-media-loopback\r\na=loopback-source\r\n")
	answer := c.got(first.Await(200, "INVITE"))
	c.must(first.Send(first.Request("ACK", "")))
	for _, want := range []string{"a=loopback-mirror", "text/plain", "Sample County\r\nurn:service:test.sos.fire\r\n38.5 -104.5 within 9 m\r\n"} {
		if !strings.Contains(answer.Body, want) {
			t.Errorf("the answer lacks %q: %s", want, answer.Body)
		}
	}
	c.got(dial("test:sos", "").Await(486, "INVITE"))

	packets := tone(0, 317, 100*time.Millisecond)
	c.must(first.Play(t.Context(), packets, time.Millisecond))
	for _, sent := range packets[:mirrored] {
		if packet, _ := c.hear(first); !bytes.Equal(packet.Payload, sent[12:]) {
			t.Errorf("%x came back as %x", sent, packet.Payload)
		}
	}
	c.awaitRequest(first, "BYE")
	c.expect("true ended released -caller; true ended refused -caller [refused with 486: 1 test calls are up already (sip.max_test_calls)]")
	if state := c.server.Desks()[0].State; state != "idle" {
		t.Errorf("the desk is %s", state)
	}
}

func TestDialogThatReplacesOneOfOurs(t *testing.T) {
	c := newCentre(t, 1, nil)
	old := c.ringing()
	c.pickUp(c.desks[0])
	_, tag, _ := strings.Cut(c.got(old.Await(200, "INVITE")).Header.Get("To"), ";tag=")
	c.must(old.Send(old.Request("ACK", "")))

	c.got(c.leg(number, []string{"Replaces: " + old.CallID + ";from-tag=caller;to-tag=guessed"}).Await(180, "INVITE"))
	fresh := c.leg(number, []string{"Replaces: " + old.CallID + ";from-tag=caller;to-tag=" + tag})
	c.connected(fresh)
	c.awaitRequest(old, "BYE")
	c.expect("active 01 -caller call_taker01 caller; ringing ?caller")
	c.hum(fresh, 0, 300)
	c.listenFor(c.desks[0].Caller, 300)
}

func TestFarEndThatMovesIsFollowed(t *testing.T) {
	t.Parallel()
	b := newBench(t, "udp", nil)
	c, standby := b.caller(), b.caller()
	b.must(c.Dial())
	b.must(standby.Send(strings.Replace(c.Request("UPDATE", ""), "Contact: <sip:", "Contact: <sip:standby", 1)))
	b.got(c.Await(200, "UPDATE"))
	b.must(b.server.Release("1"))
	if bye := b.awaitRequest(standby, "BYE"); !strings.HasPrefix(bye.Start, "BYE sip:standby") {
		t.Errorf("the BYE is %q", bye.Start)
	}
}

func TestMissingIDsAreMade(t *testing.T) {
	t.Parallel()
	b := newBench(t, "udp", func(s *Settings) { s.Domain = "psap.example" })
	unique := regexp.MustCompile(`:[A-Z0-9]{26}:`)
	b.retell(func(r call.Record) string { return unique.ReplaceAllString(r.CallID+" "+r.IncidentID, ":*:") })
	c := b.leg(number, []string{i3Call})
	b.connected(c)
	b.must(c.HangUp())
	b.expect("urn:emergency:uid:callid:0123456789:esinet.example urn:emergency:uid:incidentid:*:psap.example")
}
