package pcap

import (
	"encoding/binary"

	"github.com/gopacket/gopacket/layers"
)

// Numbers that gopacket has no name for.
const (
	linkTypeOldRaw        layers.LinkType     = 12 // DLT_RAW, which some writers store in place of 101
	linkTypeOldRawOpenBSD layers.LinkType     = 14
	etherTypeOldQinQ      layers.EthernetType = 0x9100
	etherTypeERSPANIII    layers.EthernetType = 0x22eb
)

func (d *decoder) link(link layers.LinkType, data []byte) {
	switch link {
	case layers.LinkTypeEthernet:
		d.ethernet(data)
	case layers.LinkTypeLinuxSLL:
		d.cooked(data, 16, 14)
	case layers.LinkTypeLinuxSLL2:
		d.cooked(data, 20, 0)
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		// Each system has its own number for the IPv6 family, so the IP header is the better guide.
		if loopback := &d.header.loopback; d.parse(loopback, data) {
			d.ip(loopback.Payload)
		}
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, linkTypeOldRaw, linkTypeOldRawOpenBSD:
		d.ip(data)
	default:
		d.place.note(unknownLink(link))
	}
}

func (d *decoder) ethernet(data []byte) {
	if ethernet := &d.header.ethernet; d.parse(ethernet, data) {
		d.etherType(ethernet.EthernetType, ethernet.Payload)
	}
}

// cooked reads the header of tcpdump -i any. gopacket refuses it for an interface whose address is
// over eight bytes long, such as an IPv6 tunnel (see gopacket_test.go).
func (d *decoder) cooked(data []byte, size, typeOffset int) {
	if d.need(size, data) {
		d.etherType(layers.EthernetType(binary.BigEndian.Uint16(data[typeOffset:])), data[size:])
	}
}

// etherType passes over ARP, spanning tree and the like in silence, since they never carry a call.
func (d *decoder) etherType(kind layers.EthernetType, data []byte) {
	switch kind {
	case layers.EthernetTypeIPv4:
		d.ip4(data)
	case layers.EthernetTypeIPv6:
		d.ip6(data)
	case layers.EthernetTypeDot1Q, layers.EthernetTypeQinQ, etherTypeOldQinQ:
		if vlan := &d.header.vlan; d.parse(vlan, data) {
			d.etherType(vlan.Type, vlan.Payload)
		}
	case layers.EthernetTypeMPLSUnicast, layers.EthernetTypePPPoESession:
		d.place.note(wrapped)
	}
}
