package sip

import (
	"errors"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/mixer"
	"spillway/sip/internal/secure"
)

// line is a leg's audio, as other goroutines see it. Its own goroutine, in flow.go, keeps its
// clock and sends, and waits for nothing else. What it learns is left here for the conference.
type line struct {
	sockets
	*news
	number      int
	isPrincipal bool // it is the one whose silence says something
	onLoopback  bool
	opened      time.Time

	mix     mixer.Mix
	patch   atomic.Pointer[patch] // nil until its goroutine starts
	flow    atomic.Pointer[flow]  // the same
	heardAt atomic.Int64          // the last RTP, as a time since it was opened; 0 for none
	closing atomic.Bool

	start, mirrored func()
	orders          chan order
	reports         chan report
	done            chan struct{}
}

// patch is how a line is connected, as the plugs of a switchboard once showed. It is never changed, only replaced.
type patch struct {
	name      string
	theirs    *body.Session
	ourKey    secure.Key
	signaller netip.Addr
	up        bool // it has been answered, and is sent audio

	speakers         []*line // those whom it hears
	audience         []*mixer.Mix
	typed            *mixer.Mix // also hears what we type
	ringback, mirror bool
}

// order is something to be done at the line's keyboard.
type order struct {
	do     func(*keyboard) error
	result chan error
}

// report is a datagram of RTCP.
type report struct {
	datagram []byte
	from     netip.AddrPort
	at       time.Time
}

func (l *leg) newLine(pair sockets) *line {
	c, s := l.conf, l.server
	n := &line{
		sockets: pair, number: l.number, isPrincipal: l.isFirst || l.party.Role == call.RoleCaller && l.invite == nil,
		onLoopback: l.local.Addr().IsLoopback(), opened: time.Now(),
		orders: make(chan order), reports: make(chan report, 4), done: make(chan struct{}),
		news: l.newsDesk(), mirrored: func() { l.post(c.endTest) },
	}
	n.start = func() {
		f := newFlow(n, c.id, l.party.Role, s)
		n.flow.Store(f)
		go n.readReports()
		go func() {
			defer close(n.done)
			if !s.guard(f.run) {
				l.post(c.fail)
			}
		}()
	}
	return n
}

// apply changes how the line is connected, and starts it once the far end's audio is known.
func (l *line) apply(p patch) {
	if l != nil && p.theirs != nil && p.theirs.HasAudio() && l.patch.Swap(&p) == nil {
		l.start()
	}
}

func (l *line) readReports() {
	var buf [1500]byte
	for !l.closing.Load() {
		n, from, err := l.rtcp.ReadFromUDPAddrPort(buf[:])
		if err != nil { // it has been closed, or Windows reports an ICMP error for an earlier send
			time.Sleep(time.Millisecond)
			continue
		}
		select {
		case l.reports <- report{slices.Clone(buf[:n]), unmapped(from), time.Now()}:
		default:
		}
	}
}

// lastHeard returns when RTP last came, which is zero if none has.
func (l *line) lastHeard() time.Time {
	if at := l.heardAt.Load(); at > 0 {
		return l.opened.Add(time.Duration(at))
	}
	return time.Time{}
}

// order has something done within the next packet's time.
func (l *line) order(do func(*keyboard) error) error {
	if l == nil || l.patch.Load() == nil {
		return errors.New("the call has no audio")
	}
	o := order{do, make(chan error, 1)}
	select {
	case l.orders <- o:
	case <-l.done:
		return errNotUp
	}
	select {
	case err := <-o.result:
		return err
	case <-l.done:
		return errNotUp
	}
}

// hush begins to close a line, so that several can finish at once.
func (l *line) hush() {
	if l != nil {
		l.closing.Store(true)
	}
}

func (l *line) close() {
	if l.hush(); l.patch.Load() != nil {
		<-l.done
	}
	l.sockets.close()
}
