// Package audio turns RTP packets of G.711 into an even stream of samples, and back. It does no
// I/O and reads no clock.
package audio

import (
	"slices"
	"time"

	"github.com/zaf/g711"
)

// The clock of G.711, and the size of the packets that we send.
const (
	SampleRate    = 8000
	PacketTime    = 20 * time.Millisecond
	PacketSamples = 160
)

// Law is one of the two codings of G.711, by its name in SDP.
type Law string

// The laws.
const (
	ULaw Law = "PCMU"
	ALaw Law = "PCMA"
)

// Codec is a law and the payload type that a call uses for it.
type Codec struct {
	PayloadType uint8
	Law         Law
}

// Static are the codecs that need no negotiation (RFC 3551 section 6).
var Static = []Codec{{0, ULaw}, {8, ALaw}}

var ulawSamples, alawSamples = func() (u, a [256]int16) {
	for code := range 256 {
		u[code], a[code] = g711.DecodeUlawFrame(uint8(code)), g711.DecodeAlawFrame(uint8(code))
	}
	return u, a
}()

// LawOf returns the law of a payload type, or nothing if it is none of these codecs'.
func LawOf(payloadType uint8, codecs []Codec) Law {
	for _, list := range [...][]Codec{codecs, Static} { // some senders use the static ones regardless
		for _, codec := range list {
			if codec.PayloadType == payloadType {
				return codec.Law
			}
		}
	}
	return ""
}

// AppendSamples decodes a payload.
func (l Law) AppendSamples(samples []int16, payload []byte) []int16 {
	table := &ulawSamples
	if l == ALaw {
		table = &alawSamples
	}
	samples = slices.Grow(samples, len(payload))
	room := samples[len(samples):][:len(payload)]
	for i, code := range payload {
		room[i] = table[code]
	}
	return samples[:len(samples)+len(payload)]
}

// The code of every sample. A call's audio has been through G.711 already, so it touches few of them.
var ulawCodes, alawCodes = func() (u, a *[1 << 16]byte) {
	u, a = new([1 << 16]byte), new([1 << 16]byte)
	for i := range u {
		sample := max(int16(i), -32767) // the encoder cannot negate -32768
		u[i], a[i] = g711.EncodeUlawFrame(sample), g711.EncodeAlawFrame(sample)
	}
	return u, a
}()

func (l Law) appendPayload(payload []byte, samples []int16) []byte {
	table := ulawCodes
	if l == ALaw {
		table = alawCodes
	}
	payload = slices.Grow(payload, len(samples))
	room := payload[len(payload):][:len(samples)]
	for i, sample := range samples {
		room[i] = table[uint16(sample)]
	}
	return payload[:len(payload)+len(samples)]
}

func samplesIn(d time.Duration) int { return int(d / (time.Second / SampleRate)) }
