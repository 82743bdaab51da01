package load

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/zaf/g711"

	"spillway/internal/sim"
	"spillway/tty"
)

const (
	packetSamples = 160
	// margin is the silence at each end of a call, in which its other leg is set up and the last sound gets through.
	margin         = 500 * time.Millisecond
	shortestTyping = 3 * time.Second
	// scripts is how many different things callers say, so that audio on the wrong call shows.
	scripts = 16
)

// script is all that one party sends, ready as µ-law payloads.
type script struct {
	text    string // that a TTY types in it
	packets [][]byte
}

var silence = slices.Repeat([]byte{0xff}, packetSamples)

// isSound reports whether a quarter of a payload is loud. Less is the faint end of a tone, which a
// mixer that has fallen behind may rightly take for a pause.
func isSound(payload []byte) bool {
	const level = 1000
	loud := 0
	for _, code := range payload {
		if sample := g711.DecodeUlawFrame(code); sample > level || sample < -level {
			if loud++; loud > len(payload)/4 {
				return true
			}
		}
	}
	return false
}

// newScript returns so long a silence, with the samples in it after the margin.
func newScript(text string, samples []int16, length time.Duration) *script {
	s := &script{text, slices.Repeat([][]byte{silence}, int(length/sim.PacketTime))}
	at := int(margin / sim.PacketTime)
	for chunk := range slices.Chunk(samples, packetSamples) {
		s.packets[at] = slices.Clone(silence)
		for i, sample := range chunk {
			s.packets[at][i] = g711.EncodeUlawFrame(sample)
		}
		at++
	}
	return s
}

// room is how many samples fit between a call's margins.
func room(length time.Duration) int {
	return int(max(length-2*margin, 0)/sim.PacketTime) * packetSamples
}

var words = strings.Fields("THIS IS ONLY A LOAD TEST NO HELP IS NEEDED AT 1204 LARKSPUR LANE " +
	"THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG FROM ROOM 37 TO GATE 865 AND BACK")

// typing is a TTY that types without a pause for as long as there is room.
func typing(variant int, length time.Duration) *script {
	const characterSamples = 8 * 22 * tty.SampleRate / 1000
	typed := []string{"TEST"}
	for n, size := 2*variant, 0; size < room(length); n++ {
		word := words[n%len(words)]
		typed, size = append(typed, word), size+(len(word)+1)*characterSamples
	}
	for {
		text := strings.Join(typed, " ")
		samples := tty.Encode(text)
		over := len(samples) - room(length)
		if over <= 0 {
			return newScript(text, samples, length)
		}
		typed = typed[:len(typed)-max(1, over/(10*characterSamples))]
	}
}

// speech is syllables of 200 ms with a voice's harmonics, and 100 ms of silence after each.
func speech(variant int, length time.Duration) *script {
	const syllable, period = 10 * packetSamples, 15 * packetSamples
	var phrase [4 * period]int16
	for n := range phrase {
		pitch := float64(110 + 7*variant + 13*(n/period))
		for harmonic := 1.0; harmonic <= 6 && n%period < syllable; harmonic++ {
			phrase[n] += int16(4000 / harmonic * math.Sin(2*math.Pi*pitch*harmonic*float64(n)/tty.SampleRate))
		}
	}
	return newScript("", slices.Repeat(phrase[:], room(length)/len(phrase)+1)[:room(length)], length)
}
