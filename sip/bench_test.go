package sip

import (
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
	"spillway/sip/internal/chat"
	"spillway/tty"
)

func TestMain(m *testing.M) {
	// sipgo's timers are real and global. At a tenth of their length, a time-out takes 3.2 s.
	sipgo.SetTimers(50*time.Millisecond, 400*time.Millisecond, 500*time.Millisecond)
	os.Exit(m.Run())
}

const number = "3035550163"

var patient = Rules{
	TTY:  TTYSettings{SilentAfter: time.Hour},
	Text: TextSettings{MaxSessions: 100, Rules: chat.Rules{ClaimWithin: time.Hour, IdleAfter: time.Hour, Notices: chat.Notices{Closing: "Closed."}}},
}

// story gathers events into records, and tells each call in a line.
type story struct {
	mu      sync.Mutex
	tracker *call.Tracker
	records []call.Record
	changed chan struct{}
	fault   func(call.Event)
	sync    func()
	tell    func(call.Record) string
	raw     strings.Builder
}

func newStory() *story {
	return &story{tell: howItWent, sync: func() {}, changed: make(chan struct{}, 1), tracker: call.NewTracker(call.Rules{IdleTimeout: time.Hour}, rand.Text)}
}

func (s *story) Raw(_, _ string, message []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.raw.Write(message)
}

func (s *story) Sync() {
	s.mu.Lock()
	sync := s.sync
	s.mu.Unlock()
	sync()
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
	return b.got(c.Accept(method))
}

func ringLong(s *Settings) { s.AnswerAfter = time.Hour }

func tones(first rtp.Header, text string) [][]byte {
	return sim.Packets(first, append(tty.Encode(text), make([]int16, tty.SampleRate)...))
}
