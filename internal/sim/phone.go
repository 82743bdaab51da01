package sim

import (
	"net"
	"strings"
)

// Phone is a SIP phone on loopback that waits to be called over UDP, one call at a time. Once it
// has been, it can do all that a Caller can.
type Phone struct {
	*Caller
	invites map[string]bool // by Via, so that one that is sent again is no new call
}

// NewPhone returns a phone with a free port.
func NewPhone(name string) (*Phone, error) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IP{127, 0, 0, 1}})
	if err != nil {
		return nil, err
	}
	c, err := CallerOn(&answering{UDPConn: conn}, "udp", name)
	return &Phone{c, map[string]bool{}}, err
}

// URI is where the phone is called.
func (p *Phone) URI() string { return "sip:" + p.Number + "@" + p.conn.LocalAddr().String() }

// Incoming waits for a new call, and leaves it unanswered.
func (p *Phone) Incoming() (Message, error) {
	invite, err := p.Expect("INVITE")
	for err == nil && p.invites[invite.Header.Get("Via")] {
		invite, err = p.Expect("INVITE")
	}
	p.invites[invite.Header.Get("Via")] = true
	p.CallID, p.from, p.to = invite.Header.Get("Call-ID"), tagged(invite.Header.Get("To")), invite.Header.Get("From")
	p.target = strings.Trim(invite.Header.Get("Contact"), "<>")
	p.aimAudio(invite.Body)
	return invite, err
}

// Ring waits for a new call, and says that it rings.
func (p *Phone) Ring() (Message, error) {
	invite, err := p.Incoming()
	if err != nil {
		return invite, err
	}
	return invite, p.Reply(invite, 180, "")
}

// PickUp answers with the given RTP payload types, and returns when that has been acknowledged.
func (p *Phone) PickUp(invite Message, formats string, headers ...string) error {
	if err := p.Reply(invite, 200, p.Offer(formats), headers...); err != nil {
		return err
	}
	_, err := p.Expect("ACK")
	return err
}

// StopRinging waits for the CANCEL of a call, and confirms it.
func (p *Phone) StopRinging(invite Message) error {
	if _, err := p.Accept("CANCEL"); err != nil {
		return err
	}
	return p.Reply(invite, 487, "")
}

// answering is a socket that writes to whoever it last read from.
type answering struct {
	*net.UDPConn
	peer net.Addr
}

func (a *answering) Read(p []byte) (int, error) {
	n, from, err := a.ReadFrom(p)
	if err == nil {
		a.peer = from
	}
	return n, err
}

func (a *answering) Write(p []byte) (int, error) { return a.WriteTo(p, a.peer) }
