package pcap

import (
	"net"
	"net/netip"

	"github.com/gopacket/gopacket/layers"
)

func (d *decoder) ip(data []byte) {
	switch {
	case !d.need(1, data):
	case data[0]>>4 == 4:
		d.ip4(data)
	case data[0]>>4 == 6:
		d.ip6(data)
	default:
		d.place.note(malformed)
	}
}

func (d *decoder) ip4(data []byte) {
	ip := &d.header.ip4
	if !d.parse(ip, data) {
		return
	}
	d.from, d.to = address(ip.SrcIP), address(ip.DstIP)
	d.defragment(ip.Protocol, uint32(ip.Id), fragment{
		offset: int(ip.FragOffset) * fragmentUnit,
		more:   ip.Flags&layers.IPv4MoreFragments != 0,
		data:   ip.Payload,
	})
}

func (d *decoder) ip6(data []byte) {
	const size = 40
	if !d.need(size, data) {
		return
	}
	d.from, d.to = address(data[8:24]), address(data[24:40])

	// Segmentation offload leaves the length zero, which gopacket allows only in IPv4.
	if data[4] == 0 && data[5] == 0 {
		d.protocol(layers.IPProtocol(data[6]), data[size:])
		return
	}
	switch ip := &d.header.ip6; {
	case !d.parse(ip, data):
	case ip.HopByHop != nil: // which gopacket has taken off the payload
		d.protocol(ip.HopByHop.NextHeader, ip.Payload)
	default:
		d.protocol(ip.NextHeader, ip.Payload)
	}
}

func address(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr.Unmap()
}

// protocol does not open ICMP: the datagram that an error quotes is a copy, and often a cut one.
func (d *decoder) protocol(protocol layers.IPProtocol, data []byte) {
	switch protocol {
	case layers.IPProtocolUDP:
		d.udp(data)
	case layers.IPProtocolTCP:
		d.tcp(data)
	case layers.IPProtocolGRE:
		d.gre(data)
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		d.ip(data)
	case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
		if extension := &d.header.extension; d.parse(extension, data) {
			d.protocol(extension.NextHeader, extension.Payload)
		}
	case layers.IPProtocolIPv6Fragment:
		if f := &d.header.fragment; d.parse(f, data) {
			d.defragment(f.NextHeader, f.Identification, fragment{
				offset: int(f.FragmentOffset) * fragmentUnit,
				more:   f.MoreFragments,
				data:   f.Payload,
			})
		}
	case layers.IPProtocolESP, layers.IPProtocolAH:
		d.place.note(wrapped)
	}
}

// defragment passes an IP payload on as soon as it is whole, which most are from the start.
func (d *decoder) defragment(protocol layers.IPProtocol, id uint32, f fragment) {
	switch {
	case f.offset == 0 && !f.more:
		d.protocol(protocol, f.data)
	case bool(d.cut): // noted as such, and no use to its datagram
	case !f.valid():
		d.place.note(malformed)
	default:
		key := datagramKey{from: d.from, to: d.to, protocol: protocol, id: id}
		if whole := d.fragments.add(key, f, d.now, d.place); whole != nil {
			d.protocol(protocol, whole)
		}
	}
}
