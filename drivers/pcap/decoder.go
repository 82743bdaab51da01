package pcap

import (
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// decoder peels each packet down to UDP or TCP. It has a method for each header, which hands the
// payload to the next; link.go and ip.go hold the outer ones.
type decoder struct {
	handler   Handler
	now       time.Time
	fragments fragments
	streams   streams

	// The packet in hand.
	place    place
	from, to netip.Addr
	cut      truncation

	// Decoding into the same headers each time spares an allocation a packet.
	header struct {
		ethernet  layers.Ethernet
		vlan      layers.Dot1Q
		loopback  layers.Loopback
		gre       layers.GRE
		erspan    layers.ERSPANII
		vxlan     layers.VXLAN
		ip4       layers.IPv4
		ip6       layers.IPv6
		extension layers.IPv6ExtensionSkipper
		fragment  layers.IPv6Fragment
		udp       layers.UDP
		tcp       layers.TCP
	}
}

// truncation records that a header promised more bytes than were captured.
type truncation bool

func (t *truncation) SetTruncated() { *t = true }

func newDecoder(h Handler) *decoder {
	return &decoder{handler: h, streams: streams{handler: h}}
}

func (d *decoder) decode(p packet, from place) {
	if len(p.data) == 0 {
		return // a file whose writer lost power can end in zeros, which read as empty packets
	}
	d.place, d.cut = from, false
	d.advance(p.at)
	d.link(p.link, p.data)
	if d.cut {
		d.place.note(cutShort)
	}
}

// advance moves the clock to a packet's time. It stops wherever held TCP data falls due on the way,
// since on a quiet link the next packet may be hours later.
func (d *decoder) advance(to time.Time) {
	if d.now.Sub(to) > clockSlack {
		d.place.note(clockStep)
	}
	for due, ok := d.streams.due(); ok && !due.After(to); due, ok = d.streams.due() {
		d.handler.Advance(due)
		d.streams.stopWaiting()
	}
	if to.After(d.now) {
		d.now = to
	}
	d.fragments.expire(d.now)
	d.handler.Advance(d.now)
}

func (d *decoder) finish() {
	d.fragments.finish()
	d.streams.finish()
}

// parse decodes one header, and reports whether it could.
func (d *decoder) parse(header interface {
	DecodeFromBytes([]byte, gopacket.DecodeFeedback) error
}, data []byte) bool {
	err := header.DecodeFromBytes(data, &d.cut)
	if err != nil && !d.cut {
		d.place.note(malformed)
	}
	return err == nil
}

// need reports whether data holds a header of the given size.
func (d *decoder) need(size int, data []byte) bool {
	if len(data) < size {
		d.cut = true
	}
	return len(data) >= size
}

func (d *decoder) flow(from, to uint16) Flow {
	return Flow{From: netip.AddrPortFrom(d.from, from), To: netip.AddrPortFrom(d.to, to)}
}

func (d *decoder) udp(data []byte) {
	udp := &d.header.udp
	switch {
	case !d.parse(udp, data):
	case isVXLAN(udp):
		d.vxlan(udp.Payload)
	case !bool(d.cut):
		d.handler.Datagram(d.flow(uint16(udp.SrcPort), uint16(udp.DstPort)), udp.Payload)
	}
}

func (d *decoder) tcp(data []byte) {
	tcp := &d.header.tcp
	if !d.parse(tcp, data) {
		return
	}
	if d.cut {
		tcp.FIN = false // it comes after bytes that are not here
	}
	d.streams.add(d.flow(uint16(tcp.SrcPort), uint16(tcp.DstPort)), tcp, d.now, d.place)
}
