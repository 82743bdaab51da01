package tty

import (
	"math"
	"strings"
)

const (
	bitSamples  = int(baud45) * tickSamples
	stopSamples = 2 * bitSamples // receivers expect 1, 1.5 or 2 stop bits, and all of them accept more
	leadSamples = 150 * tickSamples
	holdSamples = 300 * tickSamples
	restSamples = 60 * tickSamples // some receivers, such as spandsp, show nothing until they hear the carrier drop
	fadeSamples = 2 * tickSamples  // a tone that starts or stops at once is heard as a click

	sendPeak = 7218 // -10 dBm0

	// shiftRefresh is the most characters sent on one shift code, so that a receiver that missed it recovers.
	shiftRefresh = 72
)

// Encode returns text as 45.45 baud tones at SampleRate, with 150 ms of mark before,
// and 300 ms of mark and 60 ms of silence after.
// Letters become capitals, and what Baudot lacks is replaced: "é" by "E", "@" by "(AT)", the unknown by "?".
// Text with nothing to send gives no samples.
func Encode(text string) []int16 {
	message := spell(text)
	if len(message) == 0 {
		return nil
	}
	frameSamples := (1+dataBits)*bitSamples + stopSamples
	o := oscillator{samples: make([]int16, 0, leadSamples+len(message)*frameSamples+holdSamples+restSamples)}
	o.send(mark, leadSamples)
	for _, c := range message {
		for bit := range 1 + dataBits {
			o.send(c.tone(bit), bitSamples)
		}
		o.send(mark, stopSamples)
	}
	o.send(mark, holdSamples)
	o.fade()
	return append(o.samples, make([]int16, restSamples)...)
}

// spell returns the codes for text. Some receivers fall back to letters at a space and
// others do not, so after a space in figures it always sends a shift code.
func spell(text string) []code {
	var (
		message []code
		shift   code // what every receiver is in, or 0 where they may differ
		run     int
	)
	for _, ch := range []byte(substitute(text)) {
		need, i := ltrs, strings.IndexByte(letters, ch)
		if i < 0 {
			need, i = figs, strings.IndexByte(figures, ch)
		}
		c := code(i)
		if len(message) == 0 || c.prints() && (need != shift || run >= shiftRefresh) {
			message, shift, run = append(message, need), need, 0
		}
		if c.blank() && shift == figs {
			shift = 0
		}
		message = append(message, c)
		run++
	}
	return message
}

// An oscillator changes tone without a step in phase.
type oscillator struct {
	samples []int16
	cycles  float64
}

func (o *oscillator) send(t tone, samples int) {
	for range samples {
		o.samples = append(o.samples, int16(math.Round(sendPeak*math.Sin(2*math.Pi*o.cycles))))
		_, o.cycles = math.Modf(o.cycles + nominalHz[t]/SampleRate)
	}
}

func (o *oscillator) fade() {
	for i := range fadeSamples {
		for _, s := range []*int16{&o.samples[i], &o.samples[len(o.samples)-1-i]} {
			*s = int16(int(*s) * i / fadeSamples)
		}
	}
}
