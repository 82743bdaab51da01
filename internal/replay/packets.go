package replay

import (
	"bytes"
	"errors"
	"slices"
	"time"

	"spillway/ali"
	"spillway/drivers/pcap"
	"spillway/internal/call"
	"spillway/internal/capture"
	"spillway/internal/feed"
	"spillway/sip"
)

// network takes what packet captures carried.
type network struct {
	*Replay
	monitor *sip.Monitor
	origin  time.Time // the moment at which the replay's elapsed time was zero
	waiting []*spillStream
	ticked  time.Duration
	spills  int
}

func (r *Replay) playPackets(files []*capture.File) error {
	n := &network{Replay: r, monitor: sip.NewMonitor(r.Config.Rules, r.apply)}
	captures := make([]pcap.File, len(files))
	for i, f := range files {
		captures[i] = pcap.File{Name: f.Name, Reader: f}
	}
	before := r.calls
	notes, err := pcap.Read(n, captures...)
	for _, note := range notes {
		r.Note(note)
	}
	if up := n.monitor.Close(); up > 0 {
		r.note(files[len(files)-1], "SIP calls still up when the capture ends: %d", up)
	}
	if err == nil && r.calls == before && n.spills == 0 {
		return files[0].Blame(errors.New("it holds no spills and no SIP call: check the capture's filter, and that the link does not use TLS"))
	}
	return err
}

func (n *network) Advance(at time.Time) {
	if n.origin.IsZero() {
		n.origin = at.Add(-n.now.Elapsed)
	}
	now := call.Moment{Wall: at.UTC(), Elapsed: at.Sub(n.origin)}
	const tickInterval = 100 * time.Millisecond
	if now.Elapsed-n.ticked >= tickInterval {
		n.ticked = now.Elapsed
		n.tickStreams(now)
	}
	n.now = now
	n.monitor.Advance(now)
}

// tickStreams gives up on frames and resends that never came, as a live link does. In a quiet
// capture the next packet may be minutes later, so their events keep the time of the last one.
func (n *network) tickStreams(now call.Moment) {
	const longestWait = 2 * time.Minute
	n.waiting = slices.DeleteFunc(n.waiting, func(s *spillStream) bool {
		events, _ := s.feed.Tick(now.Elapsed)
		s.apply(events)
		s.waiting = now.Elapsed-s.lastAt < longestWait
		return !s.waiting
	})
}

func (n *network) Datagram(flow pcap.Flow, payload []byte) {
	n.monitor.Datagram(flow.From, flow.To, payload)
}

func (n *network) Stream(flow pcap.Flow) pcap.Stream {
	return &unknownStream{network: n, flow: flow}
}

// unknownStream is TCP that has yet to show whether it is SIP, MSRP, spills or none. Ports say nothing:
// sites choose their own.
type unknownStream struct {
	*network
	flow  pcap.Flow
	head  []byte
	seen  int
	known pcap.Stream
}

const (
	// sniffWindow holds the largest frame, and enough of a SIP message to know it by.
	sniffWindow = 2 * ali.MaxFrameBytes
	// sniffLimit is how much of a stream is searched before it is taken for something else.
	sniffLimit = 256 << 10
)

func (s *unknownStream) Data(p []byte) {
	if s.known != nil {
		s.known.Data(p)
		return
	}
	if s.seen += len(p); s.seen-len(p) > sniffLimit {
		s.head = nil
		return
	}
	s.head = append(s.head[max(len(s.head)-sniffWindow, 0):], p...)
	if !slices.ContainsFunc(p, func(b byte) bool { return b < ' ' }) && len(p) > 1 {
		return // no line or frame can have ended
	}
	switch {
	case sip.SniffChat(s.head) && !bytes.Contains(s.head[:max(bytes.Index(s.head, []byte("MSRP ")), 0)], []byte("SIP/2.0")):
		s.known = s.monitor.ChatStream()
	case sip.Sniff(s.head):
		s.known = s.monitor.Stream(s.flow.From, s.flow.To)
	case ali.Sniff(s.head):
		// A link is its two hosts: a serial server's own port changes each time that it reconnects.
		name := s.flow.From.Addr().String() + ">" + s.flow.To.Addr().String()
		s.known = &spillStream{network: s.network, feed: s.newFeed(name, s.habits)}
	default:
		return
	}
	s.known.Data(s.head)
	s.head = nil
}

func (s *unknownStream) Gap() {
	if s.known != nil {
		s.known.Gap()
	}
}

func (s *unknownStream) Close() {
	if s.known != nil {
		s.known.Close()
	}
}

// spillStream is an ALI link carried over TCP.
type spillStream struct {
	network *network
	feed    *feed.Feed
	lastAt  time.Duration
	waiting bool
}

func (s *spillStream) Data(p []byte) {
	n := s.network
	if s.lastAt = n.now.Elapsed; !s.waiting {
		s.waiting, n.waiting = true, append(n.waiting, s)
	}
	events, _ := s.feed.Receive(p, s.lastAt)
	s.apply(events)
}

// Gap ends the frame in hand, which must not be joined to the rest of some later one.
func (s *spillStream) Gap()   { s.apply(s.feed.Flush()) }
func (s *spillStream) Close() { s.Gap() }

func (s *spillStream) apply(events []call.Event) {
	for _, event := range events {
		s.network.spills++
		s.network.apply(event)
	}
}
