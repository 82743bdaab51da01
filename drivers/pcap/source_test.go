package pcap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// writer builds capture files field by field, in forms that no library would write.
type writer struct{ order binary.ByteOrder }

var little, big = writer{binary.LittleEndian}, writer{binary.BigEndian}

const microseconds, nanoseconds = 0xa1b2c3d4, 0xa1b23c4d

// fields encodes values of fixed size. An int takes 32 bits.
func (w writer) fields(values ...any) []byte {
	var b bytes.Buffer
	for _, v := range values {
		if n, ok := v.(int); ok {
			v = uint32(n)
		}
		if err := binary.Write(&b, w.order, v); err != nil {
			panic(err)
		}
	}
	return b.Bytes()
}

func (w writer) pcap(magic, snapLength uint32, link layers.LinkType, records ...[]byte) []byte {
	return w.fields(magic, uint16(2), uint16(4), 0, 0, snapLength, int(link), slices.Concat(records...))
}

func (w writer) record(fraction int, frame []byte) []byte {
	return w.fields(int(epoch.Unix()), fraction, len(frame), len(frame), frame)
}

func pad(b []byte) []byte { return slices.Concat(b, make([]byte, -len(b)&3)) }

func (w writer) block(kind int, values ...any) []byte {
	body := pad(w.fields(values...))
	return w.fields(kind, len(body)+minBlock, body, len(body)+minBlock)
}

func (w writer) section(blocks ...[]byte) []byte {
	return slices.Concat(w.block(sectionBlock, 0x1a2b3c4d, uint16(1), uint16(0), int64(-1)), slices.Concat(blocks...))
}

func (w writer) iface(link layers.LinkType, options ...[]byte) []byte {
	return w.block(interfaceBlock, uint16(link), uint16(0), 0, slices.Concat(options...))
}

func (w writer) option(code uint16, value any) []byte {
	return pad(w.fields(code, uint16(binary.Size(value)), value))
}

func (w writer) packet(iface int, ticks uint64, frame []byte, options ...[]byte) []byte {
	return w.block(enhancedPacketBlock, iface, uint32(ticks>>32), uint32(ticks), len(frame), len(frame), pad(frame), slices.Concat(options...))
}

// ethernetNG is a pcapng file with one Ethernet interface.
func ethernetNG(blocks ...[]byte) []byte {
	return little.section(little.iface(layers.LinkTypeEthernet), slices.Concat(blocks...))
}

func ethernetPcap(records ...[]byte) []byte {
	return little.pcap(microseconds, 0xffff, layers.LinkTypeEthernet, records...)
}

func TestEveryFormKeepsTheTime(t *testing.T) {
	const link = layers.LinkTypeEthernet
	frame, seconds := udp("help"), uint64(epoch.Unix())
	for order, w := range map[string]writer{"little-endian": little, "big-endian": big} {
		ticks := seconds*1e6 + 5e5
		for name, file := range map[string][]byte{
			"microseconds":       w.pcap(microseconds, 0xffff, link, w.record(5e5, frame)),
			"nanoseconds":        w.pcap(nanoseconds, 0xffff, link, w.record(5e8, frame)),
			"pcapng":             w.section(w.iface(link), w.packet(0, ticks, frame)),
			"pcapng nanoseconds": w.section(w.iface(link, w.option(2, []byte("eth10")), w.option(9, uint8(9))), w.packet(0, ticks*1e3, frame)),
			"pcapng binary":      w.section(w.iface(link, w.option(9, uint8(0x80|30))), w.packet(0, seconds<<30|1<<29, frame)),
			"pcapng offset":      w.section(w.iface(link, w.option(14, seconds)), w.packet(0, 5e5, frame)),
			"pcapng obsolete": w.section(w.iface(link),
				w.block(obsoletePacketBlock, uint16(0), uint16(7), uint32(ticks>>32), uint32(ticks), len(frame), len(frame), frame)),
		} {
			t.Run(order+"/"+name, func(t *testing.T) {
				if !Sniff(file[:12]) {
					t.Error("Sniff says no")
				}
				got := &recorder{t: t}
				if err := got.read(File{"a", iotest.OneByteReader(bytes.NewReader(file))}); err != nil {
					t.Fatal(err)
				}
				got.expect("udp:help")
				if want := 500 * time.Millisecond; got.times[0] != want {
					t.Errorf("came at %v, want %v", got.times[0], want)
				}
			})
		}
	}
}

