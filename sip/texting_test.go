package sip

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/internal/sim"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
	"spillway/sip/internal/rtt"
	"spillway/tty"
)

func whoSaidWhat(r call.Record) string {
	words := []string{string(r.Kind), string(r.State), string(r.EndReason)}
	for _, m := range r.Transcript {
		words = append(words, fmt.Sprintf("%s/%s:%q", m.From, m.Via, m.Text), string(m.Delivery))
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func TestMessagesOfOneSenderAreOneSession(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		b.retell(whoSaidWhat)
		first, again, other := b.caller(), b.caller(), b.caller()
		message := strings.Replace(first.Request("MESSAGE", "<b>help"), "application/sdp", "text/plain", 1)
		for range 2 {
			b.must(first.Send(message))
			b.got(first.Await(200, "MESSAGE"))
		}
		b.must(again.Text("41 Elm 🔥"))
		b.must(other.Text("mine", "P-Asserted-Identity: <tel:+13035550100>"))

		b.must(b.server.Say("1", "", "Coming", false))
		if reply := b.awaitRequest(first, "MESSAGE"); reply.Body != "Coming" || !strings.HasPrefix(reply.Start, "MESSAGE sip:+1"+number+"@") {
			b.Errorf("the reply is %v", reply)
		}
		b.must(b.server.EndText("1", "", ""))
		b.must(first.Reply(b.got(first.Expect("MESSAGE")), 404, ""))
		const ended = `text ended released caller/sms:"<b>help" caller/sms:"41 Elm 🔥" call_taker/sms:"Coming" delivered system/sms:"Closed." failed; text active caller/sms:"mine"`
		b.expect(ended)
		b.must(first.Text("wait"))
		b.expect(ended + `; text active caller/sms:"wait"`)
	})
}

// page sends a MESSAGE, with each pair of changes made to it.
func (b bench) page(from *sim.Caller, content string, changes ...string) {
	b.Helper()
	b.must(from.Send(strings.NewReplacer(append(changes, "application/sdp", "text/plain")...).Replace(from.Request("MESSAGE", content))))
	b.got(from.Await(200, "MESSAGE"))
}

func TestMessagesThatAreNotOneSession(t *testing.T) {
	onBoth(t, nil, func(b bench) {
		b.retell(whoSaidWhat)
		b.page(b.caller(), "<imdn/>", "application/sdp", "message/imdn+xml")
		b.page(b.caller(), "a test", "MESSAGE urn:service:sos", "MESSAGE urn:service:test.sos")
		b.page(b.caller(), "fire")
		for _, texter := range []string{"3035550101", "3035550102"} {
			b.page(b.caller(), "From: <tel:+1"+texter+">\r\n\r\nContent-Type: text/plain\r\n\r\n"+texter, "application/sdp", "message/cpim", "+1"+number, "smsgw")
		}
		b.expect(`text active caller/sms:"a test"; text active caller/sms:"fire"; text active caller/sms:"3035550101"; text active caller/sms:"3035550102"`)
	})
}

func TestCommandsNeverGoToTheGateway(t *testing.T) {
	t.Parallel()
	rules := patient
	rules.Text.CommandsByMessage, rules.Text.Commands.Locate = true, "#L"
	if err := rules.Text.Gateway.UnmarshalText([]byte("sip:127.0.0.1:9")); err != nil {
		t.Fatal(err)
	}
	b := newBenchWith(t, "udp", nil, rules)
	centre := b.caller()
	b.must(centre.Text("help"))
	if got := b.awaitRequest(centre, "MESSAGE").Body; got != "#L" {
		t.Errorf("the control centre got %q", got)
	}
}

func TestTextsDoNotKeepCallsOut(t *testing.T) {
	t.Parallel()
	rules := patient
	rules.Text.MaxSessions = 1
	b := newBenchWith(t, "udp", func(s *Settings) { s.MaxCalls = 1 }, rules)
	b.retell(whoSaidWhat)
	session := b.caller()
	offer := strings.Replace(session.Offer("0"), "m=audio", "m=message 9 TCP/MSRP *\r\na=path:msrp://127.0.0.1:9/a;tcp\r\nx=", 1)
	if answer := b.exchange(session, "INVITE", offer, nil).Body; !strings.Contains(answer, "a=path:msrp://127.0.0.1:") {
		t.Errorf("the answer is %q", answer)
	}
	if err := b.caller().Text("help"); err == nil || !strings.Contains(err.Error(), "503") {
		t.Errorf("a session too many gets %v", err)
	}
	voice := b.caller()
	b.must(voice.Dial())
	b.must(voice.Text("within the call"))
	b.expect(`text active; text ended refused; unknown active caller/sms:"within the call"`)
	b.must(session.HangUp())
	b.must(voice.HangUp())
}

func TestATextThatAByeOvertakesIsKept(t *testing.T) {
	t.Parallel()
	b := newBench(t, "tcp", nil)
	b.retell(whoSaidWhat)
	session, err := sim.TextCentre{}.Open(b.caller(), nil)
	b.must(err)
	t.Cleanup(session.Close)
	b.got(session.Ask("OPTIONS", "", 200)) // so the ACK has been dealt with

	// The call's goroutine is held until the BYE, and behind it the text, are in its mailbox.
	bye, said := session.Request("BYE", ""), make(chan error, 1)
	b.must(b.server.errand("1", func(c *conference) error {
		awaitErrands := func(n int) {
			for waiting := 0; waiting < n; {
				<-c.bell
				c.mu.Lock()
				waiting = len(c.errands)
				c.mu.Unlock()
			}
		}
		if err := session.Send(bye); err != nil {
			return err
		}
		awaitErrands(1)
		go func() { said <- session.Say("41 Elm") }()
		awaitErrands(2)
		c.post(func() {}) // to ring the bell again
		return nil
	}))
	b.must(<-said)
	b.got(session.Await(200, "BYE"))
	b.expect(`text ended caller_hung_up caller/sms:"41 Elm"`)
}

