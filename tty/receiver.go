package tty

const (
	// leadTicks is how far the tuner runs ahead of the framer, so that a first character is already in tune.
	leadTicks = 120
	// The gate opens when a busy band has had both tones within this time, and closes as long after the last space.
	gateTicks = 180
	// settleTicks is the longest that a frame waits, from its start, to be judged.
	settleTicks = frameBits*22 + leadTicks + verdictTicks + sittingTicks + blockTicks
)

// The receiver runs the stages of the decoder, the costly ones only while there may be a TTY.
type receiver struct {
	band      band
	tuner     tuner
	framer    framer
	judge     judge
	openUntil int64 // the tick up to which the framer has work
}

// step runs the stages if the band has a full block.
func (r *receiver) step() {
	if r.band.held < blockSamples {
		return
	}
	block := r.band.advance()
	r.tuner.listen(block, r.band.now)
	if r.gate() {
		r.frame()
	}
	r.judge.settle(r.band.now - settleTicks)
}

// gate reports whether the framer has work. When it opens, the framer goes back for what opened it.
func (r *receiver) gate() bool {
	now, heard := r.band.now, r.tuner.heardAt
	open := r.framer.next < r.openUntil
	if !r.tuner.busy() {
		return open
	}
	if !open {
		if older := min(heard[mark], heard[space]); older == 0 || now-older > gateTicks {
			return false
		}
		r.framer.restart(max(r.framer.next, now-gateTicks-3*blockTicks), r.judge.sender.speed)
	}
	r.openUntil = heard[space] + gateTicks + blockTicks
	return true
}

func (r *receiver) frame() {
	for r.framer.next < min(r.openUntil, r.band.now-leadTicks) {
		r.framer.keepTo(r.judge.sureSpeed(r.framer.next))
		r.framer.advance(&r.band, r.tuner.tones(), r.tuner.levels())
		switch {
		case r.framer.next >= r.openUntil:
			r.deliver(0)
		case r.framer.next%sittingTicks == 0:
			r.deliver(verdictTicks)
		}
	}
}

// deliver hands the judge the frames that ended at least wait ticks ago.
func (r *receiver) deliver(wait int64) {
	var due [4]frame
	for _, f := range r.framer.take(due[:0], wait) {
		r.judge.hear(f)
	}
}

// erase takes samples that were lost.
func (r *receiver) erase(samples int) {
	// Once the whole history is erased, more of the same changes nothing but the time.
	const enough = 2 * historyTicks * tickSamples
	skipped := max(0, samples-enough) / blockSamples
	for samples -= skipped * blockSamples; samples > 0; r.step() {
		samples -= r.band.erase(samples)
	}
	r.band.now += int64(skipped) * blockTicks
}