func TestSniffRefusesOtherFiles(t *testing.T) {
	for _, head := range []string{"", "\xd4\xc3\xb2", "RIFF\x00\x00\x00\x00WAVE", "\n\r\r\n", "\n\r\r\n(303) 555-0175"} {
		if Sniff([]byte(head)) {
			t.Errorf("Sniff(%q) says yes", head)
		}
	}
}

type oddFile struct {
	file  []byte
	want  string
	notes []string
}

func oddFiles() map[string]oddFile {
	a, b := udp("a"), udp("b")
	recordA, recordB := little.record(0, a), little.record(0, b)
	packetA, packetB := little.packet(0, 0, a), little.packet(0, 0, b)
	damaged := []string{"a: packets with damaged headers: 1, first at packet 1"}
	wrongLength := []string{"a: nothing could be read from packet 2 on: a block has a wrong length"}
	return map[string]oddFile{
		"no packets":           {file: ethernetPcap()},
		"over the snap length": {file: little.pcap(microseconds, 20, layers.LinkTypeEthernet, recordA), want: "udp:a"},
		"over the wire length": {file: ethernetPcap(patched(recordA, 12, 1), recordB), want: "udp:a udp:b"},
		"zeros at the end":     {file: ethernetPcap(recordA, make([]byte, 4096)), want: "udp:a"},
		"huge packet": {
			file: little.pcap(microseconds, math.MaxUint32, layers.LinkTypeEthernet, recordA, little.fields(0, 0, 1<<30, 1<<30), make([]byte, 4<<20)),
			want: "udp:a", notes: []string{"a: nothing could be read from packet 2 on: a packet claims 1073741824 bytes"},
		},
		"mixed links": {
			file: ethernetNG(little.iface(layers.LinkTypeRaw), little.iface(147),
				little.packet(1, 0, a[14:]), little.packet(2, 0, a), little.packet(2, 0, a), packetB),
			want: "udp:a udp:b", notes: []string{"a: packets of unknown link type 147: 2, first at packet 2"},
		},
		"two sections":           {file: slices.Concat(ethernetNG(packetA), big.section(big.iface(layers.LinkTypeRaw), big.packet(0, 0, b[14:]))), want: "udp:a udp:b"},
		"other blocks":           {file: ethernetNG(little.block(4), packetA, little.block(0xbad, make([]byte, maxBlock)), packetB), want: "udp:a udp:b"},
		"simple packet":          {file: ethernetNG(little.block(simplePacketBlock, len(a), a)), want: "udp:a"},
		"wrong option":           {file: ethernetNG(little.packet(0, 0, a, little.fields(uint16(1), uint16(999))), packetB), want: "udp:a udp:b"},
		"absurd time":            {file: ethernetNG(little.packet(0, math.MaxUint64, a), packetB), want: "udp:a udp:b"},
		"absurd resolution":      {file: ethernetNG(little.iface(layers.LinkTypeEthernet, little.option(9, uint8(0xff))), little.packet(1, 9, a)), want: "udp:a"},
		"no such interface":      {file: ethernetNG(little.packet(1, 0, a), packetB), want: "udp:b", notes: damaged},
		"packet over block":      {file: ethernetNG(patched(packetA, 20, 0xff, 0xff, 0xff, 0x7f), packetB), want: "udp:b", notes: damaged},
		"empty packet block":     {file: ethernetNG(little.block(enhancedPacketBlock), packetB), want: "udp:b", notes: damaged},
		"empty simple block":     {file: ethernetNG(little.block(simplePacketBlock), packetB), want: "udp:b", notes: damaged},
		"empty interface":        {file: ethernetNG(packetA, little.block(interfaceBlock), packetB), want: "udp:a", notes: wrongLength},
		"empty section":          {file: ethernetNG(packetA, little.block(sectionBlock), packetB), want: "udp:a", notes: wrongLength},
		"wrong interface option": {file: little.section(little.iface(layers.LinkTypeEthernet, little.fields(uint16(9), uint16(999))), packetA), want: "udp:a"},
		"simple packet, cut": {
			file:  little.section(little.block(interfaceBlock, uint16(layers.LinkTypeEthernet), uint16(0), 42), little.block(simplePacketBlock, len(a), a[:42])),
			notes: []string{"a: packets cut short: 1, first at packet 1"},
		},
		"huge block":       {file: ethernetNG(packetA, patched(packetB, 4, 0, 0, 0, 0x7f)), want: "udp:a", notes: wrongLength},
		"tiny block":       {file: ethernetNG(packetA, patched(packetB, 4, 4)), want: "udp:a", notes: wrongLength},
		"lengths disagree": {file: ethernetNG(packetA, patched(packetB, 4, 40), packetB), want: "udp:a", notes: wrongLength},
	}
}

