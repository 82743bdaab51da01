package tty

import (
	"math"
	"slices"
)

const (
	// patienceTicks is how long an unproven sender's characters wait for another.
	patienceTicks = 10_000
	maxUnproven   = 12

	// A character much quieter than the sender's is an echo if it follows them sooner than
	// anyone could reply, or if it follows soon and repeats one.
	echoTicks = 500
	copyTicks = 800
	echoDB    = -10

	// retuneHz is by how much the sender and the tuner may differ before they are put to the test.
	retuneHz = 10
)

// The judge decides whose each frame is, and gives the transcript only those of a proven TTY.
type judge struct {
	reader reader
	out    *transcript
	sender sender // the TTY last proven

	stranger sender // what may be another TTY, or speech, or music
	evidence float64
	unproven []symbol

	outages  outages
	unmarked outage // the last that fell after no typing, and so is marked only if typing follows
}

func (j *judge) init(b *band, out *transcript) {
	j.reader.band, j.out = b, out
	j.unproven = make([]symbol, 0, maxUnproven)
	j.outages = make(outages, 0, settleTicks/outageTicks+2)
}

// hear takes the next frame.
func (j *judge) hear(f frame) {
	j.settle(f.start)
	if c, q, ok := j.try(f, &j.sender); ok {
		// What was held back just before, and is like the sender, was the sender's after all.
		if s := &j.stranger; s.characters > 0 && c.start-s.clock.last < backToBackBits*float64(c.speed) && !s.unlike(&j.sender) {
			j.pass(j.unproven[len(j.unproven)-1])
		}
		j.pass(j.sender.accept(&c, q, j.reader.band))
		j.dismiss()
		return
	}
	if float64(f.start)-j.stranger.clock.last > patienceTicks || len(j.unproven) == maxUnproven {
		j.dismiss()
	}
	c, q, ok := j.try(f, &j.stranger)
	if !ok {
		if c, q = j.reader.place(f, &sender{hz: f.hz}); q.evidence(c.code) == 0 || j.echo(&c, q) {
			return
		}
		j.dismiss()
		j.stranger = sender{hz: f.hz}
	}
	j.evidence += j.weight(&c, q)
	j.unproven = append(j.unproven, j.stranger.accept(&c, q, j.reader.band))
	if j.evidence >= 1 {
		j.unproven[0].otherParty = j.sender.characters > 0 && j.sender.unlike(&j.stranger)
		for _, s := range j.unproven {
			j.pass(s)
		}
		j.sender = j.stranger
		j.dismiss()
	}
}

// try reads a frame as a sender's, and reports whether it is.
func (j *judge) try(f frame, s *sender) (character, quality, bool) {
	if s.characters == 0 {
		return character{}, quality{}, false
	}
	c, q := j.reader.place(f, s)
	if max(math.Abs(f.hz[mark]-s.hz[mark]), math.Abs(f.hz[space]-s.hz[space])) <= retuneHz {
		return c, q, s.owns(&c, q)
	}
	// The sender's tones are followed closely, and so can be lost. The tuner is coarse, and speech can pull it.
	retuned := *s
	retuned.hz, retuned.pairs, retuned.phase = f.hz, [2]float64{}, phase{}
	other, better := j.reader.place(f, &retuned)
	switch {
	case better.fit < 1.2*q.fit || better.evidence(other.code) == 0:
		return c, q, s.owns(&c, q)
	case retuned.owns(&other, better) && better.fit > 0.85*s.fit && better.share > 0.7*s.share:
		*s = retuned
		return other, better, true
	}
	return c, q, false
}

// weight is the evidence in a stranger's next character. A tune seldom plays two characters back to
// back. But it does repeat itself, so one that it could play counts only if it is new and stands out.
func (j *judge) weight(c *character, q quality) float64 {
	evidence := q.evidence(c.code)
	switch {
	case evidence == 0 || evidence == 1 || len(j.unproven) == 0:
		return evidence
	case c.start-j.stranger.clock.last < backToBackBits*float64(c.speed):
		return evidence + 0.15
	case c.code.oneStep() && (q.share < standsOut || c.code == j.unproven[len(j.unproven)-1].code):
		return 0
	}
	return evidence
}

func (j *judge) echo(c *character, q quality) bool {
	s := &j.sender
	delay := c.start - s.clock.last
	if s.characters == 0 || decibels(q.level[mark]+q.level[space], s.level[mark]+s.level[space]) > echoDB {
		return false
	}
	if delay < backToBackBits*float64(s.speed) { // it may be the sender's next, after a step in gain
		return c.code == s.recent[0]
	}
	return delay < echoTicks || delay < copyTicks && slices.Contains(s.recent[:], c.code)
}

// sureSpeed returns the speed of a sender that is typing at tick t and has long kept to it, or else 0.
func (j *judge) sureSpeed(t int64) speed {
	if s := &j.sender; s.steady >= 8 && float64(t)-s.clock.last < settleTicks+typingTicks && j.stranger.characters == 0 {
		return s.speed
	}
	return 0
}

// dismiss forgets the stranger.
func (j *judge) dismiss() {
	j.stranger, j.evidence, j.unproven = sender{}, 0, j.unproven[:0]
}
