package sip

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/internal/sim"
	"spillway/tty"
)

func TestMain(m *testing.M) {
	// sipgo's timers are real and global. At a tenth of their length, a time-out takes 3.2 s.
	sipgo.SetTimers(50*time.Millisecond, 400*time.Millisecond, 500*time.Millisecond)
	os.Exit(m.Run())
}

const number = "3035550163"

var patient = Rules{TTY: TTYSettings{SilentAfter: time.Hour}}

// story gathers events into records, and tells each call in a line.
type story struct {
	mu      sync.Mutex
	tracker *call.Tracker
	records []call.Record
	changed chan struct{}
	fault   func(call.Event)
	tell    func(call.Record) string
	raw     strings.Builder
}

func newStory() *story {
	return &story{tell: howItWent, changed: make(chan struct{}, 1), tracker: call.NewTracker(call.Rules{IdleTimeout: time.Hour}, rand.Text)}
}

func (s *story) Raw(_, _ string, message []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raw.Write(message)
}

func (s *story) Trouble(string, error) {}

func (s *story) Report(event call.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fault != nil {
		s.fault(event)
	}
	for _, c := range s.tracker.Apply(call.Moment{}, event) {
		if c.Serial == len(s.records) {
			s.records = append(s.records, call.Record{})
		}
		s.records[c.Serial] = *c.Record
	}
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func (s *story) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var lines []string
	for _, r := range s.records {
		lines = append(lines, s.tell(r))
	}
	return strings.Join(lines, "; ")
}

func (s *story) retell(tell func(call.Record) string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tell = tell
}

func howItWent(r call.Record) string {
	line := fmt.Sprint(r.Caller.Callback, " ", r.State, " ", r.EndReason)
	if r.Abandoned {
		line += " abandoned"
	}
	for _, m := range r.Transcript {
		line += fmt.Sprintf(" %s:%q", m.From, m.Text)
	}
	for _, warning := range r.Warnings {
		line += " [" + warning + "]"
	}
	return strings.Join(strings.Fields(line), " ")
}

func (s *story) await(t *testing.T, want string) {
	t.Helper()
	for timeout := time.After(20 * time.Second); s.String() != want; {
		select {
		case <-s.changed:
		case <-timeout:
			t.Fatalf("\n got %s\nwant %s", s, want)
		}
	}
}

type bench struct {
	*testing.T
	*story
	server *Server
}

func newBench(t *testing.T, network string, adjust func(*Settings)) bench {
	t.Helper()
	return newBenchWith(t, network, adjust, patient)
}

func newBenchWith(t *testing.T, network string, adjust func(*Settings), rules Rules) bench {
	t.Helper()
	settings := Settings{Listen: []Endpoint{{network, netip.MustParseAddrPort("127.0.0.1:0")}}, RTPPorts: PortRange{20000, 29999}, MaxCalls: 100, MaxTestCalls: 10, ProbeEvery: time.Hour}
	if adjust != nil {
		adjust(&settings)
	}
	b := bench{T: t, story: newStory()}
	var err error
	b.server, err = Listen(settings, rules, b.story, slog.New(slog.DiscardHandler))
	b.must(err)
	t.Cleanup(b.server.Close)
	return b
}

// onBoth runs a test over UDP and over TCP.
func onBoth(t *testing.T, adjust func(*Settings), test func(bench)) {
	t.Helper()
	t.Parallel()
	for _, network := range []string{"udp", "tcp"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			test(newBench(t, network, adjust))
		})
	}
}

func (b bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func (b bench) got(m sim.Message, err error) sim.Message {
	b.Helper()
	b.must(err)
	return m
}

func (b bench) expect(want string) { b.Helper(); b.await(b.T, want) }

func (b bench) caller() *sim.Caller {
	endpoint := b.server.Endpoints()[0]
	c, err := sim.NewCaller(endpoint.Network, endpoint.Addr.String(), "+1"+number)
	b.must(err)
	b.Cleanup(c.Close)
	return c
}

// callerFrom calls from another of loopback's addresses.
func (b bench) callerFrom(ip net.IP) *sim.Caller {
	endpoint := b.server.Endpoints()[0]
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: ip}}
	if endpoint.Network == "udp" {
		dialer.LocalAddr = &net.UDPAddr{IP: ip}
	}
	conn, err := dialer.Dial(endpoint.Network, endpoint.Addr.String())
	if err != nil {
		b.Skipf("this system has one loopback address only: %v", err)
	}
	c, err := sim.CallerOn(conn, endpoint.Network, "3035550100")
	b.must(err)
	b.Cleanup(c.Close)
	return c
}

// awaitRequest returns the server's next request of a method, which it answers.
func (b bench) awaitRequest(c *sim.Caller, method string) sim.Message {
	b.Helper()
	m := b.got(c.Expect(method))
	b.must(c.Reply(m, 200, ""))
	return m
}

func ringLong(s *Settings) { s.AnswerAfter = time.Hour }

func tones(first rtp.Header, text string) [][]byte {
	return sim.Packets(first, append(tty.Encode(text), make([]int16, tty.SampleRate)...))
}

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
		b.expect(number + " ended caller_hung_up [the INVITE bends SIP's rules: its To header is malformed]")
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
