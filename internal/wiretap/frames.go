package wiretap

import (
	"net"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

const mtu = 1500

// Datagram returns the Ethernet frames of a UDP datagram, for a test to lose, repeat or reorder.
// There are several, with the given IP ID, if it is larger than the MTU.
func Datagram(from, to string, id uint16, payload []byte) [][]byte {
	p := newPath(from, to)
	data := p.transport(&layers.UDP{SrcPort: layers.UDPPort(p.from.Port()), DstPort: layers.UDPPort(p.to.Port())}, payload)
	if len(data) <= p.room() {
		return [][]byte{p.frame(layers.IPProtocolUDP, fragment{id: id}, data)}
	}
	var frames [][]byte
	size := (p.room() - 8) &^ 7 // IPv6 needs eight bytes for its fragment header
	if p.from.Addr().Is4() {
		size = p.room()
	}
	for offset := 0; offset < len(data); offset += size {
		end := min(offset+size, len(data))
		f := fragment{id: id, units: uint16(offset / 8), more: end < len(data)}
		frames = append(frames, p.frame(layers.IPProtocolUDP, f, data[offset:end]))
	}
	return frames
}

// Segment returns the Ethernet frame of one TCP segment with the given flags and sequence numbers.
func Segment(from, to string, header layers.TCP, payload []byte) []byte {
	p := newPath(from, to)
	header.SrcPort, header.DstPort, header.Window = layers.TCPPort(p.from.Port()), layers.TCPPort(p.to.Port()), 0xffff
	return p.frame(layers.IPProtocolTCP, fragment{}, p.transport(&header, payload))
}

type fragment struct {
	id    uint16
	units uint16 // the offset, in eights of bytes
	more  bool
}

type path struct {
	from, to netip.AddrPort
}

func newPath(from, to string) path {
	return path{netip.MustParseAddrPort(from), netip.MustParseAddrPort(to)}
}

// room returns the bytes that fit after the IP header.
func (p path) room() int {
	if p.from.Addr().Is4() {
		return mtu - 20
	}
	return mtu - 40
}

func (p path) ip4() *layers.IPv4 {
	return &layers.IPv4{Version: 4, TTL: 64, SrcIP: p.from.Addr().AsSlice(), DstIP: p.to.Addr().AsSlice()}
}

func (p path) ip6() *layers.IPv6 {
	return &layers.IPv6{Version: 6, HopLimit: 64, SrcIP: p.from.Addr().AsSlice(), DstIP: p.to.Addr().AsSlice()}
}

type transportHeader interface {
	gopacket.SerializableLayer
	SetNetworkLayerForChecksum(gopacket.NetworkLayer) error
}

func (p path) transport(header transportHeader, payload []byte) []byte {
	var ip gopacket.NetworkLayer = p.ip6()
	if p.from.Addr().Is4() {
		ip = p.ip4()
	}
	if err := header.SetNetworkLayerForChecksum(ip); err != nil {
		panic(err)
	}
	return serialize(header, gopacket.Payload(payload))
}

func (p path) frame(protocol layers.IPProtocol, f fragment, data []byte) []byte {
	// Addresses for documentation, from RFC 9542 section 2.1.4.
	ethernet := &layers.Ethernet{
		SrcMAC: net.HardwareAddr{0x00, 0x00, 0x5e, 0x00, 0x53, 0x01},
		DstMAC: net.HardwareAddr{0x00, 0x00, 0x5e, 0x00, 0x53, 0x02},
	}
	if p.from.Addr().Is4() {
		ip := p.ip4()
		ethernet.EthernetType, ip.Protocol, ip.Id, ip.FragOffset = layers.EthernetTypeIPv4, protocol, f.id, f.units
		if f.more {
			ip.Flags = layers.IPv4MoreFragments
		}
		return serialize(ethernet, ip, gopacket.Payload(data))
	}

	ip := p.ip6()
	ethernet.EthernetType, ip.NextHeader = layers.EthernetTypeIPv6, protocol
	if f.units == 0 && !f.more {
		return serialize(ethernet, ip, gopacket.Payload(data))
	}
	ip.NextHeader = layers.IPProtocolIPv6Fragment
	header := &layers.IPv6Fragment{NextHeader: protocol, Identification: uint32(f.id), FragmentOffset: f.units, MoreFragments: f.more}
	return serialize(ethernet, ip, header, gopacket.Payload(data))
}

// serialize fails only on a caller's own mistake, such as a path from IPv4 to IPv6.
func serialize(stack ...gopacket.SerializableLayer) []byte {
	buf := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...); err != nil {
		panic(err)
	}
	return buf.Bytes()
}
