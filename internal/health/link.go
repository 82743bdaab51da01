package health

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// LinkState is whether a link works.
type LinkState string

// The states of a link.
const (
	Up     LinkState = "up"
	Silent LinkState = "silent" // open, with no frame for too long: a pulled cable gives no other sign
	Down   LinkState = "down"   // not open, or listening with no one connected
)

// LinkStatus is what the API shows of a link.
type LinkStatus struct {
	Name        string    `json:"name"`
	Role        string    `json:"role"` // ali or ali_database
	Port        string    `json:"port"`
	State       LinkState `json:"state"`
	LastFrameAt time.Time `json:"last_frame_at,omitzero"`
	Layout      string    `json:"layout,omitempty"` // the last one that fitted
	Traffic
}

// Traffic counts what a link has carried since the daemon started.
type Traffic struct {
	Frames     int `json:"frames"` // intact ones, and CDR blocks
	Damaged    int `json:"damaged"`
	NAKs       int `json:"naks"`
	NoiseBytes int `json:"noise_bytes"`
	Misfits    int `json:"misfits"` // intact spills that fitted no layout, or not wholly
}

// Link follows one link's health, and raises its alarms. It is safe for concurrent use.
type Link struct {
	board   *Board
	subject string

	mu          sync.Mutex
	status      LinkStatus
	heartbeat   time.Duration
	failure     error // why the port is not open
	silence     error
	connections int
	heard       time.Time // its last frame, or when it opened
	noiseThen   int
}

// AddLink puts a link on the board. It is silent after half as long again as the time between its
// heartbeats, or never if that is zero.
func (b *Board) AddLink(role, name, port string, heartbeat time.Duration) *Link {
	l := &Link{board: b, subject: role + "/" + name, status: LinkStatus{Name: name, Role: role, Port: port}, heartbeat: heartbeat}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.links = append(b.links, l)
	return l
}

// change applies a change, and sets the link's alarm by the outcome.
func (l *Link) change(apply func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	apply()
	if l.failure != nil {
		l.board.Set(l.subject, l.failure)
	} else {
		l.board.Set(l.subject, l.silence)
	}
}

// Opened says that the port is open or, with an error, why it is not. Opening proves nothing of a
// link that has been silent: only a frame does.
func (l *Link) Opened(now time.Time, failure error) {
	l.change(func() {
		if l.failure = failure; l.heard.IsZero() && failure == nil {
			l.heard = now
		}
	})
}

// Connected counts a connection that begins (1) or ends (-1).
func (l *Link) Connected(n int) { l.change(func() { l.connections += n }) }

// Carried adds to the link's counts.
func (l *Link) Carried(now time.Time, more Traffic) {
	l.change(func() {
		t := &l.status.Traffic
		*t = Traffic{t.Frames + more.Frames, t.Damaged + more.Damaged, t.NAKs + more.NAKs, t.NoiseBytes + more.NoiseBytes, t.Misfits + more.Misfits}
		if more.Frames > 0 {
			l.status.LastFrameAt, l.heard, l.silence, l.noiseThen = now.UTC(), now, nil, t.NoiseBytes+t.Damaged
		}
	})
}

// CarriesCDR allows for a link whose only sign of life is an hourly time stamp.
func (l *Link) CarriesCDR() {
	l.change(func() {
		if l.heartbeat > 0 {
			l.heartbeat = max(l.heartbeat, time.Hour)
		}
	})
}

// Unanswered says that a query on the link has had no answer.
func (l *Link) Unanswered() {
	l.change(func() { l.silence = errors.New("a query had no answer on this link: check the circuit") })
}

// Fitted says which layout last fitted, and whether the latest spill failed to.
func (l *Link) Fitted(layout string, misfit bool) {
	l.change(func() { l.status.Layout = layout })
	var trouble error
	if misfit {
		trouble = errors.New(`the last spill did not fit the layout, so some of it was not read: see "spillway replay --explain"`)
	}
	l.board.Set(l.subject+"/layout", trouble)
}

// Watch finds the links that have missed their heartbeats. Call it every second or so.
func (b *Board) Watch(now time.Time) {
	for _, l := range b.allLinks() {
		l.change(func() {
			quiet := now.Sub(l.heard)
			switch t := l.status.Traffic; {
			case l.heartbeat == 0 || l.heard.IsZero() || quiet < l.heartbeat*3/2:
			case t.NoiseBytes+t.Damaged > l.noiseThen:
				l.silence = fmt.Errorf(`only noise has come for %v: check the speed and the parity with "spillway probe"`, quiet.Round(time.Second))
			default:
				l.silence = fmt.Errorf("no frame or heartbeat has come for %v: check the cable and the equipment", quiet.Round(time.Second))
			}
		})
	}
}

func (b *Board) allLinks() []*Link {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.links
}

// Links returns the status of each link, in the order in which they were added.
func (b *Board) Links() []LinkStatus {
	all := []LinkStatus{}
	for _, l := range b.allLinks() {
		l.mu.Lock()
		status := l.status
		switch {
		case l.failure != nil || l.connections == 0:
			status.State = Down
		case l.silence != nil:
			status.State = Silent
		default:
			status.State = Up
		}
		l.mu.Unlock()
		all = append(all, status)
	}
	return all
}
