package sip

import (
	"errors"
	"net/netip"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
	"spillway/sip/internal/rtt"
	"spillway/sip/internal/secure"
)

// textTick is the precision of real-time text's timers.
const textTick = 100 * time.Millisecond

// lineBreak is T.140's line separator.
const lineBreak = "\u2028"

// textEar reads one party's real-time text, live or in a capture.
type textEar struct {
	rtt.Receiver
	editor    rtt.Editor
	opener    *secure.Stream
	dialog    call.Dialog
	from      call.Role
	firstTurn int
}

func newTextEar(dialog call.Dialog, role call.Role, leg int) *textEar {
	return &textEar{dialog: dialog, from: speakerFor(role), firstTurn: leg * turnsALeg}
}

// news makes an event of text that has just been put in order, or returns nil.
func (e *textEar) news(text string, now call.Moment) call.Event {
	typing := call.Typing{Dialog: e.dialog}
	for _, turn := range e.editor.Write(text, now.Elapsed) {
		began := now.Wall.Add(turn.Start - now.Elapsed).UTC().Round(time.Millisecond)
		typing.Messages = append(typing.Messages, call.Message{At: began, From: e.from, Via: call.RTT, Turn: e.firstTurn + turn.Index, Text: turn.Text})
	}
	if typing.Messages == nil {
		return nil
	}
	return typing
}

// textLine is a leg's real-time text (RFC 4103). It has a goroutine of its own, which waits for nothing else.
type textLine struct {
	sockets
	*news
	opened     time.Time
	onLoopback bool
	begin      func() // lets its goroutine read
	closing    atomic.Bool
	done       chan struct{}

	mu sync.Mutex
	source
	theirs  *body.Text // nil until it is agreed, and if it is withdrawn
	ear     *textEar
	sender  *rtt.Sender
	sealer  *secure.Stream
	unsent  []call.Message
	said    int
	midLine bool
}

func (l *leg) newTextLine(pair sockets) *textLine {
	t := &textLine{
		sockets: pair, news: l.newsDesk(), opened: time.Now(), onLoopback: l.local.Addr().IsLoopback(), done: make(chan struct{}),
		source: source{isListed: l.server.isListed}, ear: newTextEar(l.conf.id, l.party.Role, l.number), sender: rtt.NewSender(),
	}
	begun := make(chan struct{})
	t.begin = sync.OnceFunc(func() { close(begun) })
	go func() {
		defer close(t.done)
		<-begun // a caller's first words can arrive before we have acted on our own answer, and wait in the socket
		if !l.server.guard(t.run) {
			l.post(l.conf.fail)
		}
	}()
	return t
}

// apply takes what has been agreed.
func (t *textLine) apply(theirs *body.Text, ourKey secure.Key, signaller netip.Addr) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if theirs == t.theirs {
		return
	}
	if t.theirs = theirs; theirs == nil {
		return
	}
	defer t.begin()
	t.expect(theirs.Addr, signaller)
	t.ear.Expect(theirs.T140, theirs.Red)
	t.sender.Expect(theirs.T140, theirs.Red, theirs.CPS)
	t.ear.opener, t.sealer = rekey(t.ear.opener, t.sealer, theirs.Key, ourKey)
}

// rekey gives both directions their keys, or neither if the far end has none.
func rekey(opener, sealer *secure.Stream, theirs, ours secure.Key) (_, _ *secure.Stream) {
	if opener = opener.Rekey(theirs); opener == nil {
		return nil, nil
	}
	return opener, sealer.Rekey(ours)
}

func (t *textLine) run() {
	var buf [2048]byte
	for {
		_ = t.rtp.SetReadDeadline(time.Now().Add(textTick)) // a failure shows in the read
		if t.closing.Load() {
			_ = t.rtp.SetReadDeadline(time.Now().Add(drainWait))
		}
		n, from, err := t.rtp.ReadFromUDPAddrPort(buf[:])
		isLast := t.closing.Load() && err != nil
		if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) { // Windows reports an ICMP error for an earlier send
			time.Sleep(time.Millisecond)
		}
		t.step(buf[:n], unmapped(from), isLast)
		if isLast {
			return
		}
	}
}

func (t *textLine) step(datagram []byte, from netip.AddrPort, isLast bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := call.Moment{Wall: time.Now(), Elapsed: time.Since(t.opened)}
	text := ""
	if t.theirs != nil && audio.IsRTP(datagram) {
		var header rtp.Header
		if plain, authentic := t.ear.opener.Open(datagram); authentic {
			if _, err := header.Unmarshal(plain); err == nil && t.accepts(from, header.SSRC, t.ear.opener != nil, now.Wall) {
				text = t.ear.Receive(plain, now.Elapsed)
			}
		}
	}
	if text += t.ear.Tick(now.Elapsed); isLast {
		text += t.ear.Flush()
	}
	if event := t.ear.news(text, now); event != nil {
		t.post(event)
	}

	if to := t.destination(); t.theirs != nil && t.theirs.Receives && to.IsValid() && (to.Addr().IsLoopback() || !t.onLoopback) {
		if packet := t.sender.Next(now.Elapsed); packet != nil {
			_, _ = t.rtp.WriteToUDPAddrPort(t.sealer.Seal(packet), to) // its redundancy is for this
		}
	}
	if isLast || t.sender.Unsent() == 0 {
		for _, m := range t.unsent {
			m.Delivery = map[bool]call.Delivery{true: call.Sent, false: call.Failed}[t.sender.Unsent() == 0]
			t.post(call.Sending{Dialog: t.ear.dialog, Message: m})
		}
		t.unsent = nil
	}
}

var errTextBehind = errors.New("earlier text is still waiting to be sent: wait for that")

// say sends a call taker's message, as a line of its own.
func (t *textLine) say(text string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.unsent) == maxUnsent || !t.add(lineBreak+strings.ReplaceAll(text, "\n", lineBreak)+lineBreak) {
		return errTextBehind
	}
	t.said++
	t.ear.editor.EndTurn()
	m := call.Message{At: timeOfDay(), From: call.RoleCallTaker, Via: call.RTT, Text: text, Turn: t.ear.firstTurn + turnsALeg/2 + t.said, Delivery: call.Queued}
	t.unsent = append(t.unsent, m)
	t.post(call.Sending{Dialog: t.ear.dialog, Message: m})
	return nil
}

// relay sends another party's typing. If too much is waiting it is dropped, and is still in the transcript.
func (t *textLine) relay(text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.add(text)
}

// add queues text, less a line break that would leave an empty line.
func (t *textLine) add(text string) bool {
	if !t.midLine {
		text = strings.TrimPrefix(text, lineBreak)
	}
	added := t.sender.Add(text)
	if added && text != "" {
		t.midLine = !strings.HasSuffix(text, lineBreak)
	}
	return added
}

func (t *textLine) lastHeard() time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lastAt
}

func (t *textLine) close() {
	t.closing.Store(true)
	t.begin()
	_ = t.rtp.SetReadDeadline(time.Now().Add(drainWait)) // a failure shows in the read
	stop := time.AfterFunc(2*textTick, t.sockets.close)  // for a sender that never pauses
	<-t.done
	stop.Stop()
	t.sockets.close()
}
