// Package wiretap writes packet captures of traffic that never crossed a network: a serial line's
// bytes for an export, or a scene for a test.
package wiretap

import (
	"bufio"
	"io"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Tap writes one capture of an Ethernet link. Addresses are "ip:port", IPv4 or IPv6, and a wrong one panics.
type Tap struct {
	write func(gopacket.CaptureInfo, []byte) error
	flush func() error
	err   error

	id   uint16               // of the last datagram
	sent map[[2]string]uint32 // TCP bytes, by sender and receiver
}

// New starts a capture in classic pcap form.
func New(w io.Writer) *Tap {
	buffered := bufio.NewWriter(w)
	file := pcapgo.NewWriter(buffered)
	err := file.WriteFileHeader(256<<10, layers.LinkTypeEthernet)
	return &Tap{write: file.WritePacket, flush: buffered.Flush, err: err, sent: map[[2]string]uint32{}}
}

// NewNG starts a capture in pcapng form.
func NewNG(w io.Writer) *Tap {
	file, err := pcapgo.NewNgWriter(w, layers.LinkTypeEthernet)
	return &Tap{write: file.WritePacket, flush: file.Flush, err: err, sent: map[[2]string]uint32{}}
}

// UDP records a datagram, in fragments if it is larger than the MTU.
func (t *Tap) UDP(at time.Time, from, to string, payload []byte) {
	t.id++
	for _, frame := range Datagram(from, to, t.id, payload) {
		t.Frame(at, frame)
	}
}

// TCP records the next bytes of a connection, in as many segments as the MTU needs.
// There is no handshake, as in a capture that began after it.
func (t *Tap) TCP(at time.Time, from, to string, payload []byte) {
	const firstSeq, tcpHeader = 1000, 20
	out, back := [2]string{from, to}, [2]string{to, from}
	for data := range slices.Chunk(payload, newPath(from, to).room()-tcpHeader) {
		t.Frame(at, Segment(from, to, layers.TCP{Seq: firstSeq + t.sent[out], Ack: firstSeq + t.sent[back], ACK: true, PSH: true}, data))
		t.sent[out] += uint32(len(data))
	}
}

// Frame records an Ethernet frame as it is.
func (t *Tap) Frame(at time.Time, frame []byte) {
	if t.err == nil {
		t.err = t.write(gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(frame), Length: len(frame)}, frame)
	}
}

// Close flushes the capture and returns the first error in writing it. The writer is left open.
func (t *Tap) Close() error {
	if t.err == nil {
		t.err = t.flush()
	}
	return t.err
}
