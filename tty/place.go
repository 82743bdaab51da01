package tty

import "math"

// place reads a frame, and corrects the framer where what is known of the sender tells more.
func (r *reader) place(f frame, s *sender) (character, quality) {
	c, q := r.placeAtSpeed(f, s)
	if f.speed == s.speed || q.fit > 0.97 || s.characters == 0 && q.evidence(c.code) == 0 {
		return c, q
	}
	// A burst's first run of space tells the framer little of speed: four bits at
	// 45.45 baud are five at 50, if it takes the first to begin in the silence before.
	f.speed = baud45 + baud50 - f.speed
	for range 2 {
		other := r.read(f, s)
		if better := assess(&other); better.fit > q.fit+0.03 {
			c, q = other, better
		}
		f.start += 2 * searchTicks
	}
	return c, q
}

// placeAtSpeed reads a frame, having checked that it begins on the right bit.
//
// A frame moved by whole bits still fits its neighbours' edges, so the framer can err by one or two
// where a start bit is lost, or follows a gap.
func (r *reader) placeAtSpeed(f frame, s *sender) (character, quality) {
	bit := int64(f.speed)
	if beat, ok := s.clock.next(); ok && f.start-beat > bit/2 && f.start-beat < dataBits*bit &&
		r.band.erasedBetween(beat, beat+bit) > int(bit)*2/3 {
		f.start = beat
	}
	c := r.read(f, s)
	q := assess(&c)

	if earlier, ok := r.recoverStart(&c, s); ok {
		return earlier, assess(&earlier)
	}

	start := &c.bits[1]
	usual, least := s.startBit()
	faint := start.amplitude[space] < least*q.level[space]*float64(bit)
	impure := power(start.tone[space]) < least*s.fit*start.band*float64(bit)
	if !faint && !impure || r.band.erasedBetween(f.start, f.start+bit) > 0 {
		return c, q
	}
	// That was no start bit, but the gap before a burst, or whatever filled the gap.
	for range 2 {
		f.start += bit
		later := r.read(f, s)
		if better := assess(&later); better.fit > q.fit && better.weakest > 0.8*usual && better.present > 0.7 {
			return later, better
		}
	}
	return c, q
}

// recoverStart looks for a start bit in an erasure just before a character. A packet is a little
// shorter than a bit, so two ticks of the bit survive it: too little for the framer, but enough here.
func (r *reader) recoverStart(c *character, s *sender) (character, bool) {
	bit := int64(c.speed)
	// Had the character begun earlier, what now seem its last bits would be the stop bit and the idle line.
	for back := 1; back <= 2 && c.code.tone(dataBits+1-back) == mark; back++ {
		start := int64(math.Round(c.start)) - int64(back)*bit
		if s.characters == 0 || float64(start) < s.clock.last+float64(frameBits*bit-slackTicks) {
			break
		}
		if r.band.erasedBetween(start, start+bit) < int(bit)*2/3 {
			continue
		}
		earlier := r.read(frame{start: start, speed: c.speed}, s)
		if a := earlier.bits[1].amplitude; a[space]/s.level[space]-a[mark]/s.level[mark] > 1 {
			return earlier, true
		}
	}
	return character{}, false
}

// startBit returns how strong the sender's faintest bit usually is, and the least that
// a start bit of its can be, both as a share of the other bits.
func (s *sender) startBit() (usual, least float64) {
	switch {
	case s.characters < 3:
		return 0.85, 0.2
	case s.weakest > 0.8: // a steady line
		return s.weakest, 0.45
	case s.leak > 0.18: // an echo or heavy noise
		return s.weakest, 0.08
	}
	return s.weakest, 0 // a speech codec, which can all but remove a start bit
}
