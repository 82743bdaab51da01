package e2e

import (
	"bytes"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// tap writes a pcap of what passes through a test's own sockets, which needs no permission to capture.
type tap struct {
	testing.TB
	mu     sync.Mutex
	file   bytes.Buffer
	writer *pcapgo.Writer
	sent   map[[2]netip.AddrPort]uint32 // the bytes of each direction of TCP
}

func newTap(tb testing.TB) *tap {
	tb.Helper()
	t := &tap{TB: tb, sent: map[[2]netip.AddrPort]uint32{}}
	t.writer = pcapgo.NewWriter(&t.file)
	must(tb, t.writer.WriteFileHeader(1<<16, layers.LinkTypeRaw))
	return t
}

func (t *tap) note(source, destination net.Addr, payload []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	from, to := netip.MustParseAddrPort(source.String()), netip.MustParseAddrPort(destination.String())
	ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: from.Addr().AsSlice(), DstIP: to.Addr().AsSlice()}
	var transport gopacket.SerializableLayer = &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if way, back := [2]netip.AddrPort{from, to}, [2]netip.AddrPort{to, from}; source.Network() == "tcp" {
		ip.Protocol = layers.IPProtocolTCP
		transport = &layers.TCP{SrcPort: layers.TCPPort(from.Port()), DstPort: layers.TCPPort(to.Port()), Seq: t.sent[way], Ack: t.sent[back], ACK: true}
		t.sent[way] += uint32(len(payload))
	}
	packet := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, ip, transport, gopacket.Payload(payload))
	if size := len(packet.Bytes()); err == nil {
		err = t.writer.WritePacket(gopacket.CaptureInfo{Timestamp: time.Now(), CaptureLength: size, Length: size}, packet.Bytes())
	}
	if err != nil {
		t.Error(err)
	}
}

func (t *tap) dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	return tapped{conn, t}, err
}

func (t *tap) save() (path string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	path = filepath.Join(t.TempDir(), "tap.pcap")
	must(t, os.WriteFile(path, t.file.Bytes(), 0o600))
	return path
}

type tapped struct {
	net.Conn
	tap *tap
}

func (c tapped) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.tap.note(c.RemoteAddr(), c.LocalAddr(), p[:n])
	}
	return n, err
}

func (c tapped) Write(p []byte) (int, error) {
	c.tap.note(c.LocalAddr(), c.RemoteAddr(), p)
	return c.Conn.Write(p)
}
