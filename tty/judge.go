package tty

import "math"

const (
	// patienceTicks is how long an unproven sender's characters wait for another.
	patienceTicks = 10_000
	maxUnproven   = 12

	// A clear copy of a character, much quieter and this soon after it, is its echo from the far end.
	echoTicks = 700
	echoDB    = -10

	retuneHz = 10 // the sender and the tuner may differ by this much before one is put to the test
)

var debug func(kind string, c *character, q quality, s *sender)

// The judge decides whose each frame is, and lets through only those of a proven TTY.
type judge struct {
	reader reader
	sender sender // the TTY last proven

	stranger sender // what may be another TTY, or speech, or music
	evidence float64
	unproven []symbol
}

func (j *judge) hear(b *band, f frame, out *transcript) {
	if c, q, ok := j.try(b, f, &j.sender); ok {
		if debug != nil {
			debug("own", &c, q, &j.sender)
		}
		out.add(j.sender.accept(b, &c, q))
		j.dismiss()
		return
	}
	if float64(f.start)-j.stranger.clock.last > patienceTicks || len(j.unproven) == maxUnproven {
		j.dismiss()
	}
	c, q, ok := j.try(b, f, &j.stranger)
	if !ok {
		newcomer := sender{hz: f.hz}
		c = j.reader.read(b, f, &newcomer)
		q = assess(&c)
		if debug != nil {
			debug("new", &c, q, &newcomer)
		}
		if q.evidence(c.code) == 0 || j.echo(&c, q) {
			return
		}
		j.dismiss()
		j.stranger = newcomer
	} else if debug != nil {
		debug("more", &c, q, &j.stranger)
	}
	j.evidence += j.weight(&c, q)
	j.unproven = append(j.unproven, j.stranger.accept(b, &c, q))
	if j.evidence >= 1 {
		for _, s := range j.unproven {
			out.add(s)
		}
		j.sender = j.stranger
		j.dismiss()
	}
}

// try reads a frame as a sender's, and reports whether it is.
func (j *judge) try(b *band, f frame, s *sender) (character, quality, bool) {
	if s.characters == 0 {
		return character{}, quality{}, false
	}
	c := j.reader.read(b, f, s)
	q := assess(&c)
	// A sender's tones are followed closely, and so can be lost; the tuner is coarse, and can be fooled by speech.
	if max(math.Abs(f.hz[mark]-s.hz[mark]), math.Abs(f.hz[space]-s.hz[space])) > retuneHz {
		retuned := *s
		retuned.hz, retuned.pairs, retuned.phase = f.hz, [2]float64{}, phase{}
		other := j.reader.read(b, f, &retuned)
		if better := assess(&other); better.fit > 1.2*q.fit && better.evidence(other.code) > 0 {
			if !retuned.owns(&other, better) || better.fit < 0.85*s.fit || better.share < 0.7*s.share {
				return c, q, false
			}
			*s, c, q = retuned, other, better
		}
	}
	return c, q, s.owns(&c, q)
}

// weight is the evidence in a stranger's next character. Music repeats itself, so a character
// that a tune could play counts once; and a tune seldom plays two characters back to back.
func (j *judge) weight(c *character, q quality) float64 {
	evidence := q.evidence(c.code)
	if evidence == 0 || evidence == 1 || len(j.unproven) == 0 {
		return evidence
	}
	if c.start-j.stranger.clock.last < backToBackBits*float64(c.speed) {
		return evidence + 0.15
	}
	if c.code.oneStep() && q.share < 0.55 || c.code == j.unproven[len(j.unproven)-1].code && c.code.oneStep() {
		return 0
	}
	return evidence
}

func (j *judge) echo(c *character, q quality) bool {
	s := &j.sender
	return s.characters > 0 && c.start-s.clock.last < echoTicks &&
		decibels(q.level[mark]+q.level[space], s.level[mark]+s.level[space]) < echoDB
}

// dismiss forgets the stranger.
func (j *judge) dismiss() {
	j.stranger, j.evidence, j.unproven = sender{}, 0, j.unproven[:0]
}

func (s *sender) accept(b *band, c *character, q quality) symbol {
	gap := c.start - s.clock.last
	s.learn(c, q)
	sym := s.weigh(c)
	sym.missed = never
	if gap > 13.5*float64(c.speed) {
		sym.missed = 6
	}
	return sym
}
