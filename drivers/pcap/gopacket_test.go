package pcap

// These tests show why this package does some jobs that gopacket also offers. When an upgrade makes
// one fail, gopacket has mended that fault, and the code here that it names may be able to go.

import (
	"bytes"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/ip4defrag"
	"github.com/gopacket/gopacket/ip6defrag"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/gopacket/gopacket/reassembly"

	"spillway/internal/wiretap"
)

func layerOf[L gopacket.Layer](frame []byte) L {
	for _, layer := range gopacket.NewPacket(frame, layers.LinkTypeEthernet, gopacket.Default).Layers() {
		if l, ok := layer.(L); ok {
			return l
		}
	}
	panic("no such layer")
}

func TestGopacketReadsPastTheEndOfAPcapngBlock(t *testing.T) {
	good := little.packet(0, 0, udp("a"))
	rest := bytes.Repeat(good, 10_000)
	r, err := pcapgo.NewNgReader(bytes.NewReader(ethernetNG(patched(good, 20, 0xff, 0xff, 0xff, 0x7f), rest)), pcapgo.NgReaderOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if loaded, _, _ := r.ZeroCopyReadPacketData(); len(loaded) < len(rest) {
		t.Error("pcapgo no longer swallows the file: see ng.go")
	}
}

func TestGopacketRefusesCookedHeadersWithLongAddresses(t *testing.T) {
	if new(layers.LinuxSLL).DecodeFromBytes(disguises()["cooked, IPv6 tunnel"].data, gopacket.NilDecodeFeedback) == nil {
		t.Error("LinuxSLL now takes them: see link.go")
	}
}

func TestGopacketJoinsFragmentsOfDifferentDatagrams(t *testing.T) {
	a := wiretap.Datagram(alice, bob, 1, bytes.Repeat([]byte("a"), 2000))
	b := wiretap.Datagram(alice, bob, 1, bytes.Repeat([]byte("b"), 2000))
	defragmenter := ip4defrag.NewIPv4Defragmenter()
	var last *layers.IPv4
	for _, frame := range [][]byte{a[0], a[1], a[1], b[0]} {
		last, _ = defragmenter.DefragIPv4WithTimestamp(layerOf[*layers.IPv4](frame), epoch)
	}
	if last == nil || !bytes.Contains(last.Payload, []byte("bbaa")) {
		t.Error("ip4defrag no longer mixes them: see fragments.go")
	}
}

func TestGopacketDatesIPv6FragmentsByTheWallClock(t *testing.T) {
	frame := wiretap.Datagram(alice6, bob6, 1, make([]byte, 2000))[0]
	defragmenter := ip6defrag.NewIPv6Defragmenter()
	before := time.Now().Add(-time.Hour)
	defragmenter.DefragIPv6(layerOf[*layers.IPv6](frame), layerOf[*layers.IPv6Fragment](frame))
	if defragmenter.DiscardOlderThan(before) != 0 || defragmenter.DiscardOlderThan(time.Now().Add(time.Hour)) != 1 {
		t.Error("ip6defrag no longer does: see fragments.go")
	}
}

// assembled is both the stream factory and the stream.
type assembled struct{ text []byte }

func (a *assembled) New(_, _ gopacket.Flow, _ *layers.TCP, _ reassembly.AssemblerContext) reassembly.Stream {
	return a
}

func (*assembled) Accept(*layers.TCP, gopacket.CaptureInfo, reassembly.TCPFlowDirection, reassembly.Sequence, *bool, reassembly.AssemblerContext) bool {
	return true
}

func (*assembled) ReassemblyComplete(reassembly.AssemblerContext) bool { return true }

func (a *assembled) ReassembledSG(sg reassembly.ScatterGather, _ reassembly.AssemblerContext) {
	size, _ := sg.Lengths()
	a.text = append(a.text, sg.Fetch(size)...)
}

func assemble(frames ...[]byte) string {
	var got assembled
	assembler := reassembly.NewAssembler(reassembly.NewStreamPool(&got))
	for _, frame := range frames {
		assembler.Assemble(layerOf[*layers.IPv4](frame).NetworkFlow(), layerOf[*layers.TCP](frame))
	}
	assembler.FlushAll()
	return string(got.text)
}

func TestGopacketLosesAConnectionThatReusesItsPorts(t *testing.T) {
	if got := assemble(syn(9999), data(10000, "first"), syn(9), data(10, "second")); got != "first" {
		t.Errorf("reassembly now gives %q: see streams.go", got)
	}
}

func TestGopacketFlushesInRandomOrder(t *testing.T) {
	var frames [][]byte
	for i := range 200 {
		frames = append(frames, wiretap.Segment(client(i), bob, layers.TCP{}, []byte{byte(i)}))
	}
	if first, second := assemble(frames...), assemble(frames...); first == second {
		t.Error("reassembly now keeps its order: see streams.go")
	}
}
