package mixer

import (
	"slices"
	"time"

	"spillway/sip/internal/audio"
	"spillway/sip/internal/duplex"
)

const (
	// latePatience is how long a sound is awaited when nothing of what follows it has come, and
	// lossPatience when something has, so that the missing packet is more likely lost than overtaken.
	latePatience   = 120 * time.Millisecond
	lossPatience   = 45 * time.Millisecond
	sharedPatience = 10 * time.Millisecond
	// maxQueued bounds what is held for a sender that runs ahead of the clock. The oldest is dropped.
	maxQueued = 2 * audio.SampleRate
	// maxChunks is as much, in packets of 5 ms.
	maxChunks = 400
	// leap is how far from its neighbours a timestamp can be and still be of their stream.
	leap = audio.SampleRate / 2
	// window is the frames for which audio must lie unused before it counts as mere delay.
	window = 25
	// breath is the frames within which speech always pauses.
	breath = 75
)

var quiet = audio.Power(-48)

// voice is the audio of one speaker that has yet to be heard. Its places are counts of samples.
type voice struct {
	speaker int
	queue   []chunk // in order
	spare   [][]int16
	at      int // the place of the next frame
	filled  int // silence given while there was nothing, since the last audio

	started   bool
	ssrc      uint32
	timestamp uint32 // of the last packet,
	place     int    // and its place

	last     Frame
	sounding bool
	peak     float64 // of late

	frames, least int // in this window, and the least that was left over after any of them
	surplus       int
	unbroken      int // frames since the last pause
	calm          int // frames with a surplus and no TTY tone, since one was dropped
}

type chunk struct {
	place   int
	samples []int16
}

func (c chunk) end() int { return c.place + len(c.samples) }

func (v *voice) end() int {
	if len(v.queue) == 0 {
		return v.at
	}
	return v.queue[len(v.queue)-1].end()
}

func (v *voice) write(ssrc, timestamp uint32, samples []int16) {
	step := int(int32(timestamp - v.timestamp))
	if v.place += step; !v.started || ssrc != v.ssrc || step > leap || step < -leap {
		v.place = v.end()
	}
	v.started, v.ssrc, v.timestamp = true, ssrc, timestamp

	i, duplicate := slices.BinarySearchFunc(v.queue, v.place, func(c chunk, place int) int { return c.place - place })
	if duplicate || v.place+len(samples) <= v.at || len(v.queue) == maxChunks {
		return
	}
	var room []int16
	if n := len(v.spare); n > 0 {
		room, v.spare = v.spare[n-1], v.spare[:n-1]
	}
	v.queue = slices.Insert(v.queue, i, chunk{v.place, append(room[:0], samples...)})
	// A pause in the packets has been heard already, as the silence that stood in for them.
	v.advance(max(min(v.filled, v.queue[0].place-v.at), v.end()-v.at-maxQueued, 0))
	v.filled = 0
}

func (v *voice) advance(samples int) {
	for v.at += samples; len(v.queue) > 0 && v.queue[0].end() <= v.at; v.queue = slices.Delete(v.queue, 0, 1) {
		v.spare = append(v.spare[:min(len(v.spare), window)], v.queue[0].samples)
	}
}

// whole is how many samples from the next on are there without a hole.
func (v *voice) whole() int {
	end := v.at
	for _, c := range v.queue {
		if c.place > end || end-v.at >= 2*audio.PacketSamples {
			break
		}
		end = max(end, c.end())
	}
	return end - v.at
}

// patience is how long the next frame is worth waiting for.
func (v *voice) patience() time.Duration {
	switch whole := v.whole(); {
	case whole >= audio.PacketSamples:
	case v.end() == v.at+whole && v.sounding:
		return latePatience
	case v.end() > v.at+whole && (v.sounding || audio.MeanSquare(v.queue[0].samples) > quiet):
		return lossPatience
	}
	return 0
}

func (v *voice) next(frame *Frame) {
	if v.end()-v.at < len(frame) && !v.sounding {
		clear(frame[:])
		v.filled += len(frame)
		v.least, v.surplus = 0, 0
		return
	}
	power := v.take(frame)
	// A pause between words is 15 dB below them, however noisy the line. A TTY's tones never are.
	pause := max(quiet, v.peak/32)
	if v.unbroken++; power < pause {
		v.unbroken = 0
	}
	for v.surplus >= len(frame) && v.whole() >= len(frame) && power < pause {
		v.surplus -= len(frame)
		power = v.take(frame)
	}
	// An engine or a siren never pauses, and then a little is cut from it at a time.
	if v.calm++; v.surplus < len(frame) || v.unbroken < breath || duplex.IsTone(frame[:]) {
		v.calm = 0
	}
	if v.calm >= window || v.calm >= window/5 && v.surplus >= 2*len(frame) {
		v.surplus, v.calm = v.surplus-len(frame), 0
		v.advance(min(len(frame), v.end()-v.at))
	}
	v.peak, v.sounding = max(power, v.peak*0.9), power > quiet && v.filled == 0

	left := v.end() - v.at
	if v.least = min(v.least, left); v.frames%window == 0 {
		v.surplus, v.least = v.least, left
	}
	v.frames++
}

// take gives the next frame with silence in its holes, and its power.
func (v *voice) take(frame *Frame) float64 {
	clear(frame[:])
	for _, c := range v.queue {
		if c.place >= v.at+len(frame) {
			break
		}
		copy(frame[max(c.place-v.at, 0):], c.samples[min(max(v.at-c.place, 0), len(c.samples)):])
	}
	there := min(len(frame), v.end()-v.at)
	v.advance(there)
	v.filled += len(frame) - there
	return audio.MeanSquare(frame[:])
}

func (v *voice) isGone() bool { return v.filled >= 5*audio.SampleRate }
