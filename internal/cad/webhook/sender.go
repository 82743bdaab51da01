package webhook

import (
	"context"
	"slices"
	"sync"
	"time"

	"spillway/internal/cad"
	"spillway/internal/journal"
)

// stuckAfter is how long the retry of a record that may hang its receiver can keep an untried call from probing.
const stuckAfter = time.Second

type poster interface {
	post(context.Context, journal.Revision) answer
	close()
}

// attempt is one POST.
type attempt struct {
	journal.Revision
	number     int
	isRetry    bool
	othersPass bool // since its record first failed
	began      time.Time

	answer // these two are the request's own until it is on the channel
	ended  time.Time

	isFinal bool
}

// lane is what a batch has left of one call, in order.
type lane = []journal.Revision

// sender posts several calls at once, and one revision of each. A slow POST outlives the Send that
// began it, and gets its receipt in a later one, which is given the same revision again.
type sender struct {
	receiver poster
	health   health
	attempts map[string]*attempt // by call: in flight, or final and owed a receipt
	flying   int
	probe    *attempt      // in flight to a failing receiver
	answers  chan *attempt // with room for all that may be in flight

	ctx      context.Context
	cancel   context.CancelFunc
	requests sync.WaitGroup
}

func newSender(receiver poster, inFlight int) *sender {
	s := &sender{receiver: receiver, attempts: map[string]*attempt{}, answers: make(chan *attempt, inFlight)}
	s.health.suspects = map[string]*suspect{}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

func (s *sender) Send(ctx context.Context, revisions []journal.Revision, receipt cad.Receipt) error {
	patience := time.NewTimer(cad.Patience)
	defer patience.Stop()
	lanes, earlier, hasNews := cad.ByCall(revisions), s.health.begun, false
	for {
		for len(s.answers) > 0 {
			s.land(<-s.answers)
			hasNews = true
		}
		lanes = s.collect(lanes, receipt)
		s.launch(lanes)
		// What is slow from an earlier batch is waited for only if there is nothing else to do.
		if len(lanes) == 0 || (hasNews || s.health.fault != nil && s.probe == nil) && !s.isFlyingSince(earlier) {
			return s.health.standing()
		}
		select {
		case a := <-s.answers:
			s.land(a)
			hasNews = true
		case <-patience.C:
			return s.health.standing()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// collect gives the receipts that are due, and returns the lanes that have more.
func (s *sender) collect(lanes []lane, receipt cad.Receipt) []lane {
	for i, l := range lanes {
		if a := s.attempts[l[0].CallID]; a != nil && a.isFinal {
			if delete(s.attempts, a.CallID); a.Seq == l[0].Seq { // or else the call is being sent again from further back
				receipt(l[0], a.err)
				lanes[i] = l[1:]
			}
		}
	}
	return slices.DeleteFunc(lanes, func(l lane) bool { return len(l) == 0 })
}

// launch begins as many requests as a sound receiver may have, or one probe of a failing one.
func (s *sender) launch(lanes []lane) {
	var probe lane // the call that has gone untried longest, so that no one record decides
	for _, l := range lanes {
		switch id := l[0].CallID; {
		case s.flying == cap(s.answers):
			return
		case s.attempts[id] != nil || s.health.rest(id) > 0:
		case s.health.fault == nil:
			s.begin(l[0])
		case probe == nil || s.health.triedAt(id).Before(s.health.triedAt(probe[0].CallID)):
			probe = l
		}
	}
	if probe == nil {
		return
	}
	isStuck := s.probe != nil && s.probe.isRetry && time.Since(s.probe.began) >= stuckAfter
	if s.probe == nil || isStuck && s.health.triedAt(probe[0].CallID).IsZero() {
		s.probe = s.begin(probe[0])
	}
}

func (s *sender) begin(r journal.Revision) *attempt {
	a := &attempt{Revision: r, began: time.Now()}
	s.health.begin(a)
	s.attempts[r.CallID] = a
	s.flying++
	s.requests.Go(func() {
		a.answer = s.receiver.post(s.ctx, r)
		a.ended = time.Now()
		s.answers <- a
	})
	return a
}

func (s *sender) land(a *attempt) {
	if s.flying--; a == s.probe {
		s.probe = nil
	}
	if a.isFinal = s.health.judge(a); !a.isFinal {
		delete(s.attempts, a.CallID)
	}
}

func (s *sender) isFlyingSince(number int) bool {
	for _, a := range s.attempts {
		if a.number > number && !a.isFinal {
			return true
		}
	}
	return false
}

// Settle has nothing to do: a receipt is the receiver's own word.
func (s *sender) Settle() ([]byte, error) { return nil, nil }

func (s *sender) Close() error {
	s.cancel()
	s.requests.Wait()
	s.receiver.close()
	return nil
}
