// Package feed turns the bytes of an ALI link into call events. Live links and replay both use it.
package feed

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"spillway/ali"
	"spillway/internal/call"
)

// Feed is one stream of bytes from call-handling equipment. Its methods take the time as a
// duration since any fixed moment.
type Feed struct {
	link     string
	receiver ali.Receiver
	reader   *ali.Reader
	fit      Fit
}

// Fit is how a feed's intact spills have suited its layouts.
type Fit struct {
	Layout  string // the last one that fitted
	Misfits int
	Misfit  bool // the last spill is one of them
}

// New returns a feed whose events carry the link's name.
func New(link string, layouts []*ali.Layout, habits ali.Habits) *Feed {
	f := &Feed{link: link, reader: ali.NewReader(layouts...)}
	f.receiver.Assume(habits)
	return f
}

// ReadBy changes the layouts, from the next spill on.
func (f *Feed) ReadBy(layouts []*ali.Layout) { f.reader = ali.NewReader(layouts...) }

// Tap shows each frame to a function as it comes, even one that a resend will replace.
func (f *Feed) Tap(tap func(ali.Frame)) { f.receiver.Tap = tap }

// Receive takes bytes, and returns their events and the ACKs and NAKs that they earn.
func (f *Feed) Receive(p []byte, now time.Duration) (events []call.Event, reply []byte) {
	frames, reply := f.receiver.Receive(p, now)
	return f.events(frames), reply
}

// Tick gives up on what a live link has kept waiting too long.
func (f *Feed) Tick(now time.Duration) (events []call.Event, reply []byte) {
	frames, reply := f.receiver.Tick(now)
	return f.events(frames), reply
}

// Flush gives up on all that is waiting, because the bytes have ended.
func (f *Feed) Flush() []call.Event { return f.events(f.receiver.Flush()) }

// Counts returns what the feed has carried.
func (f *Feed) Counts() ali.Counts { return f.receiver.Counts() }

// Habits returns what has been learnt of its frames.
func (f *Feed) Habits() ali.Habits { return f.receiver.Habits() }

// Fit returns how its spills have suited the layouts.
func (f *Feed) Fit() Fit { return f.fit }

func (f *Feed) events(frames []ali.Frame) (events []call.Event) {
	for _, frame := range frames {
		if frame.Type != ali.TypeHeartbeat {
			events = append(events, f.event(frame))
		}
	}
	return events
}

func (f *Feed) event(frame ali.Frame) (event call.Event) {
	defer func() { // a fault in a reader must cost neither the call nor the link
		if cause := recover(); cause != nil {
			event = &call.Spill{
				Link:     f.link,
				Facts:    call.Facts{Position: frame.Position, Inferred: true, Raw: strings.ToValidUTF8(frame.Text, "\uFFFD")},
				Warnings: []string{fmt.Sprintf("a fault in Spillway (%v) kept this from being read: see the raw text", cause)},
			}
		}
	}()
	switch frame.Type {
	case ali.TypeErase:
		return call.Erase{Link: f.link, Position: frame.Position}
	case ali.TypeCDR:
		cdr := f.reader.ReadCDR(frame)
		for _, spill := range cdr.Spills {
			f.judge(spill)
		}
		return summarise(cdr)
	}
	read := f.reader.Read(frame)
	f.judge(read)
	spill := translate(read)
	spill.Link, spill.Position = f.link, frame.Position
	return spill
}

// judge leaves out the spills that no layout could be expected to fit.
func (f *Feed) judge(s ali.Spill) {
	if s.Damage != ali.Intact || s.NotFound {
		return
	}
	if f.fit.Layout, f.fit.Misfit = cmp.Or(s.Layout, f.fit.Layout), s.Misfit; s.Misfit {
		f.fit.Misfits++
	}
}
