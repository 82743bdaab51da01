// Package scope keeps what has lately passed on a link, for a technician to watch.
package scope

import (
	"encoding/hex"
	"slices"
	"sync"
	"time"

	"spillway/ali"
	"spillway/internal/show"
)

// How much is kept.
const (
	maxSpills = 20
	maxOthers = 20 // frames that are no spill, counted apart so that heartbeats push no spill out
	maxBursts = 64
	maxBytes  = 8 << 10
	// pause ends a burst. A slow line gives a read for every byte or two.
	pause = 250 * time.Millisecond
)

// Scope watches one link. The zero value is ready, and it is safe for concurrent use.
type Scope struct {
	mu     sync.Mutex
	count  int
	frames []seen
	bursts []burst
}

type seen struct {
	number int
	at     time.Time
	ali.Frame
}

type burst struct {
	began, ended time.Time
	sent         bool
	bytes        []byte
}

// Bytes notes what was read from the link, or sent on it.
func (s *Scope) Bytes(at time.Time, sent bool, p []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(s.bursts); n == 0 || s.bursts[n-1].sent != sent || at.Sub(s.bursts[n-1].ended) > pause {
		s.bursts = append(s.bursts, burst{began: at, sent: sent})
	}
	last := &s.bursts[len(s.bursts)-1]
	last.ended, last.bytes = at, append(last.bytes, p...)
	last.bytes = last.bytes[max(len(last.bytes)-maxBytes, 0):]

	total := 0
	for i, b := range slices.Backward(s.bursts) {
		if total += len(b.bytes); total > maxBytes || len(s.bursts)-i > maxBursts {
			s.bursts = slices.Delete(s.bursts, 0, i+1)
			break
		}
	}
}

// Frame notes a frame.
func (s *Scope) Frame(at time.Time, f ali.Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count++
	s.frames = append(s.frames, seen{s.count, at, f})
	room := map[bool]int{true: maxSpills, false: maxOthers}[hasText(f)]
	for i, earlier := range slices.Backward(s.frames) {
		if hasText(earlier.Frame) != hasText(f) {
			continue
		}
		if room--; room < 0 {
			s.frames = slices.Delete(s.frames, i, i+1)
			break
		}
	}
}

func hasText(f ali.Frame) bool { return f.Type != ali.TypeHeartbeat && f.Type != ali.TypeErase }

// View is what a scope holds, oldest first.
type View struct {
	Frames []Frame `json:"frames"`
	Bursts []Burst `json:"bursts"`
}

// Frame is one, explained.
type Frame struct {
	Number int       `json:"number"` // counted since the daemon started
	At     time.Time `json:"at"`
	show.Explanation
}

// Burst is bytes that went one way without a pause.
type Burst struct {
	At   time.Time `json:"at"`
	Sent bool      `json:"sent,omitempty"` // by Spillway
	Hex  string    `json:"hex"`
}

// View returns what has lately passed. Spills are read only now, so the link pays nothing for that.
func (s *Scope) View(layouts []*ali.Layout) View {
	v := View{Frames: []Frame{}, Bursts: []Burst{}}
	s.mu.Lock()
	frames := slices.Clone(s.frames)
	for _, b := range s.bursts {
		v.Bursts = append(v.Bursts, Burst{b.began.UTC(), b.sent, hex.EncodeToString(b.bytes)})
	}
	s.mu.Unlock()
	explainer := show.NewExplainer(layouts)
	for _, f := range frames {
		v.Frames = append(v.Frames, Frame{f.number, f.at.UTC(), explainer.Explain(f.Frame)})
	}
	return v
}
