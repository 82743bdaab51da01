package audio

import (
	"encoding/binary"
	"math"

	"github.com/pion/rtp"
)

// digits are the keys in the order of their event codes (RFC 4733 section 3.2).
const digits = "0123456789*#ABCD"

// Press is the state of a key that is being held down, or has just been let go.
type Press struct {
	Event        uint8
	Samples      int // for how long so far
	First, Ended bool
}

// Digit returns the key's character.
func (p Press) Digit() byte { return digits[p.Event] }

func (p Press) appendPayload(payload []byte) []byte {
	flags := byte(10) // the level, in dB below 0 dBm0
	if p.Ended {
		flags |= 0x80
	}
	return binary.BigEndian.AppendUint16(append(payload, p.Event, flags), uint16(p.Samples))
}

// Sound replaces 20 ms of audio with the key's two tones, for a listener who takes no events.
func (p Press) Sound(frame []int16) {
	const keypad = "123A456B789C*0#D"
	for i := range keypad {
		if keypad[i] == p.Digit() {
			clear(frame)
			addTones(frame, p.Samples-len(frame), -10, [...]float64{697, 770, 852, 941}[i/4], [...]float64{1209, 1336, 1477, 1633}[i%4])
		}
	}
}

// Ringback adds the North American ringing tone to audio that lies so many samples into it.
func Ringback(frame []int16, at int) {
	if at %= 6 * SampleRate; at < 2*SampleRate {
		addTones(frame, at, -19, 440, 480)
	}
}

func addTones(frame []int16, at int, dBm0, low, high float64) {
	peak := math.Sqrt(2 * Power(dBm0))
	for i, sample := range frame {
		turn := 2 * math.Pi * float64(at+i) / SampleRate
		frame[i] = int16(min(max(float64(sample)+peak*(math.Sin(low*turn)+math.Sin(high*turn)), math.MinInt16), math.MaxInt16))
	}
}

// Keypad reads one party's RFC 4733 packets, of which each digit has many. The zero value takes none.
type Keypad struct {
	PayloadType uint8

	packet      rtp.Packet
	heard       bool
	last, prior uint32 // the timestamps of the last two digits
	press       Press
}

// Receive reports whether a datagram has news of a digit.
func (k *Keypad) Receive(datagram []byte) (Press, bool) {
	in := &k.packet
	if k.PayloadType == 0 || !IsRTP(datagram) || datagram[1]&0x7f != k.PayloadType ||
		in.Unmarshal(datagram) != nil || len(in.Payload) < 4 || int(in.Payload[0]) >= len(digits) {
		return Press{}, false
	}
	p := Press{Event: in.Payload[0], Samples: int(binary.BigEndian.Uint16(in.Payload[2:])), Ended: in.Payload[1]&0x80 != 0}
	// Test equipment plays a recording of each key, so one key twice has the same timestamp twice.
	replayed := in.Marker && k.press.Ended && !p.Ended
	if p.First = !k.heard || replayed || in.Timestamp != k.last && in.Timestamp != k.prior; p.First {
		k.prior, k.last = k.last, in.Timestamp
		if !k.heard {
			k.heard, k.prior = true, k.last
		}
	} else if in.Timestamp != k.last || k.press.Ended {
		return Press{}, false
	}
	k.press = p
	return p, true
}
