package tty

import (
	"math"
	"slices"
)

// The framer's scores are in ticks: a start bit of pure space, where the line would rest on mark, gains 22.
const (
	frameCost   = 2.5
	foreignCost = 5  // to begin at 50 baud
	speedCost   = 12 // to change speed
)

const (
	stepTicks  = 2 // frames are tried this far apart; the reader times them more finely
	slackTicks = 6 // by which frames may overlap, for a fast sender with one stop bit

	// verdictTicks is how long a frame may still be displaced by a better parse: two more frames.
	verdictTicks = 260
	// sittingTicks is how often the best parse is looked up.
	sittingTicks = 4 * blockTicks
)

var speeds = [...]speed{baud45, baud50}

// A frame is where the framer believes a character to be.
type frame struct {
	start int64 // the first tick of its start bit
	speed speed
	hz    [2]float64
}

// The framer finds characters. It never waits for an edge, which noise would fake and a lost
// packet would hide. It scores a frame ending at every step, at both speeds, and by dynamic
// programming keeps the frames that do not overlap and together explain the most space tone.
// Every score is a share of the band's power, so level plays no part.
type framer struct {
	next    int64 // the tick to score next
	emitted int64 // the end of the last frame handed on

	carrier [2]complex128
	sums    [16]sums // by step: running sums, so that a window is the difference of two
	lanes   [len(speeds)]lane
	tuning  [32][2]float64 // by block
}

type sums struct {
	spaces, marks complex128
	band, erased  float64
}

// A lane is the search at one speed. Both rings are indexed by step.
type lane struct {
	scores [128]bitScore // reaches across a frame
	parses [256]parse    // reaches across verdictTicks and a frame
}

// A parse is the best choice of frames up to a step.
type parse struct {
	gain float64
	end  int64 // the step at which its last frame ends, or 0
	lane int   // of that frame
}

// restart forgets the audio before tick t. The sender's speed is 0 if there has been none.
func (f *framer) restart(t int64, usual speed) {
	doubt := float64(speedCost)
	if usual == 0 {
		usual, doubt = baud45, foreignCost
	}
	f.next = t
	f.carrier = [2]complex128{1, 1}
	clear(f.sums[:])
	for i := range f.lanes {
		l, s := &f.lanes[i], speeds[i]
		var silence bitScore
		silence.score(window{length: float32(s)}, &bitScore{}, levels{})
		for n := range l.scores {
			l.scores[n] = silence
		}
		var none parse
		if s != usual {
			none.gain = -doubt
		}
		for n := range l.parses {
			l.parses[n] = none
		}
	}
}

// advance scores one block.
func (f *framer) advance(b *band, hz [2]float64, line levels) {
	f.tuning[uint64(f.next/blockTicks)%32] = hz
	spaceStep, markStep := unwind(hz[space]), unwind(hz[mark])
	spaceCarrier, markCarrier := f.carrier[space], f.carrier[mark]
	now := f.sums[(f.next/stepTicks-1)&15]
	for t := f.next; t < f.next+blockTicks; t += stepTicks {
		for n := range int64(stepTicks) {
			tick := b.at(t + n)
			z := tick.value()
			spaceCarrier *= spaceStep
			markCarrier *= markStep
			now.spaces += z * spaceCarrier
			now.marks += z * markCarrier
			now.band += power(z)
			now.erased += float64(tick.erased)
		}
		step := t / stepTicks
		f.sums[step&15] = now
		for i, s := range speeds {
			scores, earlier := &f.lanes[i].scores, step-int64(s/stepTicks)
			old := &f.sums[earlier&15]
			w := window{
				spaces: float32(power(now.spaces - old.spaces)), marks: float32(power(now.marks - old.marks)),
				band: float32(now.band - old.band), erased: float32(now.erased - old.erased), length: float32(s),
			}
			scores[step&127].score(w, &scores[earlier&127], line)
			f.extend(i, step)
		}
		f.changeSpeed(step)
	}
	f.carrier = [2]complex128{space: spaceCarrier, mark: markCarrier}
	f.next += blockTicks
}

// extend finds a lane's best parse up to a step.
func (f *framer) extend(i int, step int64) {
	l, bit := &f.lanes[i], int64(speeds[i]/stepTicks)
	at := func(n int64) *bitScore { return &l.scores[(step-(frameBits-1-n)*bit)&127] }
	best := l.parses[(step-1)&255]
	if gain := at(0).start + at(1).data + at(2).data + at(3).data + at(4).data + at(5).data + at(6).stop - frameCost; gain > 0 {
		gain -= max(0, at(-1).start) // a start bit never follows space
		if total := f.before(i, step).gain + float64(gain); total > best.gain {
			best = parse{total, step, i}
		}
	}
	l.parses[step&255] = best
}

// changeSpeed lets the lane that has fallen behind take over the other's parse.
func (f *framer) changeSpeed(step int64) {
	ahead, behind := &f.lanes[0].parses[step&255], &f.lanes[1].parses[step&255]
	if behind.gain > ahead.gain {
		ahead, behind = behind, ahead
	}
	if ahead.gain-speedCost > behind.gain {
		*behind = parse{ahead.gain - speedCost, ahead.end, ahead.lane}
	}
}

// before returns the best parse that leaves room for a frame ending at a step.
func (f *framer) before(lane int, step int64) *parse {
	return &f.lanes[lane].parses[(step-int64(frameBits*speeds[lane]-slackTicks)/stepTicks)&255]
}

// leader returns the best parse so far, counting in its favour a frame that is still arriving.
// Without that, a false parse that happens to end now would win by explaining the newest space.
func (f *framer) leader() *parse {
	now := f.next/stepTicks - 1
	best, bestGain := &f.lanes[0].parses[now&255], math.Inf(-1)
	for i := range f.lanes {
		l, bit := &f.lanes[i], int64(speeds[i]/stepTicks)
		if p := &l.parses[now&255]; p.gain > bestGain {
			best, bestGain = p, p.gain
		}
		for phase := range bit {
			// The last whole bit of the arriving frame ended phase steps ago. Try each earlier one as its start.
			data := float32(-frameCost)
			for n := range int64(frameBits - 1) {
				step := now - phase - n*bit
				score := &l.scores[step&127]
				p := f.before(i, step+(frameBits-1)*bit)
				if gain := p.gain + float64(data+score.start); gain > bestGain {
					best, bestGain = p, gain
				}
				data += score.data
			}
		}
	}
	return best
}

// take appends to due the frames of the best parse that ended at least wait ticks ago, oldest first.
func (f *framer) take(due []frame, wait int64) []frame {
	for p := f.leader(); f.fresh(p); p = f.before(p.lane, p.end) {
		if end, s := p.endTick(), speeds[p.lane]; end <= f.next-wait {
			due = append(due, frame{end - frameBits*int64(s), s, f.tuning[uint64((end-3*int64(s))/blockTicks)%32]})
		}
	}
	if len(due) > 0 {
		f.emitted = due[0].start + frameBits*int64(due[0].speed)
	}
	slices.Reverse(due)
	return due
}

// endTick returns the first tick after the parse's last frame.
func (p *parse) endTick() int64 { return (p.end + 1) * stepTicks }

// fresh reports whether a parse ends in a frame that follows those taken and is still in memory.
// A frame already taken cannot be recalled, so its successor may overlap it by a bit.
func (f *framer) fresh(p *parse) bool {
	end := p.endTick()
	return end-(frameBits-1)*int64(speeds[p.lane]) >= f.emitted && end > f.next-verdictTicks-sittingTicks-blockTicks
}