// keys is a party's real-time text.
type keys struct {
	bench
	conn   *net.UDPConn
	to     *net.UDPAddr
	sender *rtt.Sender
	clock  time.Duration
	ear    textEar
}

func (b bench) newKeys() *keys {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IP{127, 0, 0, 1}})
	b.must(err)
	b.Cleanup(func() { conn.Close() })
	k := &keys{bench: b, conn: conn, sender: rtt.NewSender()}
	k.sender.Expect(98, 100, 100)
	k.ear.Expect(98, 100)
	return k
}

func (k *keys) media() string {
	return fmt.Sprintf("m=text %d RTP/AVP 100 98\r\na=rtpmap:98 t140/1000\r\na=rtpmap:100 red/1000\r\na=fmtp:100 98/98/98\r\n", k.conn.LocalAddr().(*net.UDPAddr).Port)
}

func (k *keys) aim(description string) {
	k.to = net.UDPAddrFromAddrPort(body.ParseSDP([]byte(description)).Text.Addr)
}

// write sends each piece in a packet of its own, and loses those that are in brackets.
func (k *keys) write(pieces ...string) {
	for _, piece := range append(pieces, "", "") {
		k.sender.Add(strings.Trim(piece, "()"))
		k.clock += 300 * time.Millisecond
		if packet := k.sender.Next(k.clock); packet != nil && !strings.HasPrefix(piece, "(") {
			_, err := k.conn.WriteToUDP(packet, k.to)
			k.must(err)
		}
	}
}

func (k *keys) read(want string) {
	k.Helper()
	k.must(k.conn.SetReadDeadline(time.Now().Add(20 * time.Second)))
	for buf, got := make([]byte, 1500), ""; got != want; {
		n, err := k.conn.Read(buf)
		if err != nil {
			k.Fatalf("read %q, want %q", got, want)
		}
		for _, turn := range k.ear.editor.Write(k.ear.Receive(buf[:n], 0), 0) {
			got = turn.Text
		}
	}
}

func (b bench) readTones(party *sim.Caller, want string) {
	b.Helper()
	decoder, got := tty.NewDecoder(), ""
	for packets := 0; got != want; packets++ {
		if packets > 20*audio.SampleRate/audio.PacketSamples {
			b.Fatalf("the tones read %q, want %q", got, want)
		}
		_, samples := b.hear(party)
		decoder.Write(samples)
		for _, turn := range decoder.Changes() {
			got = turn.Text
		}
	}
}

func TestRealTimeTextCallerAndATTYDesk(t *testing.T) {
	c := newCentre(t, 1, nil)
	c.retell(whoSaidWhat)
	caller, k, desk := c.caller(), c.newKeys(), c.desks[0].Caller
	c.must(caller.Send(caller.Request("INVITE", regexp.MustCompile(`m=audio.*\n`).ReplaceAllString(caller.Offer("0"), k.media()))))
	c.pickUp(c.desks[0])
	k.aim(c.got(caller.Await(200, "INVITE")).Body)
	c.must(caller.Send(caller.Request("ACK", "")))

	k.write("fi", "(re a)", "(t 4)", "2\b1 ", "elm")
	c.readTones(desk, "FIRE AT 41 ELM")
	c.must(desk.Play(t.Context(), append(sim.Packets(rtp.Header{SSRC: 1}, make([]int16, 20000)), tones(rtp.Header{SSRC: 1, SequenceNumber: 125, Timestamp: 20000}, "COMING GA")...), sim.PacketTime))
	k.read("COMING GA")
	c.must(c.server.Say("1", "", "Stay outside", false))
	k.read("Stay outside")
	c.expect(`text active caller/rtt:"fire at 41 elm" call_taker/tty:"COMING GA" call_taker/rtt:"Stay outside" sent`)
}

func TestTTYCallerAndARealTimeTextDesk(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Positions[0].RTT = true })
	c.retell(whoSaidWhat)
	caller, k, desk := c.ringing(), c.newKeys(), c.desks[0]
	invite := c.got(desk.Ring())
	k.aim(invite.Body)
	c.must(desk.Reply(invite, 200, desk.Offer("0")+k.media()))
	c.connected(caller)

	c.must(caller.Play(t.Context(), tones(rtp.Header{SSRC: 1}, "41 ELM GA"), sim.PacketTime))
	k.read("41 ELM GA")
	caller.Flush()
	k.write("fire or ")
	c.expect(`unknown active caller/tty:"41 ELM GA" call_taker/rtt:"fire or "`)
	k.write("\b\b\band ems")
	c.expect(`unknown active caller/tty:"41 ELM GA" call_taker/rtt:"fire and ems"`)
	c.readTones(caller, "FIRE OR XXX AND EMS")
}

func TestWhatIsTypedOnHoldReachesTheDeskAfterwards(t *testing.T) {
	c := newCentre(t, 1, func(s *Settings) { s.Positions[0].RTT = true })
	c.retell(whoSaidWhat)
	caller, k, desk := c.ringing(), c.newKeys(), c.desks[0]
	invite := c.got(desk.Ring())
	k.aim(invite.Body)
	c.must(desk.Reply(invite, 200, desk.Offer("0")+k.media()))
	c.connected(caller)

	c.must(c.server.Hold("1", true))
	c.must(caller.Play(t.Context(), tones(rtp.Header{SSRC: 1}, "HURRY GA"), sim.PacketTime))
	c.expect(`unknown active caller/tty:"HURRY GA"`)
	c.must(c.server.Hold("1", false))
	k.read("HURRY GA")
}
