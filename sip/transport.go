package sip

import (
	"bytes"
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/secure"
	"spillway/sip/internal/wire"
)

// This file and stream.go wrap the sockets that sipgo reads, so that it sees only repaired messages, and
// no error that would end its loops.

const maxDatagram = 65535

// tuneSipgo lifts its limits of 1,300 bytes out and 32 kB in, which real INVITEs pass, and silences
// its log, which quotes whole messages with their callers' locations.
var tuneSipgo = sync.OnceFunc(func() {
	sipgo.UDPMTUSize = maxDatagram
	sipgo.TransportBufferReadSize = maxDatagram
	sipgo.SetDefaultLogger(slog.New(slog.DiscardHandler))
})

// admit journals a message and returns it repaired, or nil if it is not SIP or not wanted. A peer
// that may not call is heard only within the calls that we have made to it.
func (s *Server) admit(raw []byte, path wire.Path, reply func([]byte)) (repaired []byte) {
	if !s.isAllowed(path.From.Addr()) && !bytes.Contains(raw, []byte(s.mark)) {
		s.ignore(path.From)
		return nil
	}
	s.guard(func() {
		if g, isSIP := wire.GlanceAt(raw); !isSIP || s.sheds(g, path.From.Addr(), reply) {
			return
		}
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
	addr := a.(interface{ AddrPort() netip.AddrPort }).AddrPort()
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}

type datagrams struct {
	net.PacketConn
	server  *Server
	reading func()
}

func (d datagrams) ReadFrom(p []byte) (int, net.Addr, error) {
	for d.reading(); ; {
		n, from, err := d.PacketConn.ReadFrom(p)
		if errors.Is(err, net.ErrClosed) {
			return 0, nil, err
		}
		if err != nil { // Windows reports an ICMP error for an earlier send this way
			time.Sleep(time.Millisecond)
			continue
		}
		reply := func(refusal []byte) { _, _ = d.WriteTo(refusal, from) } // the request will come again
		repaired := d.server.admit(p[:n], wire.Path{Transport: "UDP", From: addrOf(from), To: addrOf(d.LocalAddr())}, reply)
		if repaired != nil {
			return copy(p, wire.Fit(repaired, len(p))), from, nil
		}
	}
}
