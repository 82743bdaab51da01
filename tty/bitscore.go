package tty

// faintPurity is the share of a window's power below which it holds neither tone, and counts against a frame.
const faintPurity = 0.22

// A window is the line over one bit's time.
type window struct {
	spaces, marks float64 // the power out of each matched filter
	band          float64 // the power in
	middle        float64 // the part of it in the middle 14 ticks, clear of the bits to each side
	present       float64 // ticks that were not erased
}

// levels are the band's power in its loudest and its quietest recent block.
type levels struct{ loudest, quietest float64 }

// A bitScore says how much better a window serves as each kind of bit than as a line at rest.
// It counts ticks: a whole start bit of pure space gains 22.
type bitScore struct {
	start, data, stop float64

	marks   float64 // ticks that mark explains
	carrier float64 // the share of the window that either tone explains
}

// score rates a window, given the score of the one a bit earlier.
func (s *bitScore) score(w window, before *bitScore, line *levels, length float64) {
	// Tones are judged by purity and not by strength, for twist and speech codecs can leave a good bit
	// 15 dB down. But noise is now and then pure by chance, so a bit that opens a burst must also be loud.
	opening := (1 - before.carrier) * (1 - before.carrier)
	whole := 1 / (w.band + minPower + line.loudest*(0.003+0.25*opening))
	spaces, marks := w.spaces*whole, w.marks*whole
	stronger, excess := marks, 0.0
	if spaces > marks {
		stronger, excess = spaces, spaces-marks
	}
	expected := w.present
	if before.carrier < 0.001 { // an erasure excuses a missing tone, but not out of dead silence or a long outage
		expected = length
	}
	absence := larger(0, faintPurity*expected-stronger)
	s.start, s.data, s.stop = spaces-marks-absence, excess-absence, -excess-absence
	s.marks, s.carrier = marks, stronger/length

	// GSM takes a frame to let go of a long mark, and turns the start bit into a faint smear. If mark
	// has vanished and yet the line has not gone quiet, that is a start bit all the same.
	if before.marks/2-2*marks > larger(0, s.start) && w.present == length {
		sound := larger(0, w.middle-2.5*line.quietest) / (w.middle + minPower + 0.01*line.loudest)
		if smear := sound*before.marks/2 - 2*marks; smear > 0 {
			s.start = larger(s.start, smear-1.5)
		}
	}
}
