package tty

// SampleRate is the rate, in hertz, of all audio in and out.
const SampleRate = 8000

const (
	tickSamples  = SampleRate / 1000 // past the band filter, time is counted in ticks of 1 ms
	blockTicks   = 20                // the decoder moves a block at a time, however the audio arrives
	blockSamples = blockTicks * tickSamples

	// historyTicks is a power of two that reaches back to the oldest frame not yet read.
	historyTicks = 1024

	// minPower is the power of a tick of tone at -60 dBm0. Nothing fainter is listened to.
	minPower = 1.5e10
)

// A tick is a millisecond of the line.
type tick struct {
	// i and q are the band around the two tones. They are not mixed down: at one
	// value a tick, a tone of f hertz simply turns by f/1000 of a circle.
	i, q float32
	// wide is the power of the whole line, less DC and hum, scaled so that a lone
	// tone gives about i² + q². It is zero in digital silence.
	wide float32
	// erased is 1 if the audio was lost, and otherwise 0.
	erased float32
}

func (t *tick) value() complex128 { return complex(float64(t.i), float64(t.q)) }

// missing reports whether the tick was lost, or holds digital silence.
func (t *tick) missing() bool { return t.erased != 0 || t.wide == 0 }

// The band filters audio into ticks, and keeps the last second of them.
type band struct {
	audio  [filterOverlap + blockSamples]int16
	held   int    // samples of the next block
	lost   uint32 // a bit for each coming tick that is known to be erased
	silent int64  // ticks of digital silence up to now
	gaps   gaps
	now    int64                           // ticks so far
	ticks  [historyTicks + blockTicks]tick // a ring, and room for a block to run over its end
}

// at returns a recent tick. Those from before the call are silent.
func (b *band) at(t int64) *tick { return &b.ticks[t&(historyTicks-1)] }

// samples returns how many samples have been taken.
func (b *band) samples() int64 { return b.now*tickSamples + int64(b.held) }

// fill takes samples up to the end of a block, and returns how many it took.
func (b *band) fill(samples []int16) int {
	n := copy(b.audio[filterOverlap+b.held:], samples)
	b.held += n
	return n
}

// erase is fill for samples that were lost.
func (b *band) erase(samples int) int {
	n := min(samples, blockSamples-b.held)
	clear(b.audio[filterOverlap+b.held:][:n])
	nearest := func(sample int) int { return (sample + filterDelay + tickSamples/2) / tickSamples }
	b.lost |= 1<<nearest(b.held+n) - 1<<nearest(b.held)
	b.held += n
	return n
}

// advance turns a full block of audio into ticks, and returns them.
func (b *band) advance() *[blockTicks]tick {
	at := b.now & (historyTicks - 1)
	block := (*[blockTicks]tick)(b.ticks[at:])
	filter(block, &b.audio, &taps)
	copy(b.ticks[:], b.ticks[historyTicks:max(historyTicks, at+blockTicks)])
	*(*[filterOverlap]int16)(b.audio[:]) = [filterOverlap]int16(b.audio[blockSamples:])
	// Silence long enough to matter must touch one of these ticks.
	if b.lost != 0 || b.silent > 0 || block[5].wide == 0 || block[12].wide == 0 || block[19].wide == 0 {
		b.findErasures()
	}
	b.held, b.lost, b.now = 0, b.lost>>blockTicks, b.now+blockTicks
	return block
}

func (b *band) findErasures() {
	for n := range int64(blockTicks) {
		switch t := b.at(b.now + n); {
		case b.lost>>n&1 != 0:
			t.erased, b.silent = 1, 0
		case t.wide == 0:
			b.silent++
		case b.silent > 0:
			b.endSilence(b.now + n)
		}
	}
}

func (b *band) endSilence(end int64) {
	if b.gaps.lost(b.silent, end) {
		for t := end - b.silent; t < end; t++ {
			b.at(t).erased = 1
		}
	}
	b.silent = 0
}

// erasedBetween counts the erased ticks in a recent span.
func (b *band) erasedBetween(from, to int64) (ticks int) {
	for t := max(from, b.now-historyTicks); t < to; t++ {
		ticks += int(b.at(t).erased)
	}
	return ticks
}
