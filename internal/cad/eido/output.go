package eido

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/eido"
	"spillway/internal/journal"
)

const (
	// window is how many events the quickest subscriber may have outstanding. A live call waits behind
	// no more of a backlog than this.
	window = 32
	// maxRendered is more than the courier's batch and a busy centre's open calls together.
	maxRendered = 2048
)

var errNoSubscriber = cad.Delay{Err: errors.New("no CAD is subscribed to all incidents"), After: 250 * time.Millisecond}

// document is a revision as it is sent.
type document struct {
	seq            int64
	call, incident string
	json           []byte
	err            error // why it cannot be
}

// output is all that subscribers share.
type output struct {
	settings *Settings
	site     cad.Site
	progress signal // a subscription has confirmed something, or ended

	rendered map[int64]*document // Send's own, since it is given the same revisions until they are confirmed

	mu            sync.Mutex      // also guards every session and subscription
	subscriptions []*subscription // with those that have ended, until Send has seen what they confirmed
}

// signal wakes one goroutine, and never waits for it.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

func newOutput(settings *Settings, site cad.Site) *output {
	return &output{settings: settings, site: site, progress: make(signal, 1), rendered: map[int64]*document{}}
}

// Send implements [cad.Output]. It waits for no subscriber beyond [cad.Patience]: a confirmation that
// comes later is found when the revision is given again.
func (o *output) Send(ctx context.Context, revisions []journal.Revision, receipt cad.Receipt) error {
	if len(o.rendered) > maxRendered {
		clear(o.rendered)
	}
	patience := time.NewTimer(cad.Patience)
	defer patience.Stop()
	for waiting := slices.Clone(revisions); ; {
		waiting = o.collect(waiting, receipt)
		if !o.offer(waiting) {
			return errNoSubscriber
		}
		if len(waiting) == 0 {
			return nil
		}
		select {
		case <-o.progress:
		case <-patience.C:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

// collect gives the receipts that are due, in order within each call, and returns the revisions left.
func (o *output) collect(waiting []journal.Revision, receipt cad.Receipt) []journal.Revision {
	o.mu.Lock()
	defer o.mu.Unlock()
	open := map[string]bool{}
	waiting = slices.DeleteFunc(waiting, func(r journal.Revision) bool {
		isDecided, refusal := o.verdict(r)
		if open[r.CallID] = open[r.CallID] || !isDecided; open[r.CallID] {
			return false
		}
		for _, s := range o.subscriptions {
			s.release(r)
		}
		delete(o.rendered, r.Seq)
		receipt(r, refusal)
		return true
	})
	o.subscriptions = slices.DeleteFunc(o.subscriptions, func(s *subscription) bool { return s.ended })
	return waiting
}

// verdict reports whether a subscriber to all incidents has a revision, or all of them have refused it.
// Each document is the whole state, so a later one answers for those before it.
func (o *output) verdict(r journal.Revision) (isDecided bool, refusal error) {
	if d := o.rendered[r.Seq]; d != nil && d.err != nil {
		return true, d.err
	}
	mayTakeIt := false
	for _, s := range o.subscriptions {
		switch has := s.calls[r.CallID]; {
		case s.incident != "":
		case has.accepted >= r.Seq:
			return true, nil
		case has.refused >= r.Seq:
			refusal = has.refusal
		case !s.ended:
			mayTakeIt = true
		}
	}
	return refusal != nil && !mayTakeIt, refusal
}

// offer hands revisions to the subscriptions, as fast as the quickest to all incidents takes them, and
// reports whether there is such a one.
func (o *output) offer(waiting []journal.Revision) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	isHeard := slices.ContainsFunc(o.subscriptions, (*subscription).hearsAll)
	if !isHeard && len(o.subscriptions) > 0 { // the courier is held up, and those to one incident must not be
		waiting = slices.Concat(waiting, o.site.Live())
	}
	hasRoom := func(s *subscription) bool { return s.hearsAll() && len(s.events) < window }
	for _, r := range waiting {
		if isHeard && !slices.ContainsFunc(o.subscriptions, hasRoom) {
			break
		}
		for _, s := range o.subscriptions {
			if o.rendered[r.Seq] == nil {
				o.rendered[r.Seq] = o.render(r)
			}
			s.offer(o.rendered[r.Seq])
		}
	}
	return isHeard
}

func (o *output) render(r journal.Revision) *document {
	d := &document{seq: r.Seq, call: r.CallID}
	var record call.Record
	if json.Unmarshal(r.JSON, &record) != nil {
		d.err = errors.New("its record cannot be read") // the decoder's error may quote it
		return d
	}
	d.incident = eido.IncidentID(&record, o.settings.Agency)
	d.json, d.err = eido.MarshalWithin(&record, o.settings.Agency, maxMessage-envelope)
	return d
}

// active returns the open calls of an incident, or of all. It needs the lock, so that no revision is
// offered between this and the start of a subscription.
func (o *output) active(incident string) (documents []*document) {
	for _, r := range o.site.Live() {
		if d := o.render(r); d.err == nil && (incident == "" || d.incident == incident) {
			documents = append(documents, d)
		}
	}
	return documents
}

// Settle implements [cad.Output]. What has a receipt is with the CAD already.
func (o *output) Settle() ([]byte, error) { return nil, nil }
