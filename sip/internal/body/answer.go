package body

import (
	"bytes"
	"net/netip"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
	"spillway/sip/internal/secure"
)

// usualDigits is the payload type that nearly all equipment gives to DTMF.
const usualDigits = 101

// Author writes our side's descriptions for one dialog, with the version rules of RFC 3264 section 8.
type Author struct {
	Addr      netip.AddrPort // where we take RTP
	SessionID uint64
	Secure    bool // our first offer is of SRTP
	Mirrors   bool // we agree to loopback

	version  uint64
	last     []byte
	answered Session // what last is the answer to
	key      secure.Key
}

// Offer describes a call with both laws of G.711 and DTMF or, once there is a session, that session
// again. It is never one of hold, which only the far end wanted: RFC 6337 section 5.3.
func (a *Author) Offer() []byte {
	wanted := a.answered
	if a.last == nil {
		wanted = Session{streams: []stream{{media: "audio", proto: "RTP/AVP"}}, Codecs: audio.Static, Digits: usualDigits}
		if a.Secure {
			wanted.streams[0].proto, wanted.Key = "RTP/SAVP", secure.Key{Tag: 1, Suite: secure.DefaultSuite}
		}
	}
	wanted.Sends, wanted.Receives = true, true
	return a.Answer(&wanted)
}

// Answer accepts the offer's audio, and declines each other stream.
func (a *Author) Answer(offer *Session) []byte {
	if offer.Key.Suite != a.key.Suite {
		a.key = secure.NewKey(offer.Key.Tag, offer.Key.Suite)
	}
	a.answered, a.key.Tag = *offer, offer.Key.Tag
	if text := a.describe(offer); a.last == nil || !bytes.Equal(text, a.last) {
		a.version++
		a.last = a.describe(offer)
	}
	return a.last
}

// Again returns our last description, as a session refresh repeats it (RFC 4028 section 7.4).
func (a *Author) Again() []byte { return a.last }

// Key returns the key in our last description, which we send with. It is zero for plain RTP.
func (a *Author) Key() secure.Key { return a.key }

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
		format{codec.PayloadType, string(codec.Law)}.addTo(m)
	}
	if offer.Digits != 0 {
		format{offer.Digits, telephoneEvent}.addTo(m)
	}
	if a.Mirrors && offer.Loopback != nil {
		offer.Loopback.addTo(m)
	}
	if a.key != (secure.Key{}) {
		m.WithValueAttribute("crypto", a.key.String())
	}
	if offer.Muxed {
		m.WithPropertyAttribute("rtcp-mux")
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
