package sip

import (
	"net/netip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/msrp"
)

// typist is one direction of a dialog's real-time text.
type typist struct {
	*textEar
	to netip.AddrPort
}

// followText finds a dialog's MSRP by its party's path, and its real-time text by where that goes.
func (w *watched) followText(session *body.Session, byCaller bool) {
	m, byParty := w.monitor, byCaller != w.isDialled()
	if !w.party.Role.SeeksHelp() {
		return
	}
	if session.Chat != nil && byParty {
		delete(m.paths, w.path)
		w.path = msrp.SessionID(session.Chat.Path[len(session.Chat.Path)-1])
		m.paths[w.path] = w
	}
	if session.Text == nil {
		return
	}
	roles := [...]call.Role{w.party.Role, call.RoleCallTaker}
	for i := range w.typists {
		if w.typists[i].textEar == nil {
			w.typists[i].textEar = newTextEar(w.call.id, roles[i], 2*w.serial+i)
		}
	}
	own, other := &w.typists[0], &w.typists[1]
	if !byParty {
		own, other = other, own
	}
	own.opener = own.opener.Rekey(session.Text.Key)
	delete(m.typists, other.to)
	other.to, m.typists[session.Text.Addr] = session.Text.Addr, other.textEar
	other.Expect(session.Text.T140, session.Text.Red)
}

// read reports whether a datagram is real-time text.
func (m *Monitor) read(to netip.AddrPort, datagram []byte) bool {
	ear := m.typists[to]
	if ear == nil {
		return false
	}
	if plain, authentic := ear.opener.Open(datagram); authentic {
		m.tellText(ear, ear.Tick(m.now.Elapsed)+ear.Receive(plain, m.now.Elapsed))
	}
	return true
}

func (m *Monitor) tellText(ear *textEar, text string) {
	if event := ear.news(text, m.now); event != nil {
		m.report(event)
	}
}

func (w *watched) finishText() {
	m := w.monitor
	for _, t := range w.typists {
		if t.textEar != nil && m.typists[t.to] == t.textEar {
			m.tellText(t.textEar, t.Flush())
			delete(m.typists, t.to)
		}
	}
	if m.paths[w.path] == w {
		delete(m.paths, w.path)
		for _, unfinished := range w.chat().theirs.Flush() {
			w.chat().receive(incomingOf(unfinished))
		}
	}
}