func TestOddFiles(t *testing.T) {
	for name, c := range oddFiles() {
		t.Run(name, func(t *testing.T) {
			if size := allocated(func() { play(t, c.file).expect(c.want, c.notes...) }); size > 1<<20 {
				t.Errorf("allocated %d bytes", size)
			}
		})
	}
}

func TestInterfacesAreLimited(t *testing.T) {
	file := ethernetNG(bytes.Repeat(little.iface(layers.LinkTypeRaw), maxInterfaces))
	play(t, file).expect("", "a: nothing could be read from packet 1 on: a section has more than 65536 interfaces")
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAFileCutAnywhereGivesItsWholePackets(t *testing.T) {
	for _, c := range []struct{ start, last []byte }{
		{ethernetPcap(little.record(0, udp("a"))), little.record(0, udp("b"))},
		{ethernetNG(little.packet(0, 0, udp("a"))), little.packet(0, 0, udp("b"))},
		{ethernetNG(little.packet(0, 0, udp("a"))), little.block(0xbad, 1, 2, 3)},
	} {
		for size := 1; size < len(c.last); size++ {
			play(t, slices.Concat(c.start, c.last[:size])).expect("udp:a", "a: the file is cut off at packet 2")
		}
	}
}

func TestAFailingDiskEndsOnlyItsOwnFile(t *testing.T) {
	failing := io.MultiReader(bytes.NewReader(capture(t, udp("a"))), iotest.ErrReader(errors.New("bad sector")))
	got := &recorder{t: t}
	if err := got.read(File{"a", failing}, File{"b", bytes.NewReader(capture(t, time.Second, udp("b")))}); err != nil {
		t.Fatal(err)
	}
	got.expect("udp:a udp:b", "a: nothing could be read from packet 2 on: bad sector")
}

func TestAFileThatIsNoCaptureIsAnErrorBeforeAnyDelivery(t *testing.T) {
	const cut = "b: the file ends inside its header; "
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, cut},
		{ethernetPcap()[:20], cut},
		{ethernetNG()[:20], cut},
		{[]byte("INVITE urn:service:sos SIP/2.0"), "b: in the file header: not a pcap or pcapng capture; "},
		{patched(ethernetPcap(), 4, 9), "b: in the file header: Unknown major version 9; "},
		{patched(ethernetNG(), 12, 9), "b: in the file header: pcapng version 9 is unknown; "},
	} {
		got := &recorder{t: t}
		err := got.read(File{"a", bytes.NewReader(capture(t, udp("a")))}, File{"b", bytes.NewReader(c.file)})
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("error is %v, want %q and a mend", err, c.want)
		}
		got.expect("")
	}
}
