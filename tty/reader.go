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
	tone       [2]complex128 // the matched filters
	amplitude  [2]float64    // and their magnitudes
	band, wide float64       // power
	present    float64       // ticks that were neither lost nor digital silence
}

// A character is one frame, measured.
type character struct {
	start float64 // ticks
	speed speed
	bits  [spanBits]bit // the start bit is at 1
	code  code          // the stronger tone of each data bit
}

// The reader measures a frame closely, with the tones and the rhythm of a given sender.
type reader struct {
	band *band
	sums [spanTicks + 1][2]complex128 // running sums of each tone, from searchTicks before the span
}

func (r *reader) read(f frame, s *sender) character {
	length := int(f.speed)
	origin := f.start - int64(length+searchTicks)
	r.integrate(origin, spanBits*length+2*searchTicks, s.hz)

	c := character{speed: f.speed, start: s.clock.steady(float64(f.start + int64(r.align(length))))}
	from := searchTicks + min(max(int(int64(math.Round(c.start))-f.start), -searchTicks), searchTicks)
	for n := range c.bits {
		b := &c.bits[n]
		for t := range b.tone {
			b.tone[t] = r.sums[from+length][t] - r.sums[from][t]
			b.amplitude[t] = magnitude(b.tone[t])
		}
		b.weigh(r.band, origin+int64(from), length)
		if data := n - 2; data >= 0 && data < dataBits && b.amplitude[mark] > b.amplitude[space] {
			c.code |= 1 << data
		}
		from += length
	}
	return c
}

func (b *bit) weigh(ticks *band, from int64, length int) {
	var inBand, wide float32
	present := length
	for n := range int64(length) {
		t := ticks.at(from + n)
		inBand += t.i*t.i + t.q*t.q
		wide += t.wide
		if t.missing() {
			present--
		}
	}
	b.band, b.wide, b.present = float64(inBand), float64(wide), float64(present)
}

func (r *reader) integrate(from int64, ticks int, hz [2]float64) {
	spaceTurn, markTurn := unwind(hz[space]), unwind(hz[mark])
	spaceCarrier, markCarrier := complex(1, 0), complex(1, 0)
	var spaces, marks complex128
	for n := range ticks {
		z := r.band.at(from + int64(n)).value()
		spaces += z * spaceCarrier
		marks += z * markCarrier
		spaceCarrier *= spaceTurn
		markCarrier *= markTurn
		r.sums[n+1][space], r.sums[n+1][mark] = spaces, marks
	}
}

// align returns the move, in ticks, that best separates the two tones in every bit.
func (r *reader) align(length int) int {
	best, bestContrast := 0, math.Inf(-1)
	for move := -searchTicks; move <= searchTicks; move++ {
		var contrast float64
		for n := range spanBits {
			from, to := &r.sums[searchTicks+move+n*length], &r.sums[searchTicks+move+(n+1)*length]
			moreMark := magnitude(to[mark]-from[mark]) - magnitude(to[space]-from[space])
			switch n {
			case 0, spanBits - 1:
				contrast += moreMark
			case 1:
				contrast -= moreMark
			default:
				contrast += math.Abs(moreMark)
			}
		}
		if contrast > bestContrast {
			best, bestContrast = move, contrast
		}
	}
	return best
}
