package tty

const (
	windowTicks = int64(baud50) // the matched filter is as long as the shorter bit

	// The framer's scores are in bits: 1 is a whole bit of pure space where the line would rest on mark.
	faintPurity = 0.22 // below this a window holds neither tone, and counts against a frame
	frameCost   = 0.12
	speedCost   = 0.15 // more for a frame at a speed other than the sender's
	slackTicks  = 5    // by which frames may overlap, for a fast sender with one stop bit

	// verdictTicks is how long a frame may still be displaced by a better parse: two more frames.
	verdictTicks = 320

	scoreRing = 256 // reaches across one frame
	pathRing  = 512 // reaches across verdictTicks and one frame
)

// A frame is where the framer believes a character to be.
type frame struct {
	start int64 // the first tick of its start bit
	speed speed
	hz    [2]float64
}

// The framer finds characters. It never waits for an edge, which noise would fake and a lost
// packet would hide. It scores a frame ending at every tick, at both speeds, and by dynamic
// programming keeps the frames that do not overlap and together explain the most space tone.
// Every score is a share of the band's power, so level plays no part.
type framer struct {
	next    int64 // the tick to score next
	from    int64 // where this stretch of scoring began
	emitted int64 // the end of the last frame handed on
	usual   speed

	carrier [2]complex128
	window  [32]sums // running sums, so that a window is the difference of two
	scores  [scoreRing]bitScore
	path    [pathRing]parse
	tuning  [32][2]float64 // by block
}

type sums struct {
	tone [2]complex128
	band float64
}

// bitScore is how well the window that ends at a tick would serve as each kind of bit.
type bitScore struct{ start, data, stop float32 }

// parse is the best choice of frames up to a tick.
type parse struct {
	gain  float64
	end   int64 // of its last frame
	speed speed
}

// restart forgets the audio before tick t.
func (f *framer) restart(t int64) {
	f.next, f.from = t, t
	f.carrier = [2]complex128{1, 1}
	clear(f.window[:])
	clear(f.path[:])
	for i := range f.scores {
		f.scores[i] = bitScore{-faintPurity, -faintPurity, -faintPurity}
	}
}

// advance scores one block with the given tones.
func (f *framer) advance(b *band, hz [2]float64) {
	f.tuning[uint64(f.next/blockTicks)%32] = hz
	spaceStep, markStep := unwind(hz[space]), unwind(hz[mark])
	spaceCarrier, markCarrier := f.carrier[space], f.carrier[mark]
	last := &f.window[(f.next-1)&31]
	spaces, marks, inBand := last.tone[space], last.tone[mark], last.band
	for t := f.next; t < f.next+blockTicks; t++ {
		z := b.at(t).value()
		spaceCarrier *= spaceStep
		markCarrier *= markStep
		spaces += z * spaceCarrier
		marks += z * markCarrier
		inBand += power(z)
		now, old := &f.window[t&31], &f.window[(t-windowTicks)&31]
		now.tone[space], now.tone[mark], now.band = spaces, marks, inBand

		whole := 1 / (float64(windowTicks) * (inBand - old.band + minPower))
		f.score(t, float32(power(spaces-old.tone[space])*whole), float32(power(marks-old.tone[mark])*whole))
		f.extend(t)
	}
	f.carrier = [2]complex128{space: spaceCarrier, mark: markCarrier}
	f.next += blockTicks
}

func (f *framer) score(t int64, spacePurity, markPurity float32) {
	contrast := spacePurity - markPurity
	absence := min(0, max(spacePurity, markPurity)-faintPurity)
	f.scores[t&(scoreRing-1)] = bitScore{
		start: absence + contrast,
		data:  absence + max(contrast, 0),
		stop:  absence + min(contrast, 0),
	}
}

// extend finds the best parse up to tick t.
func (f *framer) extend(t int64) {
	best := f.path[(t-1)&(pathRing-1)]
	for _, s := range [...]speed{baud45, baud50} {
		bit := int64(s)
		at := func(n int64) *bitScore { return &f.scores[(t-(frameBits-1-n)*bit)&(scoreRing-1)] }
		gain := at(0).start + at(1).data + at(2).data + at(3).data + at(4).data + at(5).data + at(6).stop - frameCost
		if gain <= 0 {
			continue
		}
		gain -= max(0, at(-1).start) // a start bit never follows space
		if s != f.usual {
			gain -= speedCost
		}
		if total := f.before(t, s).gain + float64(gain); total > best.gain {
			best = parse{total, t, s}
		}
	}
	f.path[t&(pathRing-1)] = best
}

// before returns the best parse that leaves room for a frame ending at t.
func (f *framer) before(t int64, s speed) *parse {
	return &f.path[(t-frameBits*int64(s)+slackTicks)&(pathRing-1)]
}

// take returns the oldest frame of the best parse that has not been taken, if it ended wait ticks ago.
func (f *framer) take(wait int64) (frame, bool) {
	var oldest *parse
	for p := &f.path[(f.next-1)&(pathRing-1)]; f.fresh(p); p = f.before(p.end, p.speed) {
		oldest = p
	}
	if oldest == nil || oldest.end >= f.next-wait {
		return frame{}, false
	}
	f.emitted = oldest.end
	bit := int64(oldest.speed)
	return frame{
		start: oldest.end + 1 - frameBits*bit + (bit-windowTicks)/2,
		speed: oldest.speed,
		hz:    f.tuning[uint64((oldest.end-3*bit)/blockTicks)%32],
	}, true
}

// fresh reports whether a parse ends in a frame that follows those taken and is still in memory.
// A frame already taken cannot be recalled, so its successor may overlap it by a bit.
func (f *framer) fresh(p *parse) bool {
	return p.gain > 0 && p.end-(frameBits-1)*int64(p.speed) >= f.emitted && p.end > f.next-verdictTicks-2*blockTicks
}
