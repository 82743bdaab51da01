package spill

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"spillway/ali"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/journal"
)

const (
	// retry is short because the link has its own back-off, and a silence its own length.
	retry = 250 * time.Millisecond
	// staleAfter is the age at which an open call's screen gives way to a newer one. A spill takes
	// a third of a second at 9600 baud, so a history of rebids would hold up the latest.
	staleAfter = 2 * time.Second
)

type output struct {
	*Settings
	link   *link
	board  *board
	writer *writer
	live   roll

	acks    int            // so far
	naked   map[string]int // the calls that the last Send had NAKed, and the count of ACKs by then
	ignored map[string]int // likewise, those whose last frame met silence
	refused refusal        // the latest
}

func newOutput(s *Settings, site cad.Site, l *link) *output {
	o := &output{Settings: s, link: l, writer: newWriter(s), live: roll{list: site.Live}, ignored: map[string]int{}}
	o.board = recall(site.Memory, s.position(s.Spare), o.live.has)
	return o
}

func (o *output) Send(ctx context.Context, revisions []journal.Revision, receipt cad.Receipt) error {
	o.live.expire()
	c, err := o.link.current()
	if err == nil {
		err = o.passAll(ctx, c, o.afterSilence(ctx, c, revisions), receipt)
	}
	if err == nil {
		err = o.uncover(ctx, c, len(revisions) == 0)
	}
	if err == nil {
		err = o.beat(ctx, c)
	}
	if err != nil {
		return cad.Delay{Err: err, After: retry}
	}
	return nil
}

// foresee shows the board the calls of a batch that have ended. Open calls pass those, and one of
// them may have lost its desk to one.
func (o *output) foresee(revisions []journal.Revision) {
	var views []view
	for _, r := range revisions {
		if o.live.has(r.CallID) {
			continue
		}
		if v, err := o.view(r); err == nil {
			views = append(views, v)
		}
	}
	o.board.foresee(views)
}

func (o *output) view(r journal.Revision) (view, error) {
	var record call.Record
	if json.Unmarshal(r.JSON, &record) != nil { // its error could quote a caller
		return view{}, errors.New("the journal's copy of the record cannot be read")
	}
	spill := o.writer.compose(&record)
	v := view{
		id: r.CallID, seq: r.Seq, desk: o.position(record.Position), ended: record.State == call.Ended, held: record.Held,
		unwanted: record.Outgoing || record.Kind == call.Admin || record.Test && !o.TestCalls,
		spill:    spill, screen: digest(o.Layout.Write(spill)), ali: digest(record.Raw),
	}
	v.spill.Stamp = record.UpdatedAt.Local() // after the digest: the clock is no change
	return v, nil
}

// pass sends what a revision calls for. The board learns of each frame once the CAD has it.
func (o *output) pass(ctx context.Context, c *connection, v view) error {
	if v.seq < o.board.Calls[v.id].Seq { // it is being sent again, and the CAD has a later one
		return nil
	}
	position := o.board.place(v)
	if o.isSuperseded(v, position) {
		position, v.screen = "", o.board.Calls[v.id].Screen
	}
	if position != "" {
		if err := o.deliver(ctx, c, ali.Frame{Position: position, Text: o.Layout.Write(v.spill)}); err != nil {
			return err
		}
	}
	o.board.note(v, position)
	return o.eraseStale(ctx, c, v)
}

// isSuperseded reports a late screen that would only replace its own call's, with a newer one to follow.
func (o *output) isSuperseded(v view, position string) bool {
	return o.board.Shown[position].Call == v.id && time.Since(v.spill.Stamp) > staleAfter && o.live.latest(v.id).Seq > v.seq
}

func (o *output) eraseStale(ctx context.Context, c *connection, v view) error {
	for _, old := range o.board.stale(v) {
		if o.Erase {
			if err := o.deliver(ctx, c, ali.Frame{Type: ali.TypeErase, Position: old}); err != nil {
				return err
			}
		}
		o.board.erase(old)
	}
	return nil
}

// uncover puts a live caller back on the spare position, once the ended calls that needed it have passed.
func (o *output) uncover(ctx context.Context, c *connection, isIdle bool) error {
	id := o.board.covered(isIdle)
	if id == "" {
		return nil
	}
	// A screen that has changed since is on its way here, and must not be overtaken.
	if v, err := o.view(o.live.latest(id)); err == nil && v.screen == o.board.Calls[id].Screen {
		switch err := o.deliver(ctx, c, ali.Frame{Position: o.board.spare, Text: o.Layout.Write(v.spill)}); {
		case err == nil:
			o.board.Shown[o.board.spare] = showing{Call: id}
		case !errors.Is(err, errNAK):
			return err
		}
	}
	o.board.Covered = ""
	return nil
}

func (o *output) Settle() ([]byte, error) {
	o.board.prune()
	return json.Marshal(o.board)
}

func (o *output) Close() error {
	defer o.link.close()
	o.link.try()
	if c, _ := o.link.current(); c != nil {
		return c.Flush(context.Background())
	}
	return nil
}
