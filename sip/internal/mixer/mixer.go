// Package mixer makes what one listener hears out of the other parties' packets. It does no I/O
// and reads no clock: its time is the frames that it is asked for.
//
// A jitter buffer deep enough for a mobile's packets would add more delay than a call can spare,
// and a shallow one breaks a TTY character each time that it runs dry. So a mix keeps no reserve.
// It waits for a speaker who is in the middle of a sound, and the listener's own jitter buffer
// sees the delay, with timestamps that have no hole. Time is added or dropped where a speaker
// is quiet, and never within a TTY's tones.
package mixer

import (
	"math"
	"slices"
	"sync"
	"time"

	"spillway/sip/internal/audio"
	"spillway/sip/internal/duplex"
)

// Frame is 20 ms of audio.
type Frame = [audio.PacketSamples]int16

// Mix is one listener's. The zero value is ready, and it is safe for concurrent use.
type Mix struct {
	mu     sync.Mutex
	voices []*voice
	keys   keys
}

// Write takes a packet's audio, which it does not keep. A speaker is any number that is theirs alone.
func (m *Mix) Write(speaker int, ssrc, timestamp uint32, samples []int16) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.voiceOf(speaker).write(ssrc, timestamp, samples)
}

// Press takes news of a speaker's digit.
func (m *Mix) Press(speaker int, press audio.Press) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.voiceOf(speaker).sounding = false // many senders send no audio during a digit
	m.keys.press(speaker, press)
}

func (m *Mix) voiceOf(speaker int) *voice {
	for _, v := range m.voices {
		if v.speaker == speaker {
			return v
		}
	}
	m.voices = append(m.voices, &voice{speaker: speaker})
	return m.voices[len(m.voices)-1]
}

// Next fills the next frame, which is overdue by so long, and returns any digit that is held down
// during it. If a speaker is worth waiting for it does nothing, and is to be asked again shortly.
func (m *Mix) Next(frame *Frame, overdue time.Duration) (key *audio.Press, ready bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if slices.ContainsFunc(m.voices, func(v *voice) bool { return max(overdue, 0) < m.patienceFor(v) }) {
		return nil, false
	}
	m.mix(frame)
	m.voices = slices.DeleteFunc(m.voices, (*voice).isGone)
	return m.keys.next(), true
}

func (m *Mix) mix(frame *Frame) {
	switch len(m.voices) { // nearly always, there is nothing to add up
	case 0:
		clear(frame[:])
		return
	case 1:
		m.voices[0].next(frame)
		m.voices[0].last = *frame
		return
	}
	var sum [audio.PacketSamples]int32
	for _, v := range m.voices {
		v.next(&v.last)
		for i, sample := range v.last {
			sum[i] += int32(sample)
		}
	}
	for i, sample := range sum {
		frame[i] = int16(min(max(sample, math.MinInt16), math.MaxInt16))
	}
}

// patienceFor is short when the wait would hold up another speaker, unless a TTY character is at stake.
func (m *Mix) patienceFor(v *voice) time.Duration {
	patience := v.patience()
	if patience > sharedPatience && slices.ContainsFunc(m.voices, func(o *voice) bool { return o != v && o.sounding }) && !duplex.IsTone(v.last[:]) {
		return sharedPatience
	}
	return patience
}
