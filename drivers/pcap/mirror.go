package pcap

import "github.com/gopacket/gopacket/layers"

// A switch that mirrors a port to a distant host wraps each frame in GRE, with or without ERSPAN
// (draft-foschiano-erspan). Clouds use VXLAN (RFC 7348).

func (d *decoder) gre(data []byte) {
	gre := &d.header.gre
	if !d.parse(gre, data) {
		return
	}
	switch gre.Protocol {
	case layers.EthernetTypeTransparentEthernetBridging:
		d.ethernet(gre.Payload)
	case layers.EthernetTypeERSPAN:
		if !gre.SeqPresent { // type I, which has no header of its own
			d.ethernet(gre.Payload)
		} else if erspan := &d.header.erspan; d.parse(erspan, gre.Payload) {
			d.ethernet(erspan.Payload)
		}
	case etherTypeERSPANIII:
		d.erspanIII(gre.Payload)
	default:
		d.etherType(gre.Protocol, gre.Payload)
	}
}

func (d *decoder) erspanIII(data []byte) {
	size := 12
	if len(data) >= size && data[size-1]&1 != 0 {
		size += 8 // the platform's own subheader
	}
	if d.need(size, data) {
		d.ethernet(data[size:])
	}
}

// isVXLAN looks at the flags as well as the port, which RTP is also free to use.
func isVXLAN(udp *layers.UDP) bool {
	const port, flags = 4789, 0x08
	return udp.DstPort == port && len(udp.Payload) > 0 && udp.Payload[0] == flags
}

func (d *decoder) vxlan(data []byte) {
	if vxlan := &d.header.vxlan; d.parse(vxlan, data) {
		d.ethernet(vxlan.Payload)
	}
}
