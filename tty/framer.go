package tty

// The framer's scores are in ticks: a start bit of pure space, where the line would rest on mark, gains 22.
const (
	faintPurity = 0.22 // below this a window holds neither tone, and counts against a frame
	frameCost   = 2.5
	speedCost   = 12 // to change speed
)

const (
	stepTicks  = 2 // frames are tried this far apart; the reader times them more finely
	slackTicks = 6 // by which frames may overlap, for a fast sender with one stop bit

	// verdictTicks is how long a frame may still be displaced by a better parse: two more frames.
	verdictTicks = 320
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
	band          float64
}

// A lane is the search at one speed. Both rings are indexed by step.
type lane struct {
	scores [128]bitScore // reaches across a frame
	parses [256]parse    // reaches across verdictTicks and a frame
}

// bitScore is how well the window that ends at a step would serve as each kind of bit.
type bitScore struct{ start, data, stop float32 }

// A parse is the best choice of frames up to a step.
type parse struct {
	gain float64
	end  int64 // the step at which its last frame ends, or 0
	lane int   // of that frame
}

// restart forgets the audio before tick t. A frame at other than the usual speed will cost doubt.
func (f *framer) restart(t int64, usual speed, doubt float64) {
	f.next = t
	f.carrier = [2]complex128{1, 1}
	clear(f.sums[:])
	for i := range f.lanes {
		l, s := &f.lanes[i], speeds[i]
		for n := range l.scores {
			l.scores[n] = scoreBit(0, 0, float32(s))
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

// advance scores one block with the given tones.
func (f *framer) advance(b *band, hz [2]float64) {
	f.tuning[uint64(f.next/blockTicks)%32] = hz
	spaceStep, markStep := unwind(hz[space]), unwind(hz[mark])
	spaceCarrier, markCarrier := f.carrier[space], f.carrier[mark]
	now := f.sums[(f.next/stepTicks-1)&15]
	for t := f.next; t < f.next+blockTicks; t += stepTicks {
		for n := range int64(stepTicks) {
			z := b.at(t + n).value()
			spaceCarrier *= spaceStep
			markCarrier *= markStep
			now.spaces += z * spaceCarrier
			now.marks += z * markCarrier
			now.band += power(z)
		}
		step := t / stepTicks
		f.sums[step&15] = now
		for i, s := range speeds {
			old := &f.sums[(step-int64(s/stepTicks))&15]
			whole := 1 / (now.band - old.band + minPower)
			f.lanes[i].scores[step&127] = scoreBit(float32(power(now.spaces-old.spaces)*whole), float32(power(now.marks-old.marks)*whole), float32(s))
			f.extend(i, step)
		}
		f.changeSpeed(step)
	}
	f.carrier = [2]complex128{space: spaceCarrier, mark: markCarrier}
	f.next += blockTicks
}

// scoreBit takes how many of a window's ticks each tone explains.
func scoreBit(spaces, marks, length float32) bitScore {
	contrast := spaces - marks
	absence := min(0, max(spaces, marks)-faintPurity*length)
	return bitScore{start: absence + contrast, data: absence + max(contrast, 0), stop: absence - max(contrast, 0)}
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

// take returns the oldest frame of the best parse that has not been taken, if it ended wait ticks ago.
func (f *framer) take(wait int64) (frame, bool) {
	step := f.next/stepTicks - 1
	p := &f.lanes[0].parses[step&255]
	if other := &f.lanes[1].parses[step&255]; other.gain > p.gain {
		p = other
	}
	var oldest *parse
	for ; f.fresh(p); p = f.before(p.lane, p.end) {
		oldest = p
	}
	if oldest == nil || oldest.endTick() > f.next-wait {
		return frame{}, false
	}
	f.emitted = oldest.endTick()
	s := speeds[oldest.lane]
	return frame{f.emitted - frameBits*int64(s), s, f.tuning[uint64((f.emitted-3*int64(s))/blockTicks)%32]}, true
}

// endTick returns the first tick after the parse's last frame.
func (p *parse) endTick() int64 { return (p.end + 1) * stepTicks }

// fresh reports whether a parse ends in a frame that follows those taken and is still in memory.
// A frame already taken cannot be recalled, so its successor may overlap it by a bit.
func (f *framer) fresh(p *parse) bool {
	end := p.endTick()
	return end-(frameBits-1)*int64(speeds[p.lane]) >= f.emitted && end > f.next-verdictTicks-2*blockTicks
}
