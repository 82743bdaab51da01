package sip

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/cpim"
	"spillway/sip/internal/msrp"
	"spillway/sip/internal/veds"
)

// usualMSRPPort is tried first where none is set. Over TLS the port is the next.
const usualMSRPPort = 2855

// msrpDoor is where MSRP is taken: at an address that SIP listens at, over TCP or TLS.
type msrpDoor struct {
	host   netip.Addr
	secure bool
}

func (s *Server) listenMSRP() error {
	config := msrp.Config{Server: s.tls.Server(), Client: s.tls.Client, Allows: s.isAllowed, Guard: s.guard, Trouble: s.msrpTrouble, Raw: func(peer netip.AddrPort, frame []byte) {
		if !s.rules.Telematics.AcceptCrashData && veds.Within(frame) {
			frame = []byte(crashDataRemoved)
		}
		s.out.Raw("MSRP", peer.String(), slices.Clone(frame))
	}}
	s.hub, s.doors = msrp.NewHub(config), map[msrpDoor]uint16{}
	for _, e := range s.endpoints {
		for offset, door := range []msrpDoor{{e.Addr.Addr(), false}, {e.Addr.Addr(), true}} {
			if s.doors[door] != 0 || door.secure && s.tls == nil {
				continue
			}
			port := s.rules.Text.MSRPPort
			bound, err := s.hub.Listen(netip.AddrPortFrom(door.host, uint16(cmp.Or(port, usualMSRPPort)+offset)), door.secure)
			if err != nil && port == 0 { // SDP tells each caller the port
				bound, err = s.hub.Listen(netip.AddrPortFrom(door.host, 0), door.secure)
			}
			if err != nil {
				return fmt.Errorf("text.msrp_port: %w: choose a free port", err)
			}
			s.doors[door] = bound.Port()
			s.log.Info("MSRP listening", "address", map[bool]string{false: "msrp://", true: "msrps://"}[door.secure]+bound.String())
		}
	}
	return nil
}

func (s *Server) msrpTrouble(peer string, err error) {
	s.warnSparingly(&s.msrpFaults, "an MSRP connection failed", "peer", peer, "error", err)
}

// openChat gives the leg an MSRP session, if there is a door for it.
func (l *leg) openChat(secure bool) {
	c, s := l.conf, l.server
	port := cmp.Or(s.doors[msrpDoor{l.listener.Addr(), secure}], s.doors[msrpDoor{netip.IPv6Unspecified(), secure}], s.doors[msrpDoor{netip.IPv4Unspecified(), secure}])
	if port == 0 {
		return
	}
	if c.chat == nil {
		c.converse(chat.Terms{Beside: true}, s.rules.readerFor(l.invite))
	}
	l.msrp = s.hub.Open(s.advertised(netip.AddrPortFrom(l.local.Addr(), port), false), secure, func(m msrp.Message, respond func(int)) {
		answer := func(refusal error) {
			switch {
			case refusal == nil:
				respond(msrp.StatusOK)
			case errors.Is(refusal, errNotUp):
				respond(msrp.StatusNoSession)
			default:
				respond(msrp.StatusStop)
			}
		}
		if c.isFull() {
			respond(msrp.StatusStop)
		} else if !c.post(func() { c.takeMessage(incomingOf(m), answer) }) {
			answer(errNotUp)
		}
	})
	l.author.ChatPath, l.author.ChatPort = l.msrp.Path(), port
}

func incomingOf(m msrp.Message) chat.Incoming {
	return chat.Incoming{Type: m.Type, Content: m.Content, Cut: m.Cut}
}

// connectChat follows an offer and its answer. The caller chooses the address, so it is called only
// if it is the caller's own, or one that may call us.
func (l *leg) connectChat() {
	if l.msrp == nil || l.theirs.Chat == nil {
		return
	}
	s, signaller, ours := l.server, l.peer.Addr(), l.local.Addr()
	l.msrp.Connect(msrp.Peer{Path: l.theirs.Chat.Path, WeConnect: l.theirs.Chat.Passive, From: ours, MayDial: func(addr netip.Addr) bool {
		return addr == signaller || s.isAllowed(addr) && addr.IsLoopback() == ours.IsLoopback() && !addr.IsLinkLocalUnicast()
	}})
}

func (l *leg) sendChat(text string, tell func(call.Delivery)) {
	contentType, content := plainText, []byte(text)
	if l.theirs.Chat != nil && l.theirs.Chat.TakesCPIM {
		envelope := cpim.Message{From: l.from.Address.String(), To: l.to.Address.String(), Sent: time.Now(), Type: contentType, Content: content}
		contentType, content = "message/cpim", envelope.Marshal()
	}
	l.msrp.Send(contentType, content, func(outcome msrp.Outcome) {
		tell(map[msrp.Outcome]call.Delivery{msrp.Sent: call.Sent, msrp.Delivered: call.Delivered, msrp.Failed: call.Failed}[outcome])
	})
}

// hangUpAfterLastText gives a message that was sent just before a BYE, over another connection, the time to arrive.
func (l *leg) hangUpAfterLastText(bye transaction) {
	const lead = 200 * time.Millisecond // less than T1, so that the BYE is not sent again
	if l.msrp == nil || !l.msrp.IsConnected() {
		l.hungUp(bye)
		return
	}
	time.AfterFunc(lead, func() { l.postRequest(bye, l.hungUp, sipgo.StatusOK) })
}

// closeChat keeps whatever had come of messages that never came whole.
func (l *leg) closeChat() {
	if l.msrp == nil {
		return
	}
	l.conf.owed.Wait()
	for _, m := range l.msrp.Close() {
		_ = l.conf.chat.Receive(incomingOf(m)) // there is no one left to refuse
	}
	l.msrp = nil
}
