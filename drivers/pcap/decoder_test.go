package pcap

import (
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"spillway/internal/wiretap"
)

// wrap puts a header, written in hex with any spaces, before a payload.
func wrap(header string, payload []byte) []byte {
	head, err := hex.DecodeString(strings.ReplaceAll(header, " ", ""))
	if err != nil {
		panic(err)
	}
	return slices.Concat(head, payload)
}

// patched returns a copy of b with other bytes at an offset.
func patched(b []byte, offset int, with ...byte) []byte {
	b = slices.Clone(b)
	copy(b[offset:], with)
	return b
}

func inIP4(protocol layers.IPProtocol, payload []byte) []byte {
	ip := wrap("4500 0000 0000 0000 4000 0000 c0000264 c0000265", payload)
	binary.BigEndian.PutUint16(ip[2:], uint16(len(ip)))
	ip[9] = byte(protocol)
	return ip
}

// withExtension puts a header after the fixed one of an IPv6 packet.
func withExtension(ip []byte, kind layers.IPProtocol, header string) []byte {
	ip = slices.Concat(ip[:40], wrap(header, ip[40:]))
	binary.BigEndian.PutUint16(ip[4:], uint16(len(ip)-40))
	ip[6] = byte(kind)
	return ip
}

type linkFrame struct {
	link layers.LinkType
	data []byte
}

const macs = "00005e005301 00005e005302"

// disguises returns the many ways to capture a datagram that says "help" to bob's port.
func disguises() map[string]linkFrame {
	const ethernet, raw = layers.LinkTypeEthernet, layers.LinkTypeRaw
	frame := udp("help")
	ip4, ip6 := frame[14:46], wiretap.Datagram(alice6, bob6, 1, []byte("help"))[0][14:]
	gre := func(header string, payload []byte) linkFrame {
		return linkFrame{raw, inIP4(layers.IPProtocolGRE, wrap(header, payload))}
	}
	return map[string]linkFrame{
		"Ethernet, padded":    {ethernet, frame},
		"Ethernet, with FCS":  {ethernet, slices.Concat(frame, []byte{1, 2, 3, 4})},
		"VLAN":                {ethernet, wrap(macs+"8100 0064 0800", ip4)},
		"QinQ":                {ethernet, wrap(macs+"88a8 0064 8100 0065 86dd", ip6)},
		"old QinQ":            {ethernet, wrap(macs+"9100 0064 8100 0065 0800", ip4)},
		"cooked":              {layers.LinkTypeLinuxSLL, wrap("0000 0001 0006 00005e0053010000 0800", ip4)},
		"cooked, VLAN":        {layers.LinkTypeLinuxSLL, wrap("0000 0001 0006 00005e0053010000 8100 0064 0800", ip4)},
		"cooked, IPv6 tunnel": {layers.LinkTypeLinuxSLL, wrap("0000 0301 0010 20010db800000000 0800", ip4)},
		"cooked v2":           {layers.LinkTypeLinuxSLL2, wrap("86dd 0000 00000002 0001 00 06 00005e0053010000", ip6)},
		"null":                {layers.LinkTypeNull, wrap("02000000", ip4)},
		"null, IPv6":          {layers.LinkTypeNull, wrap("17000000", ip6)},
		"loop":                {layers.LinkTypeLoop, wrap("00000002", ip4)},
		"raw":                 {raw, ip6},
		"old raw":             {12, ip4},
		"IPv4":                {layers.LinkTypeIPv4, ip4},
		"IPv6":                {layers.LinkTypeIPv6, ip6},
		"wrong checksums":     {raw, patched(patched(ip4, 10, 0xba, 0xad), 26, 0xba, 0xad)},
		"zero IPv4 length":    {raw, patched(ip4, 2, 0, 0)},
		"zero IPv6 length":    {raw, patched(ip6, 4, 0, 0)},
		"IPv4 options":        {raw, patched(slices.Concat(ip4[:20], []byte{1, 1, 1, 0}, ip4[20:]), 0, 0x46, 0, 0, 36)},
		"IPv6 hop by hop":     {raw, withExtension(ip6, layers.IPProtocolIPv6HopByHop, "11 00 0104 00000000")},
		"IPv6 destination":    {raw, withExtension(ip6, layers.IPProtocolIPv6Destination, "11 00 0104 00000000")},
		"IPv6 lone fragment":  {raw, withExtension(ip6, layers.IPProtocolIPv6Fragment, "11 00 0000 00000001")},
		"IPv6 in IPv4":        {raw, inIP4(layers.IPProtocolIPv6, ip6)},
		"GRE":                 gre("0000 0800", ip4),
		"GRE, bridged":        gre("2000 6558 00000001", frame),
		"ERSPAN I":            gre("0000 88be", frame),
		"ERSPAN II":           gre("1000 88be 00000001 1064 0001 00000000", frame),
		"ERSPAN III":          gre("1000 22eb 00000001 2064 0001 00000000 0000 0000", frame),
		"ERSPAN III, longer":  gre("1000 22eb 00000001 2064 0001 00000000 0000 0001 0c00000000000000", frame),
		"VXLAN":               {ethernet, wiretap.Datagram("192.0.2.100:1", "192.0.2.101:4789", 1, wrap("08000000 00000100", frame))[0]},
	}
}

