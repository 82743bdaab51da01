package adviser

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
)

const (
	// maxEarlier is the most earlier calls in a record.
	maxEarlier = 10
	// UnsafeFor is how long "unsafe to call back" holds for the caller's other calls.
	UnsafeFor = 24 * time.Hour
)

var (
	tollFree = regexp.MustCompile(`^8(00|33|44|55|66|77|88)\d{7}$`)
	// Classes of service, by name and by NENA's one-character code.
	coinClasses     = strings.Fields("COIN PAY$ 6 7")
	exchangeClasses = strings.Fields("PBXB PBXR CNTX VENT 3 4 5")
)

// ownNumber returns the callback number if it is one caller's, and otherwise nothing. What is found
// by a number that many share would be somebody else's.
func (a *Adviser) ownNumber(r *call.Record) string {
	c := r.Caller
	switch {
	case !c.CanCallBack, r.Kind == call.Telematics, tollFree.MatchString(c.Callback), slices.Contains(coinClasses, r.Class):
	case slices.Contains(exchangeClasses, r.Class) && (c.MainNumber == "" || c.MainNumber == c.Callback): // no station's own
	case a.settings.History != nil && slices.Contains(a.settings.History.SharedNumbers, Number(c.Callback)):
	default:
		return c.Callback
	}
	return ""
}

// earliest returns the start of the history of a call that began at this time.
func (a *Adviser) earliest(start time.Time) time.Time {
	if start.IsZero() {
		return start
	}
	return start.AddDate(0, 0, -a.settings.History.Days)
}

// summarise returns a call as a later one's history has it, unless it has no place there.
func (a *Adviser) summarise(r *call.Record) (call.Earlier, bool) {
	place, told := r.Report(call.SourceCaller)
	if !told {
		place = r.Location
	}
	if place.Describes != call.OfCaller {
		place, _ = r.Cell()
	}
	if place.Shape = nil; !place.HasPoint() && place.Address == (call.Address{}) {
		place = call.Location{}
	}
	earlier := call.Earlier{
		ID: r.ID, StartedAt: r.StartedAt, Kind: r.Kind, Abandoned: r.Abandoned, Location: place,
		Unsafe: r.Observations[call.KeyUnsafe].Value == call.Yes,
	}
	return earlier, !r.Outgoing && !r.Test && a.ownNumber(r) != ""
}

// recollect picks a call's history from the calls before it, which are newest first.
func (a *Adviser) recollect(before []call.Earlier, start time.Time) (history []call.Earlier) {
	for _, e := range before {
		if len(history) < maxEarlier && (e.StartedAt.IsZero() || !e.StartedAt.Before(a.earliest(start))) {
			e.Unsafe = e.Unsafe && start.Sub(e.StartedAt) <= UnsafeFor
			history = append(history, e)
		}
	}
	return history
}
