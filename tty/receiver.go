package tty

const (
	// leadTicks is how far the tuner runs ahead of the framer, so that a first character is already in tune.
	leadTicks = 120
	// The gate opens when both tones are heard within a frame of each other, and stays open a frame longer.
	gateTicks = 180

	// patienceTicks is how long an unproven sender's characters wait for another.
	patienceTicks = 2500
	maxUnproven   = 16
)

var debug func(kind string, c *character, q quality, s *sender)

// The receiver turns ticks into symbols, and lets through only those of a proven sender.
type receiver struct {
	band   band
	tuner  tuner
	framer framer
	reader reader

	openUntil int64 // the tick to which the framer has work

	sender   sender // the TTY last proven
	stranger sender // what may be another, or speech
	evidence float64
	unproven []symbol
}

// step handles the block that the band has just taken.
func (r *receiver) step(out *transcript) {
	r.tuner.listen(&r.band)
	now := r.band.now
	if older := min(r.tuner.heardAt[mark], r.tuner.heardAt[space]); older > 0 && now-older <= gateTicks {
		if r.framer.next >= r.openUntil {
			usual, doubt := baud45, 1.0
			if r.sender.characters > 0 {
				usual, doubt = r.sender.speed, speedCost
			}
			r.framer.restart(max(r.framer.next, now-gateTicks-3*blockTicks), usual, doubt)
		}
		r.openUntil = max(r.tuner.heardAt[space]+gateTicks+2*blockTicks, now)
	}
	for r.framer.next < min(r.openUntil, now-leadTicks) {
		r.framer.advance(&r.band, r.tuner.hz())
		wait := int64(verdictTicks)
		if r.framer.next >= r.openUntil {
			wait = 0
		}
		for f, ok := r.framer.take(wait); ok; f, ok = r.framer.take(wait) {
			r.judge(f, out)
		}
	}
}

// judge decides whose a frame is.
func (r *receiver) judge(f frame, out *transcript) {
	if r.sender.characters > 0 {
		c := r.reader.read(&r.band, f, &r.sender)
		q := assess(&c)
		if r.sender.owns(q) {
			if debug != nil {
				debug("own", &c, q, &r.sender)
			}
			out.add(r.accept(&r.sender, &c, q))
			r.forgetStranger()
			return
		}
	}
	if float64(f.start)-r.stranger.clock.last > patienceTicks || len(r.unproven) == maxUnproven {
		r.forgetStranger()
	}
	if r.stranger.characters > 0 {
		c := r.reader.read(&r.band, f, &r.stranger)
		if q := assess(&c); r.stranger.owns(q) {
			if debug != nil {
				debug("more", &c, q, &r.stranger)
			}
			r.hold(&c, q, out)
			return
		}
	}
	newcomer := sender{hz: f.hz}
	c := r.reader.read(&r.band, f, &newcomer)
	q := assess(&c)
	if debug != nil {
		debug("new", &c, q, &newcomer)
	}
	if q.evidence() > 0 {
		r.forgetStranger()
		r.stranger = newcomer
		r.hold(&c, q, out)
	}
}

// hold keeps a stranger's character back until the stranger has proved to be a TTY.
func (r *receiver) hold(c *character, q quality, out *transcript) {
	r.unproven = append(r.unproven, r.accept(&r.stranger, c, q))
	if r.evidence += q.evidence(); r.evidence < 1 {
		return
	}
	for _, s := range r.unproven {
		out.add(s)
	}
	r.sender = r.stranger
	r.forgetStranger()
}

func (r *receiver) forgetStranger() {
	r.stranger, r.evidence, r.unproven = sender{}, 0, r.unproven[:0]
}

func (r *receiver) accept(s *sender, c *character, q quality) symbol {
	gap := c.start - s.clock.last
	s.learn(c, q)
	s.speed = c.speed
	sym := s.weigh(c)
	sym.missed = never
	if gap > 13.5*float64(c.speed) {
		sym.missed = 6
	}
	return sym
}
