package tty

import "slices"

const (
	// outageTicks is the shortest loss that is marked in the text. It would hide all the space in a 9.
	outageTicks = 80
	// typingTicks is how near an outage must be to a character for it to have fallen in the typing.
	typingTicks = 600
)

// An outage is an unbroken run of lost samples.
type outage struct{ from, to int64 }

func (o outage) startTick() int64 { return (o.from + filterDelay) / tickSamples }
func (o outage) endTick() int64   { return (o.to + filterDelay) / tickSamples }
func (o outage) long() bool       { return o.to-o.from >= outageTicks*tickSamples }

// outages queues the long outages that the judge has not reached, and the latest one, which may yet grow.
// The judge is never far behind, so they are few.
type outages []outage

func (q *outages) add(from, to int64) {
	if n := len(*q); n > 0 {
		switch last := &(*q)[n-1]; {
		case last.to == from:
			last.to = to
			return
		case !last.long():
			*last = outage{from, to}
			return
		}
	}
	*q = append(*q, outage{from, to})
}

// next removes and returns the first long outage, if it began before tick t.
func (q *outages) next(t int64) (outage, bool) {
	if len(*q) == 0 || !(*q)[0].long() || (*q)[0].startTick() >= t {
		return outage{}, false
	}
	o := (*q)[0]
	*q = slices.Delete(*q, 0, 1)
	return o, true
}
