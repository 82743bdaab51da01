// Package feed turns the bytes of an ALI link into call events. Live links and replay both use it.
package feed

import (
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
}

// New returns a feed whose events carry the link's name.
func New(link string, layouts []*ali.Layout) *Feed {
	return &Feed{link: link, reader: ali.NewReader(layouts...)}
}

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

func (f *Feed) events(frames []ali.Frame) (events []call.Event) {
	for _, frame := range frames {
		switch {
		case frame.IsSpill():
			events = append(events, f.spill(frame))
		case frame.Type == ali.TypeErase:
			events = append(events, call.Erase{Link: f.link, Position: frame.Position})
		}
	}
	return events
}

func (f *Feed) spill(frame ali.Frame) *call.Spill {
	event := Translate(f.read(frame), frame.Damage)
	event.Link, event.Position = f.link, frame.Position
	return event
}

// read keeps a fault in the reader from costing the call, or the link.
func (f *Feed) read(frame ali.Frame) (spill ali.Spill) {
	defer func() {
		if cause := recover(); cause != nil {
			spill = ali.Spill{
				Inferred: true, Text: strings.ToValidUTF8(frame.Text, "\uFFFD"),
				Problems: []string{fmt.Sprintf("a fault in Spillway (%v) kept the spill from being read: see the raw text", cause)},
			}
		}
	}()
	return f.reader.Read(frame)
}
