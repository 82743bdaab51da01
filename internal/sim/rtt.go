package sim

import (
	"encoding/binary"
	"fmt"
	"net"
)

const (
	t140Type, redType = 98, 100
	textIntervalMS    = 300
)

// TextOffer is a session description with nothing but real-time text (RFC 4103), at an IPv4 address.
func TextOffer(at *net.UDPAddr) string {
	return fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %[1]s\r\nt=0 0\r\nm=text %d RTP/AVP %d %d\r\n"+
		"a=rtpmap:%[3]d red/1000\r\na=rtpmap:%d t140/1000\r\na=fmtp:%[3]d %[4]d/%[4]d/%[4]d\r\n", at.IP, at.Port, redType, t140Type)
}

// TextPackets gives each piece of typing an RTP packet, which also repeats the two before it (RFC 2198).
func TextPackets(pieces ...string) (packets [][]byte) {
	var older, old string
	for i, piece := range pieces {
		packets = append(packets, textPacket(i, i+2, older, old, piece))
		older, old = old, piece
	}
	return packets
}

// textPacket takes its time as a count of intervals.
func textPacket(sequence, at int, older, old, piece string) []byte {
	p := binary.BigEndian.AppendUint16([]byte{0x80, redType}, uint16(sequence))
	p = binary.BigEndian.AppendUint32(p, uint32(at*textIntervalMS))
	p = append(p, "text"...) // its SSRC
	for age, block := range []string{older, old} {
		p = binary.BigEndian.AppendUint32(p, (0x80|t140Type)<<24|uint32((2-age)*textIntervalMS<<10|len(block)))
	}
	return append(append(p, t140Type), older+old+piece...)
}

// newestText returns what a packet's payload does not repeat.
func newestText(payloadType uint8, payload []byte) string {
	if payloadType != redType {
		return string(payload)
	}
	repeated := 0
	for len(payload) > 4 && payload[0]&0x80 != 0 {
		repeated, payload = repeated+int(binary.BigEndian.Uint16(payload[2:])&0x3ff), payload[4:]
	}
	return string(payload[min(1+repeated, len(payload)):])
}
