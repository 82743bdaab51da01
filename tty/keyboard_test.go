package tty_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"spillway/tty"
)

const (
	ltrsKey = '<' // in a script, a shift code sent as it stands
	figsKey = '>'

	// The keys by code, kept apart from the package's own table so that a slip in either shows.
	letterKeys = "\bE\nA SIU\rDRJNFCKTZLWHYPQOBG>MXV<"
	figureKeys = "\b3\n- \a87\r$4',!:(5\")2=6019?+>./;<"
)

// A habit adds to text the shift codes that a keyboard would send.
type habit func(text string) (script string)

var (
	bothShifts = shifting(0)       // a shift code after every space in figures
	unshifting = shifting(ltrsKey) // no LTRS after a space
	plainShift = shifting(figsKey) // no FIGS after a space
	asScripted = habit(func(script string) string { return script })
)

func shifting(afterSpaceInFigures rune) habit {
	return func(text string) string {
		var script strings.Builder
		shift := ltrsKey
		for _, ch := range text {
			isLetter, isFigure := strings.ContainsRune(letterKeys, ch), strings.ContainsRune(figureKeys, ch)
			switch {
			case ch == ' ' && shift == figsKey:
				shift = afterSpaceInFigures
			case isLetter && !isFigure && shift != ltrsKey:
				shift = ltrsKey
				script.WriteRune(shift)
			case isFigure && !isLetter && shift != figsKey:
				shift = figsKey
				script.WriteRune(shift)
			}
			script.WriteRune(ch)
		}
		return script.String()
	}
}

// A keyboard models a TTY. The zero value is a perfect one that sends back to back, with no lead or hold.
type keyboard struct {
	habit           habit
	baud, stopBits  float64
	markHz, spaceHz float64
	dBm0, twistDB   float64
	lead, hold      float64 // seconds of mark around a burst
	meanPause       float64 // seconds between keys, drawn from an exponential distribution
	phaseJumps      bool    // as from two free-running oscillators
}

func amplitude(dBm0 float64) float64 { return 22826 * math.Pow(10, dBm0/20) }

// play returns the tones of text, from the first to the last.
func (k keyboard) play(rng *rand.Rand, text string) []float64 {
	var (
		audio          []float64
		seconds, phase float64
		bit            = 1 / cmp.Or(k.baud, 45.45)
		hz             = [2]float64{cmp.Or(k.spaceHz, 1800), cmp.Or(k.markHz, 1400)}
		dBm0           = cmp.Or(k.dBm0, -15)
		peak           = [2]float64{amplitude(dBm0 - k.twistDB/2), amplitude(dBm0 + k.twistDB/2)}
	)
	emit := func(hz, peak, duration float64) {
		for seconds += duration; float64(len(audio)) < seconds*tty.SampleRate; {
			phase += hz / tty.SampleRate
			if k.phaseJumps {
				phase = hz * (float64(len(audio))/tty.SampleRate + 0.37)
			}
			audio = append(audio, peak*math.Sin(2*math.Pi*phase))
		}
	}
	send := func(tone int, duration float64) { emit(hz[tone], peak[tone], duration) }

	if k.habit == nil {
		k.habit = bothShifts
	}
	phase = rng.Float64()
	send(1, k.lead)
	script := k.habit(text)
	for i, key := range script {
		code := max(strings.IndexRune(letterKeys, key), strings.IndexRune(figureKeys, key))
		for n := range 6 {
			send(code<<1>>n&1, bit)
		}
		send(1, cmp.Or(k.stopBits, 1.5)*bit)
		if key == ltrsKey || key == figsKey || i == len(script)-1 {
			continue
		}
		pause := rng.ExpFloat64() * k.meanPause
		send(1, min(pause, k.hold))
		if pause > k.hold {
			emit(0, 0, pause-k.hold)
			send(1, k.lead)
		}
	}
	send(1, k.hold)
	return audio
}

// gibberish returns words, numbers and plates that no dictionary holds, ending in GA.
func gibberish(rng *rand.Rand, length int) string {
	pick := func(from string) byte { return from[rng.IntN(len(from))] }
	const consonants = "BCDFHJLMNPRSTVWXZTNRL" // no G or K, so no word is GA or SK
	var text []byte
	for len(text) < length {
		switch rng.IntN(8) {
		case 0, 1:
			text = fmt.Append(text, rng.IntN(20000))
		case 2:
			text = fmt.Appendf(text, "%d%c%c%d", rng.IntN(10), pick(consonants), pick(consonants), rng.IntN(1000))
		default:
			for range 1 + rng.IntN(3) {
				text = append(text, pick(consonants), pick("AEIOUY"))
			}
			text = append(text, pick("DKGMQNST"))
		}
		text = append(text, ' ')
	}
	return string(text) + "GA"
}
