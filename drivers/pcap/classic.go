package pcap

import (
	"bufio"
	"fmt"
	"io"

	"github.com/gopacket/gopacket/pcapgo"
)

func isClassic(head []byte) bool {
	switch string(head[:min(4, len(head))]) {
	case "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", // microseconds
		"\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1": // nanoseconds
		return true
	}
	return false
}

// classic reads the original pcap format.
type classic struct {
	records *pcapgo.Reader
	r       *bufio.Reader // pcapgo adopts a bufio.Reader as it is, so both stand at the same byte
}

func openClassic(r *bufio.Reader) (format, error) {
	records, err := pcapgo.NewReader(r)
	if err != nil {
		return nil, err
	}
	// pcapgo believes any packet length up to the declared snap length, which may be 4 GiB.
	records.SetSnaplen(maxPacket)
	return &classic{records: records, r: r}, nil
}

func (c *classic) next() (packet, error) {
	data, info, err := c.records.ZeroCopyReadPacketData()
	switch {
	case info.CaptureLength < 0 || info.CaptureLength > maxPacket:
		return packet{}, fmt.Errorf("a packet claims %d bytes", uint32(info.CaptureLength))
	case info.CaptureLength > info.Length:
		// Tools that add a header to each packet may forget its length on the wire. pcapgo stops
		// before the data, though Wireshark reads on.
		data = make([]byte, info.CaptureLength)
		_, err = io.ReadFull(c.r, data)
	}
	if info.CaptureLength > 0 {
		err = midPacket(err) // pcapgo reports a clean end if the file stops just after a packet's header
	}
	return packet{at: info.Timestamp, link: c.records.LinkType(), data: data}, err
}
