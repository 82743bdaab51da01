package tty

import "math"

const (
	searchTicks = 5 // how far the reader may move a frame
	// A frame is measured with the bit before it, which is mark unless the frame opens a burst.
	spanBits  = 1 + frameBits
	spanTicks = spanBits*int(baud45) + 2*searchTicks
)

// A bit is what the line held for one bit's time.
type bit struct {
	measures
	amplitude [2]float64 // of each tone
}

// measures are sums over a span of ticks.
type measures struct {
	tone       [2]complex128 // the matched filters
	band, wide float64
	present    float64 // ticks that were not erased
}

// A character is one frame, measured.
type character struct {
	start float64 // ticks
	speed speed
	bits  [spanBits]bit // the start bit is at 1
	code  code          // the stronger tone of each data bit
}

// The reader measures a frame closely, with the tones of a given sender.
type reader struct {
	band *band
	sums [spanTicks + 1]measures // running sums from searchTicks before the span
}

func (r *reader) read(f frame, s *sender) character {
	length := int(f.speed)
	r.integrate(f.start-int64(length+searchTicks), spanBits*length+2*searchTicks, s.hz)

	c := character{speed: f.speed}
	c.start = s.clock.steady(float64(f.start + int64(r.align(length))))
	offset := searchTicks + min(max(int(int64(math.Round(c.start))-f.start), -searchTicks), searchTicks)
	for n := range c.bits {
		from, to := &r.sums[offset+n*length], &r.sums[offset+(n+1)*length]
		c.bits[n].measures = measures{
			tone:    [2]complex128{to.tone[0] - from.tone[0], to.tone[1] - from.tone[1]},
			band:    to.band - from.band,
			wide:    to.wide - from.wide,
			present: to.present - from.present,
		}
		c.bits[n].amplitude = [2]float64{magnitude(c.bits[n].tone[0]), magnitude(c.bits[n].tone[1])}
	}
	for n, b := range c.bits[2 : 2+dataBits] {
		if b.amplitude[mark] > b.amplitude[space] {
			c.code |= 1 << n
		}
	}
	return c
}

func (r *reader) integrate(from int64, ticks int, hz [2]float64) {
	spaceStep, markStep := unwind(hz[space]), unwind(hz[mark])
	spaceCarrier, markCarrier := complex(1, 0), complex(1, 0)
	var spaces, marks complex128
	var inBand, wide, present float64
	for n := range ticks {
		t := r.band.at(from + int64(n))
		z := t.value()
		spaces += z * spaceCarrier
		marks += z * markCarrier
		spaceCarrier *= spaceStep
		markCarrier *= markStep
		inBand += power(z)
		wide += float64(t.wide)
		present += float64(1 - t.erased)
		sum := &r.sums[n+1]
		sum.tone[space], sum.tone[mark], sum.band, sum.wide, sum.present = spaces, marks, inBand, wide, present
	}
}

// align returns the move, in ticks, that best separates the two tones in every bit.
func (r *reader) align(length int) int {
	best, bestContrast := 0, math.Inf(-1)
	for move := -searchTicks; move <= searchTicks; move++ {
		var contrast float64
		for n := range spanBits {
			from, to := &r.sums[searchTicks+move+n*length], &r.sums[searchTicks+move+(n+1)*length]
			d := magnitude(to.tone[mark]-from.tone[mark]) - magnitude(to.tone[space]-from.tone[space])
			switch n {
			case 0, spanBits - 1:
				contrast += d
			case 1:
				contrast -= d
			default:
				contrast += math.Abs(d)
			}
		}
		if contrast > bestContrast {
			best, bestContrast = move, contrast
		}
	}
	return best
}
