// Package audio turns RTP packets of G.711 into an even stream of samples, and back. It does no
// I/O and reads no clock.
package audio

import (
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
	for _, code := range payload {
		samples = append(samples, table[code])
	}
	return samples
}

func (l Law) appendPayload(payload []byte, samples []int16) []byte {
	encode := g711.EncodeUlawFrame
	if l == ALaw {
		encode = g711.EncodeAlawFrame
	}
	for _, sample := range samples {
		payload = append(payload, encode(max(sample, -32767))) // the encoder cannot negate -32768
	}
	return payload
}

func samplesIn(d time.Duration) int { return int(d / (time.Second / SampleRate)) }
