package tty

import (
	"cmp"
	"slices"
)

const (
	// verdictTicks is how long a frame may still be displaced by a better parse.
	verdictTicks = 260
	// sittingTicks is how often the best parse is looked up.
	sittingTicks = 4 * blockTicks
)

// A frame is where the framer believes a character to be.
type frame struct {
	start int64 // the first tick of its start bit
	speed speed
	hz    [2]float64
}

// The framer finds characters. It never waits for an edge, which noise would fake and a lost
// packet would hide. It scores a frame ending at every step, at both speeds, and by dynamic
// programming keeps the frames that do not overlap and together explain the most space tone.
type framer struct {
	next    int64 // the tick to score next
	emitted int64 // the end of the last frame handed on

	carrier [2]complex128
	sums    [32]sums // by step: running sums, so that a window is the difference of two
	lanes   [2]lane
	tuning  [32][2]float64 // by block
}

type sums struct {
	spaces, marks complex128
	band, erased  float64
}

// restart forgets the audio before tick t. The sender's usual speed is 0 if there has been no sender.
func (f *framer) restart(t int64, usual speed) {
	f.next, f.carrier = t, [2]complex128{1, 1}
	clear(f.sums[:])
	for i, s := range [...]speed{baud45, baud50} {
		l := &f.lanes[i]
		if l.speed, l.idle = s, false; s == cmp.Or(usual, baud45) {
			l.begin(t/stepTicks, parse{})
		} else {
			l.begin(t/stepTicks, parse{gain: -unusualCost})
		}
	}
}

// keepTo saves half the work by searching at one speed only, or at both again if that is 0.
func (f *framer) keepTo(only speed) {
	for i := range f.lanes {
		l, other := &f.lanes[i], &f.lanes[1-i]
		idle := only == other.speed
		if l.idle && !idle {
			// Frames that end from now on may follow any that the other lane has found.
			step := f.next / stepTicks
			l.begin(step, parse{})
			for s := step - frameBits*l.bitSteps(); s < step; s++ {
				*l.parse(s) = *other.parse(s)
				l.parse(s).gain -= speedCost
			}
		}
		l.idle = idle
	}
}

// advance scores one block.
func (f *framer) advance(b *band, tones *[2]tuning, line levels) {
	f.tuning[uint64(f.next)/blockTicks%32] = [2]float64{tones[0].hz, tones[1].hz}
	f.integrate(b, tones[space].turn, tones[mark].turn)
	first := f.next / stepTicks
	for step := first; step < first+blockTicks/stepTicks; step++ {
		for i := range f.lanes {
			if l := &f.lanes[i]; !l.idle {
				earlier := step - l.bitSteps()
				now, old := &f.sums[step&31], &f.sums[earlier&31]
				l.score(step).score(window{
					spaces: power(now.spaces - old.spaces), marks: power(now.marks - old.marks),
					band: now.band - old.band, middle: f.sums[(step-2)&31].band - f.sums[(step-9)&31].band,
					present: float64(l.speed) - (now.erased - old.erased),
				}, l.score(earlier), &line, float64(l.speed))
				l.extend(step)
			}
		}
		if !f.lanes[0].idle && !f.lanes[1].idle {
			f.changeSpeed(step)
		}
	}
	f.next += blockTicks
}

// integrate brings each tone to rest and extends the running sums by a block.
func (f *framer) integrate(b *band, spaceTurn, markTurn complex128) {
	spaceStep, markStep := spaceTurn*spaceTurn, markTurn*markTurn
	spaceCarrier, markCarrier := f.carrier[space], f.carrier[mark]
	for t := f.next; t < f.next+blockTicks; t += stepTicks {
		first, second := b.at(t), b.at(t+1)
		y, z := first.value(), second.value()
		last, sum := &f.sums[(t>>1-1)&31], &f.sums[t>>1&31]
		sum.spaces = last.spaces + (y+z*spaceTurn)*spaceCarrier
		sum.marks = last.marks + (y+z*markTurn)*markCarrier
		sum.band = last.band + (power(y) + power(z))
		sum.erased = last.erased + float64(first.erased+second.erased)
		spaceCarrier *= spaceStep
		markCarrier *= markStep
	}
	f.carrier = [2]complex128{space: spaceCarrier, mark: markCarrier}
}

// changeSpeed lets the lane that has fallen behind take over the other's parse.
func (f *framer) changeSpeed(step int64) {
	ahead, behind := f.lanes[0].parse(step), f.lanes[1].parse(step)
	if behind.gain > ahead.gain {
		ahead, behind = behind, ahead
	}
	if ahead.gain-speedCost > behind.gain {
		*behind = parse{ahead.gain - speedCost, ahead.end, ahead.lane}
	}
}

// take appends to due the frames of the best parse that ended at least wait ticks ago, oldest first.
func (f *framer) take(due []frame, wait int64) []frame {
	var best *parse
	var bestGain float64
	for i := range f.lanes {
		if l := &f.lanes[i]; !l.idle {
			if p, gain := l.leader(f.next/stepTicks - 1); best == nil || gain > bestGain {
				best, bestGain = p, gain
			}
		}
	}
	for p := best; f.fresh(p); p = p.lane.before(p.end/stepTicks - 1) {
		if bit := int64(p.lane.speed); p.end <= f.next-wait {
			due = append(due, frame{p.end - frameBits*bit, p.lane.speed, f.tuning[uint64(p.end-3*bit)/blockTicks%32]})
		}
	}
	if len(due) > 0 {
		f.emitted = due[0].start + frameBits*int64(due[0].speed)
	}
	slices.Reverse(due)
	return due
}

// fresh reports whether a parse ends in a frame that follows those taken and is still in memory.
// A frame already taken cannot be recalled, so its successor may overlap it by a bit.
func (f *framer) fresh(p *parse) bool {
	return p.lane != nil && p.end-(frameBits-1)*int64(p.lane.speed) >= f.emitted &&
		p.end > f.next-verdictTicks-sittingTicks-blockTicks
}
