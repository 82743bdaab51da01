package sip

import (
	"net/netip"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
	"spillway/sip/internal/secure"
)

// party is one side of a dialog in a capture, and the audio that it sends.
type party struct {
	dialog      call.Dialog
	role        call.Role // none if its audio is not listened to
	leg         int
	isPrincipal bool
	session     *body.Session // where it takes audio

	routes  []route
	isNamed bool // its packets have come from the address in its SDP
	codecs  []audio.Codec
	digits  uint8
	opener  *secure.Stream
	ear     *ear          // nil until its first packet
	since   time.Duration // its first packet
	hearing bool          // it is among the monitor's hearing
}

// route is how a party's packets are recognised. An address that is not valid matches any.
type route struct {
	from, to netip.AddrPort
}

// connect finds the speaker's audio by where it goes or, if the capture lacks the other side's SDP,
// by where it comes from. Load generators give every call one port, so both together come first.
func (m *Monitor) connect(speaker, listener *party) {
	m.unroute(speaker)
	var r route
	speaker.codecs = nil
	if listener.session != nil {
		r.to, speaker.codecs, speaker.digits = listener.session.Addr, listener.session.Codecs, listener.session.Digits
	}
	if speaker.session != nil {
		r.from, speaker.codecs = speaker.session.Addr, slices.Concat(speaker.codecs, speaker.session.Codecs)
	}
	if speaker.session != nil { // a key counts only if both sides have one
		if speaker.opener = speaker.opener.Rekey(speaker.session.Key); listener.session != nil && listener.session.Key.Suite == "" {
			speaker.opener = nil
		}
	}
	if speaker.ear != nil {
		speaker.ear.expect(speaker.codecs, speaker.digits)
	}
	speaker.isNamed = false
	speaker.routes = []route{r, {to: r.to}}
	for _, r := range speaker.routes {
		if r != (route{}) {
			m.routes[r] = speaker
		}
	}
}

func (m *Monitor) unroute(p *party) {
	for _, r := range p.routes {
		if m.routes[r] == p {
			delete(m.routes, r)
		}
	}
	p.routes = nil
}

func (m *Monitor) disconnect(p *party) {
	m.unroute(p)
	if p.ear != nil {
		p.ear.finish()
		m.tell(p)
		p.ear = nil
	}
}

// hear reports whether a datagram is RTP, and listens to it if it is a known party's.
func (m *Monitor) hear(from, to netip.AddrPort, payload []byte) bool {
	if !audio.IsRTP(payload) {
		return false
	}
	for _, r := range [...]route{{from, to}, {to: to}, {from: from}} {
		p := m.routes[r]
		if p == nil {
			continue
		}
		// As on a live call, a source that has shown itself to be the named one is not displaced.
		if p.isNamed = p.isNamed || r.from.IsValid(); p.role != "" && (r.from.IsValid() || !p.isNamed) {
			m.listen(p, payload)
		}
		break
	}
	return true
}

func (m *Monitor) listen(p *party, datagram []byte) {
	plain, authentic := p.opener.Open(datagram)
	if !authentic {
		return
	}
	if p.ear == nil {
		p.ear, p.since = newEar(p.dialog, p.role, p.leg), m.now.Elapsed
		p.ear.expect(p.codecs, p.digits)
		p.ear.opening = m.rules.Text.TTYOpening
	}
	if !p.hearing {
		p.hearing, m.hearing = true, append(m.hearing, p)
	}
	if press, pressed := p.ear.receive(plain, m.now.Elapsed); pressed && press.First && p.role.SeeksHelp() {
		m.report(call.Pressed{Dialog: p.dialog, Digit: press.Digit()})
	}
	m.tell(p)
}

func (m *Monitor) tell(p *party) {
	if p.ear == nil {
		return
	}
	if typing, typed := p.ear.news(m.now.Wall); typed {
		m.report(typing)
	}
	if _, change := p.ear.silence(m.now.Elapsed-p.since, m.rules.TTY.SilentAfter); change != nil && p.isPrincipal {
		m.report(change)
	}
}
