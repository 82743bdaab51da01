package tty

const (
	// leadTicks is how far the tuner runs ahead of the framer, so that a first character is already in tune.
	leadTicks = 120
	// The gate opens when both tones are heard within this time, and closes as long after the last space.
	gateTicks = 180
)

// The receiver runs the stages from ticks to frames, the costly ones only while there may be a TTY.
type receiver struct {
	band      band
	tuner     tuner
	framer    framer
	judge     judge
	openUntil int64 // the tick up to which the framer has work
}

// step handles the block that the band has just taken.
func (r *receiver) step(out *transcript) {
	r.tuner.listen(&r.band)
	now, heard := r.band.now, r.tuner.heardAt
	if r.framer.next >= r.openUntil {
		if older := min(heard[mark], heard[space]); older == 0 || now-older > gateTicks {
			return
		}
		r.framer.restart(max(r.framer.next, now-gateTicks-3*blockTicks), r.judge.sender.speed)
	}
	r.openUntil = heard[space] + gateTicks + blockTicks

	for r.framer.next < min(r.openUntil, now-leadTicks) {
		r.framer.advance(&r.band, r.tuner.hz(), r.tuner.levels())
		switch {
		case r.framer.next >= r.openUntil:
			r.deliver(0, out)
		case r.framer.next%sittingTicks == 0:
			r.deliver(verdictTicks, out)
		}
	}
}

// deliver hands on the frames that ended at least wait ticks ago.
func (r *receiver) deliver(wait int64, out *transcript) {
	var due [4]frame
	for _, f := range r.framer.take(due[:0], wait) {
		r.judge.hear(&r.band, f, out)
	}
}
