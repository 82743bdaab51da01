// Package replay makes records from capture files, by the same path as live input. It takes its
// time from the captures, opens no connection, and gives the same output every time.
package replay

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/capture"
)

// MaxFiles is the most captures in one run. All are open at once, to be merged by time.
const MaxFiles = 1000

// Replay is one run over some captures.
type Replay struct {
	Config  *config.Config
	Layouts []*ali.Layout // with those that the configuration names; if there are none, the built-in ones
	Format  Format
	Out     io.Writer
	Note    func(string) // takes remarks for a person

	tracker *call.Tracker
	now     call.Moment
	order   *order
	calls   int
	line    []byte
	err     error
}

// Run writes each call in its final state, in order of start. The files are one site's story: a
// call may begin in one and end in the next. A file that cannot be read does not stop the others.
func (r *Replay) Run(paths []string, stdin io.Reader) error {
	r.order = &order{out: r.Out}
	defer r.order.discard()
	r.tracker = call.NewTracker(r.Config.Calls, func() string {
		r.calls++
		return strconv.Itoa(r.calls)
	})
	for _, link := range r.Config.ALI {
		if link.Layout != "" {
			r.Layouts = append(r.Layouts, link.Layouts()...)
		}
	}
	if len(r.Layouts) == 0 {
		r.Layouts = ali.Layouts()
	}

	var failures []error
	var files, packets []*capture.File
	for _, path := range paths {
		f, err := capture.Open(path, stdin)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		defer f.Close()
		if files = append(files, f); f.Kind == capture.Packets {
			packets = append(packets, f)
		}
	}
	for _, f := range files {
		switch {
		case r.err != nil:
		case f.Kind == capture.Line:
			failures = append(failures, f.Blame(r.playSpills(f)))
		case f.Kind == capture.Audio:
			failures = append(failures, f.Blame(r.playAudio(f)))
		case f == packets[0]: // they are merged by time
			failures = append(failures, r.playPackets(packets))
		}
	}
	r.apply(call.EndOfInput{})
	if r.err == nil {
		r.err = r.order.finish()
	}
	return errors.Join(append(failures, r.err)...)
}

// framePace is the time that each frame is taken to stand for in a capture that holds no times.
const framePace = time.Second

// applyUntimed applies events from such a capture. Their records get no times, rather than invented ones.
func (r *Replay) applyUntimed(events ...call.Event) {
	for _, event := range events {
		r.now = call.Moment{Elapsed: r.now.Elapsed + framePace}
		r.apply(event)
	}
}

func (r *Replay) apply(event call.Event) {
	for _, change := range r.tracker.Apply(r.now, event) {
		if !change.Final || r.err != nil {
			continue
		}
		if r.line, r.err = r.Format.append(r.line[:0], change); r.err == nil {
			r.err = r.order.put(change.Serial, r.line)
		}
	}
}

func (r *Replay) note(f *capture.File, format string, args ...any) {
	r.Note(f.Name + ": " + fmt.Sprintf(format, args...))
}
