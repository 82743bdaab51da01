// Package replay makes records from capture files, by the same path as live input. It takes its
// time from the captures, opens no connection, and gives the same output every time.
package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/capture"
	"spillway/internal/format"
)

// MaxFiles is the most captures in one run. All are open at once, to be merged by time.
const MaxFiles = 1000

// Replay is one run over some captures.
type Replay struct {
	Config  *config.Config
	Layouts []*ali.Layout // with those that the configuration names; if there are none, the built-in ones
	Review  call.Reviewer // may be nil
	Format  format.Format
	Out     io.Writer
	Note    func(string) // takes remarks for a person
	Explain bool         // print each frame, and no records
	// Progress, if set, is told how to measure the work, and returns what to call when that is done.
	Progress func(done func() int64, total int64) (stop func())

	habits  ali.Habits
	tracker *call.Tracker
	now     call.Moment
	order   *order
	blocks  blocks
	calls   int
	line    []byte
	err     error
}

// Run writes each call in its final state, in order of start. The files are one site's story: a
// call may begin in one and end in the next. A file that cannot be read does not stop the others.
func (r *Replay) Run(paths []string, stdin io.Reader) error {
	var failures []error
	var files []*capture.File
	for _, path := range paths {
		f, err := capture.Open(path, stdin)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		defer f.Close()
		files = append(files, f)
	}
	r.prepare(files)
	defer r.order.discard()
	if r.Progress != nil {
		defer r.Progress(measure(files))()
	}

	// A call detail record comes last, to complete the calls of the other files.
	for _, cdr := range []bool{false, true} {
		failures = append(failures, r.play(slices.DeleteFunc(slices.Clone(files), func(f *capture.File) bool { return f.HasCDR != cdr }))...)
	}
	r.releaseBlocks(0)
	r.apply(call.EndOfInput{})
	if r.err == nil {
		r.err = r.order.finish()
	}
	if r.err == nil {
		_, r.err = io.WriteString(r.Out, r.Format.End(r.order.next))
	}
	return errors.Join(append(failures, r.err)...)
}

func (r *Replay) prepare(files []*capture.File) {
	// Ended calls are kept for their CDR blocks only where there may be some. Between files, time does not count.
	rules := r.Config.Calls
	switch {
	case slices.ContainsFunc(files, func(f *capture.File) bool { return f.HasCDR }):
		rules.CDRWait = maxAwaited * framePace
		if slices.ContainsFunc(files, isPackets) {
			rules.CDRWait = math.MaxInt64
		}
	case !slices.ContainsFunc(files, isPackets):
		rules.CDRWait = 0
	}
	r.tracker = call.NewTracker(rules, func() string {
		r.calls++
		return strconv.Itoa(r.calls)
	})
	r.tracker.ReviewBy(r.Review)
	r.order = &order{out: r.Out}

	for _, link := range r.Config.ALI {
		if link.Layout != "" {
			r.Layouts = append(r.Layouts, link.Layouts()...)
		}
		r.habits.Type = cmp.Or(r.habits.Type, link.Habits().Type)
	}
	if len(r.Layouts) == 0 {
		r.Layouts = ali.Layouts()
	}
}

func isPackets(f *capture.File) bool { return f.Kind == capture.Packets }

func measure(files []*capture.File) (done func() int64, total int64) {
	for _, f := range files {
		total += f.Size
	}
	return func() (n int64) {
		for _, f := range files {
			n += f.Done()
		}
		return n
	}, total
}

func (r *Replay) play(files []*capture.File) (failures []error) {
	packets := slices.DeleteFunc(slices.Clone(files), func(f *capture.File) bool { return !isPackets(f) })
	for _, f := range files {
		switch {
		case r.err != nil:
		case f.Kind == capture.Line:
			failures = append(failures, f.Blame(r.playLine(f)))
		case f.Kind == capture.Audio:
			failures = append(failures, f.Blame(r.playAudio(f)))
		case f == packets[0]: // they are merged by time
			failures = append(failures, r.playPackets(packets))
		}
	}
	return failures
}

// framePace is the time that each frame is taken to stand for in a capture that holds no times.
const framePace = time.Second

// maxAwaited is for how many frames of such a capture an ended call is kept for its CDR block.
const maxAwaited = 500_000

// applyUntimed applies events from such a capture. Their records get no times, rather than invented ones.
func (r *Replay) applyUntimed(events ...call.Event) {
	for _, event := range events {
		if summary, ok := event.(*call.Summary); ok {
			r.holdBlock(summary)
			continue
		}
		r.now = call.Moment{Elapsed: r.now.Elapsed + framePace}
		r.apply(event)
	}
}

func (r *Replay) apply(event call.Event) {
	for _, change := range r.tracker.Apply(r.now, event) {
		if !change.Final || r.err != nil || r.Explain {
			continue
		}
		if r.line, r.err = r.Format.Append(r.line[:0], change.Serial, change.Record); r.err == nil {
			r.err = r.order.put(change.Serial, r.line)
		}
	}
}

func (r *Replay) note(f *capture.File, text string, args ...any) {
	r.Note(f.Name + ": " + fmt.Sprintf(text, args...))
}
