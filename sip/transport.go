package sip

import (
	"bytes"
	"log/slog"
	"net"
	"net/netip"
	"sync"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/secure"
	"spillway/sip/internal/wire"
)

// This file, datagrams.go and stream.go wrap the sockets that sipgo reads, so that it sees only repaired messages, and
// no error that would end its loops.

const maxDatagram = 65535

// tuneSipgo lifts its limits of 1,300 bytes out and 32 kB in, which real INVITEs pass, and silences
// its log, which quotes whole messages with their callers' locations.
var tuneSipgo = sync.OnceFunc(func() {
	sipgo.UDPMTUSize = maxDatagram
	sipgo.TransportBufferReadSize = maxDatagram
	sipgo.SetDefaultLogger(slog.New(slog.DiscardHandler))
})

// admit journals a message and returns it repaired, or nil if it is not SIP or not wanted.
func (s *Server) admit(raw []byte, path wire.Path, reply func([]byte)) []byte {
	if _, passes := s.screen(raw, path.From, reply); !passes {
		return nil
	}
	return s.keep(raw, path)
}

// screen is the quick part of admit. A peer that may not call is heard only within the calls that we have made to it.
func (s *Server) screen(raw []byte, from netip.AddrPort, reply func([]byte)) (g wire.Glance, passes bool) {
	if !s.isAllowed(from.Addr()) && !bytes.Contains(raw, []byte(s.mark)) {
		s.ignore(from)
		return g, false
	}
	s.guard(func() {
		var isSIP bool
		g, isSIP = wire.GlanceAt(raw)
		passes = isSIP && !s.sheds(g, from.Addr(), reply)
	})
	return g, passes
}

// keep is the rest of admit, and may wait for the journal.
func (s *Server) keep(raw []byte, path wire.Path) (repaired []byte) {
	s.guard(func() {
		if repaired = wire.Repair(raw, path); repaired == nil {
			return
		}
		message, err := wire.NewParser().ParseSIP(repaired)
		if err == nil && methodOf(message) == sipgo.OPTIONS { // probes come every few seconds for ever
			return
		}
		if err == nil && !s.rules.Telematics.AcceptCrashData && len(message.Body()) > 0 { // the centre has not agreed to keep any
			raw = withoutCrashData(raw, message)
		}
		s.out.Raw(path.Transport, path.From.String(), secure.Mask(raw))
	})
	return repaired
}

// methodOf is that of a request, or of the one that a response answers.
func methodOf(message sipgo.Message) sipgo.RequestMethod {
	if sequence := message.CSeq(); sequence != nil {
		return sequence.MethodName
	}
	return ""
}

func addrOf(a net.Addr) netip.AddrPort {
	return unmapped(a.(interface{ AddrPort() netip.AddrPort }).AddrPort())
}

// unmapped gives an IPv4 peer one address, whichever family of socket it came to.
func unmapped(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}