func (f linkFrame) file() []byte {
	return little.pcap(microseconds, 0xffff, f.link, little.record(0, f.data))
}

func TestEveryLinkAndWrapperGivesTheDatagram(t *testing.T) {
	flows := []Flow{
		{netip.MustParseAddrPort(alice), netip.MustParseAddrPort(bob)},
		{netip.MustParseAddrPort(alice6), netip.MustParseAddrPort(bob6)},
	}
	for name, frame := range disguises() {
		t.Run(name, func(t *testing.T) {
			got := play(t, frame.file())
			got.expect("udp:help")
			if flow := got.datagrams[0].flow; !slices.Contains(flows, flow) {
				t.Errorf("flow is %v", flow)
			}
		})
	}
}

func TestAFrameCutAnywhereIsNotedAndGivesNoPartOfADatagram(t *testing.T) {
	for name, frame := range disguises() {
		for size := 1; size < strings.Index(string(frame.data), "help")+len("help"); size++ {
			got := play(t, linkFrame{frame.link, frame.data[:size]}.file())
			if len(got.events) > 0 || len(got.notes) != 1 {
				t.Errorf("%s cut to %d bytes: got %q with notes %q", name, size, got, got.notes)
			}
		}
	}
}

func TestOddPackets(t *testing.T) {
	frame := udp("help")
	big := strings.Repeat("x", 60000)
	for name, c := range map[string]struct {
		frame []byte
		want  string
		notes []string
	}{
		"ICMP error":          {frame: wrap(macs+"0800", inIP4(layers.IPProtocolICMPv4, wrap("0303 0000 00000000", frame[14:])))},
		"ARP":                 {frame: wrap(macs+"0806", make([]byte, 46))},
		"empty datagram":      {frame: udp(""), want: "udp:"},
		"RTP on VXLAN's port": {frame: wiretap.Datagram(alice, "192.0.2.2:4789", 1, []byte("\x80 and sound"))[0], want: "udp:\x80 and sound"},
		"padded segment":      {frame: data(10, "a"), want: "1:a 1:close"},
		"offloaded segment":   {frame: patched(data(10, big), 16, 0, 0), want: "1:" + big + " 1:close"},
		"short IP header":     {frame: patched(frame, 14, 0x41), notes: []string{"a: packets with damaged headers: 1, first at packet 1"}},
		"fragment past 64K":   {frame: patched(frame, 20, 0x1f, 0xff), notes: []string{"a: packets with damaged headers: 1, first at packet 1"}},
		"ragged fragment":     {frame: patched(frame, 20, 0x20), notes: []string{"a: packets with damaged headers: 1, first at packet 1"}},
		"MPLS":                {frame: wrap(macs+"8847 00010140", frame[14:]), notes: []string{"a: packets inside MPLS, PPPoE or IPsec: 1, first at packet 1"}},
	} {
		t.Run(name, func(t *testing.T) { play(t, capture(t, c.frame)).expect(c.want, c.notes...) })
	}
}

func TestMappedAddressesAreUnmapped(t *testing.T) {
	frame := wiretap.Datagram(alice6, bob6, 1, []byte("help"))[0]
	mapped := netip.MustParseAddr("::ffff:192.0.2.1").AsSlice()
	if got := play(t, capture(t, patched(frame, 14+8, mapped...))).datagrams[0].flow.From.String(); got != alice {
		t.Errorf("sender is %s, want %s", got, alice)
	}
}
