package tty

// Costs in the framer's unit, which is a tick of pure space.
const (
	frameCost   = 2.5
	speedCost   = 12 // to change speed within a burst
	unusualCost = 6  // to begin a burst at other than the usual speed

	// A start or stop bit that scores below this is plainly of the wrong tone, and its frame is not tried.
	wrongTone = -12
)

const (
	stepTicks  = 2 // frames are tried this far apart; the reader times them more finely
	slackTicks = 6 // by which frames may overlap, for a fast sender with one stop bit
)

// A lane is the framer's search at one speed. Its rings are indexed by step.
type lane struct {
	speed  speed
	idle   bool
	scores [128]bitScore // reach across a frame
	parses [256]parse    // reach across the wait for a verdict, and a frame
}

// A parse is the best choice of frames up to a step.
type parse struct {
	gain float64
	end  int64 // the tick after its last frame, or 0
	lane *lane // of that frame
}

func (l *lane) score(step int64) *bitScore { return &l.scores[step&127] }
func (l *lane) parse(step int64) *parse    { return &l.parses[step&255] }
func (l *lane) bitSteps() int64            { return int64(l.speed) >> 1 }

// before returns the best parse that leaves room for a frame whose last step is given.
func (l *lane) before(step int64) *parse {
	return l.parse(step - frameBits*l.bitSteps() + slackTicks/stepTicks)
}

// begin starts the lane at a step, as if silence had gone before and p were its parse.
func (l *lane) begin(step int64, p parse) {
	var silence bitScore
	silence.score(window{present: float64(l.speed)}, &bitScore{}, &levels{}, float64(l.speed))
	for back := range frameBits*l.bitSteps() + 1 {
		*l.score(step - 1 - back), *l.parse(step - 1 - back) = silence, p
	}
}

// extend finds the best parse up to a step that has just been scored.
func (l *lane) extend(step int64) {
	best, bit := l.parse(step), l.bitSteps()
	*best = *l.parse(step - 1)
	start, stop := l.score(step-6*bit).start, l.score(step).stop
	if start < wrongTone || stop < wrongTone {
		return
	}
	data := l.score(step-5*bit).data + l.score(step-4*bit).data + l.score(step-3*bit).data + l.score(step-2*bit).data + l.score(step-bit).data
	gain := start + data + stop - frameCost - larger(0, l.score(step-7*bit).start) // a start bit never follows space
	if total := l.before(step).gain + gain; gain > 0 && total > best.gain {
		*best = parse{total, (step + 1) * stepTicks, l}
	}
}

// leader returns the best parse at step now, counting in its favour a frame that is still arriving.
// Without that, a false parse that happens to end now would win by explaining the newest space.
func (l *lane) leader(now int64) (best *parse, gain float64) {
	bit := l.bitSteps()
	best = l.parse(now)
	gain = best.gain
	for newest := now; newest > now-bit; newest-- {
		// The arriving frame's newest whole bit ends at this step. Try it and each one before as the start bit.
		data := -frameCost
		for step := newest; step > newest-(frameBits-1)*bit; step -= bit {
			p := l.before(step + (frameBits-1)*bit)
			if g := p.gain + data + l.score(step).start; g > gain {
				best, gain = p, g
			}
			data += l.score(step).data
		}
	}
	return best, gain
}
