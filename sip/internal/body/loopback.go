package body

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/pion/rtp"
	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
)

// The types of loopback (RFC 6849 section 4.1), and the encodings of looped packets (section 7).
const (
	mediaLoopback  = "rtp-media-loopback"
	packetLoopback = "rtp-pkt-loopback"

	encapsulated = "encaprtp"
	direct       = "rtploopback"
)

// tick is the unit of an RTP timestamp.
const tick = time.Second / audio.SampleRate

// Loopback is a caller's request to have its audio sent back, as a test call makes (RFC 6881 section 15).
type Loopback struct {
	kind   string
	format format    // what packets go back in; zero if they go back as they came
	epoch  time.Time // of the receive timestamps, which start at random
}

// loopbackOf takes the first type offered that can be done properly (RFC 6849 section 5.2). A
// request that names no type, or packet loopback with no format, still gets its audio back.
func loopbackOf(attributes []sdp.Attribute, offered formats) *Loopback {
	if values(attributes, "loopback-source") == nil {
		return nil
	}
	kinds := strings.Fields(strings.ToLower(strings.Join(values(attributes, "loopback"), " ")))
	looped := offered.first(encapsulated, direct)
	for _, kind := range kinds {
		switch {
		case kind == mediaLoopback:
			return &Loopback{kind: kind}
		case kind == packetLoopback && looped != format{}:
			return &Loopback{kind, looped, time.Now().Add(-tick * time.Duration(rand.Uint32()))}
		}
	}
	switch {
	case len(kinds) == 0:
		return &Loopback{kind: mediaLoopback}
	case slices.Contains(kinds, packetLoopback):
		return &Loopback{kind: packetLoopback}
	}
	return nil
}

// Mirror returns what to send back, under a header of our own, for a packet that has just come.
// raw is that whole packet, as plain RTP. The payload may point into received's.
func (l *Loopback) Mirror(received *rtp.Packet, raw []byte) (payloadType uint8, payload []byte) {
	switch l.format.encoding {
	case direct:
		return l.format.payloadType, received.Payload
	case encapsulated:
		// Section 7.1.2 turns the packet's first two bits into a field, in which RTP's version 2 reads "not fragmented".
		arrival := binary.BigEndian.AppendUint32(nil, uint32(time.Since(l.epoch)/tick))
		return l.format.payloadType, append(arrival, raw...)
	}
	return received.PayloadType, received.Payload
}

func (l *Loopback) addTo(m *sdp.MediaDescription) {
	if l.format != (format{}) {
		l.format.addTo(m, audio.SampleRate)
	}
	m.WithValueAttribute("loopback", l.kind).WithPropertyAttribute("loopback-mirror")
}
