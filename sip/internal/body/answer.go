package body

import (
	"bytes"
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
	"spillway/sip/internal/rtt"
	"spillway/sip/internal/secure"
)

// usualDigits is the payload type that nearly all equipment gives to DTMF.
const usualDigits = 101

// Author writes our side's descriptions for one dialog, with the version rules of RFC 3264 section 8.
type Author struct {
	Host      netip.Addr     // for o= and c=; Addr's, if it is not valid
	Addr      netip.AddrPort // where we take audio, which is declined if it is not valid
	TextPort  uint16         // where we take real-time text, which is declined if it is 0
	ChatPath  string         // our MSRP URI; MSRP is declined if it is empty
	ChatPort  uint16         // the port in that URI
	SessionID uint64
	Secure    bool // our first offer is of SRTP
	Mirrors   bool // we agree to loopback

	version      uint64
	last         []byte
	answered     Session // what last is the answer to, less what it declines
	key, textKey secure.Key
}

// Offer describes a call with both laws of G.711, DTMF and real-time text or, once there is a session, that
// session again. It is never one of hold, which only the far end wanted: RFC 6337 section 5.3.
func (a *Author) Offer() []byte {
	wanted := a.answered
	if a.last == nil {
		wanted = a.opening()
	}
	wanted.Sends, wanted.Receives = true, true
	if wanted.Text != nil {
		text := *wanted.Text
		text.Sends, text.Receives = true, true
		wanted.Text = &text
	}
	return a.Answer(&wanted)
}

// opening returns the session that our first offer would be the answer to.
func (a *Author) opening() Session {
	proto, key := "RTP/AVP", secure.Key{}
	if a.Secure {
		proto, key = "RTP/SAVP", secure.Key{Tag: 1, Suite: secure.DefaultSuite}
	}
	s := Session{Codecs: audio.Static, Digits: usualDigits, Key: key}
	if a.Addr.IsValid() {
		s.streams = append(s.streams, stream{"audio", proto, "0"})
	}
	if a.TextPort != 0 {
		s.Text, s.textLine = &Text{T140: rtt.UsualT140, Red: rtt.UsualRed, Key: key}, len(s.streams)
		s.streams = append(s.streams, stream{"text", proto, strconv.Itoa(rtt.UsualT140)})
	}
	return s
}

// Answer accepts the offer's audio, Text and Chat where we have a place for them, and declines each other stream.
func (a *Author) Answer(offer *Session) []byte {
	a.answered = a.acceptable(*offer)
	offer = &a.answered
	var textKey secure.Key
	if offer.Text != nil {
		textKey = offer.Text.Key
	}
	a.key, a.textKey = matchKey(a.key, offer.Key), matchKey(a.textKey, textKey)
	if text := a.describe(offer); a.last == nil || !bytes.Equal(text, a.last) {
		a.version++
		a.last = a.describe(offer)
	}
	return a.last
}

func (a *Author) acceptable(offer Session) Session {
	if !a.Addr.IsValid() {
		offer.chosen, offer.Key = -1, secure.Key{}
	}
	if a.TextPort == 0 {
		offer.Text = nil
	}
	if a.ChatPath == "" {
		offer.Chat = nil
	}
	return offer
}

// matchKey returns our key under their tag. It is a new one only if the suite has changed.
func matchKey(ours, theirs secure.Key) secure.Key {
	if ours.Suite != theirs.Suite {
		return secure.NewKey(theirs.Tag, theirs.Suite)
	}
	ours.Tag = theirs.Tag
	return ours
}

// Again returns our last description, as a session refresh repeats it (RFC 4028 section 7.4).
func (a *Author) Again() []byte { return a.last }

// Key returns the audio's key in our last description, which we send with. It is zero for plain RTP.
func (a *Author) Key() secure.Key { return a.key }

// TextKey is the same for real-time text. No two streams share a key: RFC 4568 section 6.1.
func (a *Author) TextKey() secure.Key { return a.textKey }

func (a *Author) describe(offer *Session) []byte {
	addr := cmp.Or(a.Host, a.Addr.Addr())
	host, family := addr.WithZone("").String(), "IP4"
	if addr.Is6() {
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
		switch {
		case i == offer.chosen:
			a.acceptAudio(m, offer)
		case i == offer.textLine && offer.Text != nil:
			a.acceptText(m, offer.Text)
		case i == offer.chatLine && offer.Chat != nil:
			a.acceptChat(m, offer)
		}
		d.MediaDescriptions = append(d.MediaDescriptions, m)
	}
	text, _ := d.Marshal() // it cannot fail
	return text
}

func (a *Author) acceptAudio(m *sdp.MediaDescription, offer *Session) {
	m.MediaName.Port.Value, m.MediaName.Formats = int(a.Addr.Port()), nil
	for _, codec := range offer.Codecs {
		format{codec.PayloadType, string(codec.Law)}.addTo(m, audio.SampleRate)
	}
	if offer.Digits != 0 {
		format{offer.Digits, telephoneEvent}.addTo(m, audio.SampleRate)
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
	m.WithValueAttribute("ptime", "20").WithPropertyAttribute(opposite(offer.Sends, offer.Receives).String())
}

// opposite returns our direction, given the far end's.
func opposite(sends, receives bool) sdp.Direction {
	switch {
	case sends && receives:
		return sdp.DirectionSendRecv
	case sends:
		return sdp.DirectionRecvOnly
	case receives:
		return sdp.DirectionSendOnly
	}
	return sdp.DirectionInactive
}
