package webhook

import (
	"time"

	"spillway/internal/cad"
)

const (
	firstPause, longestPause = 100 * time.Millisecond, 5 * time.Second
	// maxSuspects bounds the memory of an outage. To forget a suspect only puts off its setting aside.
	maxSuspects = 4096
)

// maxStrikes is how often a record may fail at a receiver that is known to be taking others. What
// looks like an outage takes more, since an overloaded receiver fails sound records by chance.
var maxStrikes = map[verdict]int{doubtful: 4, outage: 8}

// health tells a failing receiver from a failing record, and says when to try each again.
//
// Requests overlap, so an answer can be old news. They are numbered as they begin, and one that
// began before some event is no evidence of how things stand after it.
type health struct {
	begun    int // the latest request,
	accepted int // and the latest that was accepted

	fault    *attempt  // the latest evidence that the receiver is failing, or nil if it is not
	known    int       // the latest request to have begun by then
	failures int       // in a row
	quiet    time.Time // the end of any Retry-After

	suspects map[string]*suspect // by call
}

// suspect is a record that has failed.
type suspect struct {
	seq     int64
	known   int // only the acceptance of a later request than this counts against it
	at      time.Time
	strikes int
}

func pause(failures int) time.Duration {
	return min(firstPause<<min(max(failures-1, 0), 10), longestPause)
}

func (h *health) begin(a *attempt) {
	h.begun++
	s := h.suspects[a.CallID]
	a.number, a.isRetry, a.othersPass = h.begun, s != nil, s != nil && h.accepted > s.known
}

// judge takes an answer, and reports whether it is the last word on its record.
func (h *health) judge(a *attempt) (final bool) {
	if a.verdict == accepted {
		h.accepted = max(h.accepted, a.number)
	}
	if a.verdict == accepted || a.verdict == refused {
		if a.number > h.known {
			h.fault, h.failures = nil, 0
		}
		delete(h.suspects, a.CallID)
		return true
	}

	s := h.suspect(a)
	isOwnFault := a.othersPass && h.fault == nil
	if isOwnFault {
		s.strikes++
	}
	if until := a.ended.Add(a.wait); a.wait > 0 && until.After(h.quiet) {
		h.quiet = until
	}
	if isOwnFault && s.strikes >= maxStrikes[a.verdict] {
		delete(h.suspects, a.CallID)
		return true
	}
	if isNews := a.number > max(h.known, h.accepted); isNews && !isOwnFault || a.wait > 0 && h.fault == nil {
		h.fault, h.known = a, h.begun
		h.failures++
	}
	return false
}

// suspect notes a failure. One of another record begins the count again.
func (h *health) suspect(a *attempt) *suspect {
	s := h.suspects[a.CallID]
	if s == nil || s.seq != a.Seq {
		if len(h.suspects) >= maxSuspects {
			clear(h.suspects)
		}
		s, a.othersPass = &suspect{seq: a.Seq, known: h.begun}, false
		h.suspects[a.CallID] = s
	}
	if s.at = a.ended; a.verdict == outage { // each strike then needs new proof that the receiver is up
		s.known = max(s.known, a.number)
	}
	return s
}

// rest is how long a call must wait yet, which is not above zero if it may be tried now.
func (h *health) rest(id string) time.Duration {
	var until time.Time
	switch s := h.suspects[id]; {
	case h.fault != nil && (s != nil || h.fault.verdict == outage && !h.fault.isRetry):
		until = h.fault.ended.Add(pause(h.failures))
	case h.fault != nil && h.failures > 1: // the fault may lie with records, and must not hold up an untried call
		until = h.fault.ended.Add(firstPause)
	case s != nil:
		until = s.at.Add(pause(s.strikes))
	}
	return max(time.Until(until), time.Until(h.quiet))
}

// triedAt is when a call last failed, and zero if it has not.
func (h *health) triedAt(id string) time.Time {
	if s := h.suspects[id]; s != nil {
		return s.at
	}
	return time.Time{}
}

// standing is what Send returns: nil, or the fault and when an untried call could probe it.
func (h *health) standing() error {
	if h.fault == nil {
		return nil
	}
	return cad.Delay{Err: h.fault.err, After: max(h.rest(""), firstPause)}
}
