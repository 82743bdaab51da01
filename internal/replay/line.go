package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/capture"
	"spillway/internal/feed"
	"spillway/internal/show"
)

func (r *Replay) newFeed(link string, habits ali.Habits) *feed.Feed {
	f := feed.New(link, r.Layouts, habits)
	if r.Explain {
		explainer := show.NewExplainer(r.Layouts)
		f.Tap(func(frame ali.Frame) {
			if r.err == nil {
				r.line = explainer.Append(r.line[:0], frame)
				_, r.err = r.Out.Write(r.line)
			}
		})
	}
	return f
}

// playLine plays the bytes of a link, which hold no times.
func (r *Replay) playLine(f *capture.File) error {
	if len(f.Forms) > 0 {
		r.note(f, "read as %s", strings.Join(f.Forms, ", then "))
	}
	line := r.newFeed("capture", ali.Habits{Type: cmp.Or(r.habits.Type, f.Habits.Type), Check: f.Habits.Check})
	buf, size, reports := make([]byte, 32<<10), 0, 0
	var err error
	for err == nil && r.err == nil {
		var n int
		n, err = f.Read(buf)
		events, _ := line.Receive(buf[:n], 0)
		if size += n; err != nil {
			events = append(events, line.Flush()...)
		}
		r.applyUntimed(events...)
		reports += countReports(events)
	}

	counts := line.Counts()
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("after byte %d: %w", size, err)
	case reports == 0:
		return f.NoSpills(counts)
	case counts.Damaged+counts.NoiseBytes > 0:
		r.note(f, "%d frames intact, %d damaged, %d bytes of noise", counts.Frames, counts.Damaged, counts.NoiseBytes)
	}
	if n := line.Fit().Misfits; n > 0 && !r.Explain {
		r.note(f, `spills that do not fit a layout: %d; see them with --explain, and draft one with "spillway layout learn"`, n)
	}
	return nil
}

// countReports counts the events that tell of a caller. Text outside any frame, of which nothing
// could be read, is most likely some other kind of file.
func countReports(events []call.Event) (n int) {
	for _, event := range events {
		switch e := event.(type) {
		case *call.Summary:
			n++
		case *call.Spill:
			if !e.Damaged || e.Position != "" || e.Caller != (call.Caller{}) || e.Location.Describes != "" {
				n++
			}
		}
	}
	return n
}
