package sip

import (
	"net/netip"
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

// Monitor follows the calls in a packet capture. It sends nothing, and takes its time from the capture.
type Monitor struct {
	rules  Rules
	report func(call.Event)
	parser *sipgo.Parser
	now    call.Moment

	serial        int
	up            int
	calls         map[string][]*watched // by Call-ID
	labelled      map[string][]*watchedCall
	timers        []timeout                   // soonest first
	typists       map[netip.AddrPort]*textEar // by where their text goes
	paths         map[string]*watched         // by their party's MSRP session
	pagers, pages map[string]*watchedChat     // by sender, and by each recent MESSAGE
	routes        map[route]*party
	hearing       []*party // those whose audio may yet give text without another packet
	ticked        time.Duration
}

// timeout is due once SIP's transactions have timed out.
type timeout struct {
	at   time.Duration
	fire func()
}

// NewMonitor returns a monitor that reports each call's events.
func NewMonitor(rules Rules, report func(call.Event)) *Monitor {
	tuneSipgo()
	return &Monitor{
		rules: rules, report: report, parser: wire.NewParser(),
		calls: map[string][]*watched{}, labelled: map[string][]*watchedCall{}, routes: map[route]*party{},
		typists: map[netip.AddrPort]*textEar{}, paths: map[string]*watched{}, pagers: map[string]*watchedChat{}, pages: map[string]*watchedChat{},
	}
}

// Sniff reports whether the bytes of a TCP stream hold a SIP message.
func Sniff(p []byte) bool { return wire.Sniff(p) }

// Advance sets the time of the packets that follow.
func (m *Monitor) Advance(now call.Moment) {
	m.now = now
	for len(m.timers) > 0 && m.timers[0].at <= now.Elapsed {
		fire := m.timers[0].fire
		m.timers = m.timers[1:]
		fire()
	}
	const tickInterval = 100 * time.Millisecond
	if now.Elapsed-m.ticked >= tickInterval {
		m.ticked = now.Elapsed
		m.hearing = slices.DeleteFunc(m.hearing, func(p *party) bool {
			p.hearing = p.ear != nil && p.ear.Tick(now.Elapsed)
			m.tell(p)
			return !p.hearing
		})
	}
}

func (m *Monitor) afterTimeout(fire func()) {
	m.timers = append(m.timers, timeout{m.now.Elapsed + sipgo.Timer_B, fire})
}

// Datagram takes a UDP payload, which may be SIP, RTP or neither.
func (m *Monitor) Datagram(from, to netip.AddrPort, payload []byte) {
	if !m.read(to, payload) && !m.hear(from, to, payload) {
		m.message(payload, wire.Path{Transport: "UDP", From: from, To: to})
	}
}

// Stream is one direction of a TCP connection that carries SIP.
type Stream struct {
	monitor  *Monitor
	path     wire.Path
	splitter wire.Splitter
	lastAt   time.Duration
}

// Stream begins following a connection.
func (m *Monitor) Stream(from, to netip.AddrPort) *Stream {
	return &Stream{monitor: m, path: wire.Path{Transport: "TCP", From: from, To: to}}
}

// Data takes the next bytes.
func (s *Stream) Data(p []byte) {
	var messages [][]byte
	if now := s.monitor.now.Elapsed; now-s.lastAt >= wire.Stall {
		messages = s.splitter.Flush(messages)
	}
	s.lastAt = s.monitor.now.Elapsed
	s.deliver(s.splitter.Append(messages, p))
}

// Gap says that bytes are missing from the capture.
func (s *Stream) Gap() {
	s.deliver(s.splitter.Flush(nil))
	s.splitter.Reset()
}

// Close says that the stream has ended.
func (s *Stream) Close() { s.Gap() }

func (s *Stream) deliver(messages [][]byte) {
	for _, raw := range messages {
		s.monitor.message(raw, s.path)
	}
}

func (m *Monitor) message(raw []byte, path wire.Path) {
	repaired := wire.Repair(raw, path)
	if repaired == nil {
		return
	}
	message, err := m.parser.ParseSIP(repaired)
	if err != nil || message.CallID() == nil || message.CSeq() == nil {
		return
	}
	w := m.find(message)
	if message.CSeq().MethodName == sipgo.MESSAGE {
		m.page(message, w)
		return
	}
	switch message := message.(type) {
	case *sipgo.Request:
		if message.IsInvite() && (w == nil || w.isFollowedBy(message)) {
			w = m.begin(message, path)
		}
		if w != nil && !w.over {
			w.request(message, path)
		}
	case *sipgo.Response:
		if w != nil && !w.over {
			w.response(message, path)
		}
	}
}

// find returns a message's dialog. Test equipment is careless with tags, so past the first INVITE
// the Call-ID is enough.
func (m *Monitor) find(message sipgo.Message) *watched {
	sameID := m.calls[message.CallID().Value()]
	from, to := tagOf(message, "From"), tagOf(message, "To")
	for _, w := range slices.Backward(sameID) {
		if w.callerTag == from || to != "" && w.callerTag == to {
			return w
		}
	}
	if request, ok := message.(*sipgo.Request); len(sameID) == 0 || ok && request.IsInvite() && to == "" {
		return nil
	}
	return sameID[len(sameID)-1]
}

func (m *Monitor) begin(invite *sipgo.Request, path wire.Path) *watched {
	m.serial++
	w := &watched{
		monitor: m, serial: m.serial, callID: invite.CallID().Value(), callerTag: tagOf(invite, "From"),
		hop: path, seq: invite.CSeq().SeqNo, branch: branchOf(invite),
	}
	m.place(w, invite)
	m.calls[w.callID] = append(m.calls[w.callID], w)
	return w
}

// forget drops a dialog, once its retransmissions are over.
func (m *Monitor) forget(w *watched) {
	m.afterTimeout(func() { unlabel(m.calls, w.callID, w) })
}

// Close reads the last of the audio, and returns how many calls the capture leaves up.
func (m *Monitor) Close() (stillUp int) {
	for len(m.timers) > 0 {
		fire := m.timers[0].fire
		m.timers = m.timers[1:]
		fire()
	}
	var open []*watched
	for _, sameID := range m.calls {
		open = append(open, sameID...)
	}
	slices.SortFunc(open, func(a, b *watched) int { return a.serial - b.serial })
	for _, w := range open {
		w.finishMedia()
	}
	return m.up
}
