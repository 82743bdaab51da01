package body

import (
	"bytes"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
)

// Author writes our side's descriptions for one dialog, with the version rules of RFC 3264 section 8.
type Author struct {
	Addr      netip.AddrPort // where we take RTP
	SessionID uint64

	version uint64
	last    []byte
}

// Offer describes a call with both laws of G.711 or, once there is a session, that session again.
func (a *Author) Offer() []byte {
	if a.last != nil {
		return a.last
	}
	return a.Answer(&Session{streams: []stream{{media: "audio", proto: "RTP/AVP"}}, Codecs: audio.Static, Sends: true, Receives: true})
}

// Answer accepts the offer's audio, and declines each other stream.
func (a *Author) Answer(offer *Session) []byte {
	if text := a.describe(offer); a.last == nil || !bytes.Equal(text, a.last) {
		a.version++
		a.last = a.describe(offer)
	}
	return a.last
}

func (a *Author) describe(offer *Session) []byte {
	host, family := a.Addr.Addr().WithZone("").String(), "IP4"
	if a.Addr.Addr().Is6() {
		family = "IP6"
	}
	d := sdp.SessionDescription{
		Origin: sdp.Origin{
			Username: "spillway", SessionID: a.SessionID, SessionVersion: a.version,
			NetworkType: "IN", AddressType: family, UnicastAddress: host,
		},
		SessionName:           "-",
		ConnectionInformation: &sdp.ConnectionInformation{NetworkType: "IN", AddressType: family, Address: &sdp.Address{Address: host}},
		TimeDescriptions:      []sdp.TimeDescription{{}},
	}
	for i, s := range offer.streams {
		m := &sdp.MediaDescription{MediaName: sdp.MediaName{Media: s.media, Protos: strings.Split(s.proto, "/"), Formats: []string{s.format}}}
		if i == offer.chosen {
			a.accept(m, offer)
		}
		d.MediaDescriptions = append(d.MediaDescriptions, m)
	}
	text, _ := d.Marshal() // it cannot fail
	return text
}

func (a *Author) accept(m *sdp.MediaDescription, offer *Session) {
	m.MediaName.Port.Value, m.MediaName.Formats = int(a.Addr.Port()), nil
	for _, codec := range offer.Codecs {
		format := strconv.Itoa(int(codec.PayloadType))
		m.MediaName.Formats = append(m.MediaName.Formats, format)
		m.WithValueAttribute("rtpmap", format+" "+string(codec.Law)+"/8000")
	}
	direction := sdp.DirectionInactive
	switch {
	case offer.Sends && offer.Receives:
		direction = sdp.DirectionSendRecv
	case offer.Sends:
		direction = sdp.DirectionRecvOnly
	case offer.Receives:
		direction = sdp.DirectionSendOnly
	}
	m.WithValueAttribute("ptime", "20").WithPropertyAttribute(direction.String())
}
