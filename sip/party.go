package sip

import (
	"net/netip"
	"slices"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/body"
)

// party is one side of a dialog in a capture, and the audio that it sends.
type party struct {
	dialog  call.Dialog
	role    call.Role
	session *body.Session // where it takes audio

	routes  []route
	codecs  []audio.Codec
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
		r.to, speaker.codecs = listener.session.Addr, listener.session.Codecs
	}
	if speaker.session != nil {
		r.from, speaker.codecs = speaker.session.Addr, slices.Concat(speaker.codecs, speaker.session.Codecs)
	}
	if speaker.ear != nil {
		speaker.ear.Expect(speaker.codecs)
	}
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
		if p.ear == nil {
			p.ear, p.since = newEar(p.dialog, p.role), m.now.Elapsed
			p.ear.Expect(p.codecs)
		}
		if !p.hearing {
			p.hearing, m.hearing = true, append(m.hearing, p)
		}
		p.ear.Receive(payload, m.now.Elapsed)
		m.tell(p)
		break
	}
	return true
}

func (m *Monitor) tell(p *party) {
	if p.ear == nil {
		return
	}
	if typing, typed := p.ear.news(m.now.Wall); typed {
		m.report(typing)
	}
	if _, change := p.ear.silence(m.now.Elapsed-p.since, m.rules.TTY.SilentAfter); change != nil && p.role == call.RoleCaller {
		m.report(change)
	}
}
