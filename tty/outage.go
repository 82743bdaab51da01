package tty

import (
	"math"
	"slices"
)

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

// lose notes a run of lost samples.
func (j *judge) lose(from, to int64) {
	if j.unmarked.long() && j.unmarked.to == from {
		j.unmarked.to = to
		return
	}
	j.outages.add(from, to)
}

// settle marks the outages that began before tick t, all frames before which have been heard.
func (j *judge) settle(t int64) {
	for o, ok := j.outages.next(t); ok; o, ok = j.outages.next(t) {
		j.unmarked = o
		if j.sender.characters > 0 && float64(o.startTick())-j.sender.clock.last < typingTicks {
			j.mark(o.startTick(), int(math.Round(j.sender.dBm0())))
		}
	}
}

// mark gives the transcript a symbol for whatever an outage hid.
func (j *judge) mark(t int64, level int) {
	j.out.add(symbol{start: t, code: illegible, asLtrs: never, asFigs: never, levelDBm0: level})
	j.unmarked = outage{}
}

// pass gives the transcript a symbol, after a mark for what was lost just before it.
func (j *judge) pass(s symbol) {
	if o := j.unmarked; o.long() && o.startTick() < s.start && s.start-o.endTick() < typingTicks {
		j.mark(min(o.endTick(), s.start), s.levelDBm0)
	}
	if s.skipped {
		// It prints nothing if a shift code would make sense there. They have the least space in them, so are lost most.
		j.out.add(symbol{start: s.start, code: illegible, levelDBm0: s.levelDBm0})
	}
	j.out.add(s)
}
