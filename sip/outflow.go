package sip

import (
	"net/netip"
	"time"

	"spillway/sip/internal/audio"
)

// speak sends the next 20 ms. An emergency call's audio never pauses, or gateways take the call for
// dead. Our TTY tones go out alone, and speech passes between their bursts.
func (f *flow) speak(now time.Time, key *audio.Press, silent time.Duration) {
	theirs, samples := f.patch.theirs, f.frame[:]
	if f.patch.ringback {
		audio.Ringback(samples, f.rung)
		f.rung += len(samples)
	} else {
		f.rung = 0
	}
	if key != nil && theirs.Digits == 0 {
		key.Sound(samples)
	}
	onHold := !f.reaches(f.destination()) || !theirs.Receives || f.patch.mirror
	tones := f.next(now, samples, silent, onHold)
	if tones != nil {
		samples = tones
		if f.patch.typed != nil {
			f.patch.typed.Write(-f.number, 0, f.sender.Timestamp(), tones)
		}
	}

	switch {
	case f.patch.mirror:
	case onHold:
		f.sender.Skip(len(samples))
	case key == nil || theirs.Digits == 0 || tones != nil:
		f.transmit(f.sender.Packet(theirs.Codecs[0], samples), now)
	default:
		f.transmit(f.sender.Digit(theirs.Digits, *key), now)
		for again := 0; key.Ended && again < 2; again++ { // RFC 4733 section 2.5.1.4
			f.transmit(f.sender.Digit(theirs.Digits, *key), now)
		}
		f.sender.Skip(len(samples))
	}
}

// mirror sends a test call's packet back.
func (f *flow) mirror(plain []byte, now time.Time) {
	if f.mirrors++; f.mirrors <= mirrored && f.reaches(f.destination()) {
		f.transmit(f.sender.Raw(f.patch.theirs.Loopback.Mirror(&f.packet, plain)), now)
		f.sender.Skip(len(f.packet.Payload))
	}
	if f.mirrors == mirrored {
		f.mirrored()
	}
}

func (f *flow) transmit(packet []byte, now time.Time) {
	const header = 12
	f.hasSent = true
	f.reporter.Sent(f.sender.Timestamp()-audio.PacketSamples, len(packet)-header, now)
	f.socket.Write(f.sealer.Seal(packet), f.destination())
}

// sendReport sends RTCP, if there is any.
func (f *flow) sendReport(packet []byte) {
	if packet == nil {
		return
	}
	to, theirs := f.destination(), f.patch.theirs
	switch {
	case theirs.Muxed:
	case to == theirs.Addr:
		to = theirs.Control
	default: // through NAT, this is the best guess
		to = netip.AddrPortFrom(to.Addr(), to.Port()+1)
	}
	switch {
	case !f.reaches(to):
	case theirs.Muxed:
		f.socket.Write(f.sealer.SealControl(packet), to)
	default:
		_, _ = f.rtcp.WriteToUDPAddrPort(f.sealer.SealControl(packet), to) // the next may get through
	}
}

// reaches keeps a call on loopback from sending anything off the machine.
func (f *flow) reaches(to netip.AddrPort) bool {
	return to.IsValid() && (to.Addr().IsLoopback() || !f.onLoopback)
}
