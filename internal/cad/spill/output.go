package spill

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"spillway/ali"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/send"
)

const (
	// retry is short because the link has its own back-off, and a silence its own length.
	retry = 250 * time.Millisecond
	// probe is the time between heartbeats while they fail.
	probe = 5 * time.Second
	// maxNAKed is how many calls in a row may be NAKed before the fault is taken to be the line's.
	maxNAKed = 8
	// refusalRest is how long a screen that was refused is not offered again. Typing makes several
	// revisions a second, and all their resends would hold up every other call.
	refusalRest = 10 * time.Second
	// staleAfter is the age at which an open call's screen gives way to a newer one. A spill takes
	// a third of a second at 9600 baud, so a history of rebids would hold up the latest.
	staleAfter = 2 * time.Second
)

var (
	errNeverAnswered = errors.New(`the CAD has not answered since Spillway started: check the cable and the speed, or set "ack: false" if it is not meant to`)
	errSilent        = errors.New("the CAD has stopped answering: check that it is running and the cable is in, or raise ack_wait if it is slow")
	errNAK           = errors.New("the CAD answers NAK: check the speed and parity, and that bcc and type_byte are as it expects")
	errRefused       = errors.New("the CAD answers NAK to this call's frame and takes others: check the layout, position_digits, spare_position and erase")
	errIgnored       = errors.New("the CAD does not answer this call's frame and takes others: check the layout, position_digits, spare_position and erase")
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

type refusal struct {
	call   string
	seq    int64
	screen uint64
	at     time.Time
	why    error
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

// afterSilence seeks an ACK to something other than the calls that the CAD has left unanswered: to a
// heartbeat or, where there are none, to each other call in turn. It returns the revisions to try.
func (o *output) afterSilence(ctx context.Context, c *connection, revisions []journal.Revision) []journal.Revision {
	isInDoubt := func(r journal.Revision) bool {
		then, ok := o.ignored[r.CallID]
		return ok && then == o.acks
	}
	if !slices.ContainsFunc(revisions, isInDoubt) {
		return revisions
	}
	if o.Heartbeat > 0 {
		_ = o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}) // only its ACK matters
	} else if others := slices.DeleteFunc(slices.Clone(revisions), isInDoubt); len(others) > 0 {
		return others
	}
	return revisions
}

// passAll tells a bad line from a frame that the CAD will not have. A call that is NAKed or ignored waits while a
// heartbeat and other calls are tried, and is refused only if one of those passes and it still does not.
func (o *output) passAll(ctx context.Context, c *connection, revisions []journal.Revision, receipt cad.Receipt) error {
	began, acks, before := time.Now(), o.acks, o.naked
	o.naked = map[string]int{}
	foresee := sync.OnceFunc(func() { o.foresee(revisions) })
	for _, r := range revisions {
		if _, waits := o.naked[r.CallID]; waits {
			continue
		}
		v, err := o.view(r)
		if err != nil || o.refused.covers(v) {
			receipt(r, cmp.Or(err, o.refused.why))
			continue
		}
		if o.board.isTakingDesk(v) {
			foresee()
		}
		err = o.pass(ctx, c, v)
		isIgnored := o.isIgnored(r.CallID, err)
		switch then, again := before[r.CallID]; {
		case err == nil:
			receipt(r, nil)
		case isIgnored:
			receipt(r, o.refuse(ctx, c, v, errIgnored))
		case !errors.Is(err, errNAK):
			return err
		case again && o.acks > then:
			delete(before, r.CallID)
			receipt(r, o.refuse(ctx, c, v, errRefused))
		default:
			if o.naked[r.CallID] = o.acks; o.Heartbeat > 0 {
				_ = o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}) // only its ACK matters
			}
		}
		isStuck := len(o.naked) > 0 && o.acks == acks
		if len(o.naked) == maxNAKed || !isStuck && time.Since(began) >= cad.Patience {
			break
		}
	}
	if len(o.naked) > 0 && o.acks == acks {
		return errNAK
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

// isIgnored notes how a call's frame fared, and reports a second silence with an ACK since the first.
func (o *output) isIgnored(id string, err error) bool {
	then, again := o.ignored[id]
	delete(o.ignored, id)
	switch {
	case !errors.Is(err, errSilent) && !errors.Is(err, errNeverAnswered):
	case again && o.acks > then:
		return true
	default:
		o.ignored[id] = o.acks
	}
	return false
}

// refuse gives a revision up, and returns why.
func (o *output) refuse(ctx context.Context, c *connection, v view, why error) error {
	if v.ended {
		_ = o.eraseStale(ctx, c, v) // an earlier screen must not outlive the call
	}
	o.refused, c.unanswered = refusal{v.id, v.seq, v.screen, time.Now(), why}, nil
	return why
}

// covers never holds for the refused revision itself, which comes again only when someone asks.
func (r refusal) covers(v view) bool {
	return v.id == r.call && v.screen == r.screen && v.seq > r.seq && !v.ended && time.Since(r.at) < refusalRest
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

// beat sends a heartbeat if one is due, and returns how the line stands.
func (o *output) beat(ctx context.Context, c *connection) error {
	if o.Heartbeat == 0 {
		return nil
	}
	due := o.Heartbeat
	if c.unanswered != nil {
		due = min(due, probe)
	}
	if time.Since(c.lastFrame) < due {
		return c.unanswered
	}
	if err := o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}); err != nil {
		c.unanswered = fmt.Errorf(`%w; if it ignores only heartbeats, set "heartbeat: 0s"`, err)
	}
	return c.unanswered
}

func (o *output) deliver(ctx context.Context, c *connection, f ali.Frame) error {
	var wait time.Duration
	if o.Ack {
		wait = o.AckWait
	}
	answer, err := c.Deliver(ctx, o.encode(f), wait, o.Resends)
	switch {
	case err != nil:
		o.link.drop(c, err) // it may hold half a frame
	case answer == send.NAK:
		err = errNAK
	case answer == send.Silence:
		o.link.demote(c)
		if err = errSilent; o.acks == 0 {
			err = errNeverAnswered
		}
	default:
		o.acks++
	}
	c.lastFrame, c.unanswered = time.Now(), err
	return err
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
