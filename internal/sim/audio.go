package sim

import (
	"context"
	"net"
	"slices"
	"time"

	"github.com/pion/rtp"
	"github.com/zaf/g711"
)

// PacketTime is the audio in one of the simulator's packets.
const PacketTime = 20 * time.Millisecond

// Packets cuts audio into RTP packets of 20 ms, which go on from the given header. Payload type 8
// is A-law, and any other µ-law.
func Packets(first rtp.Header, samples []int16) (packets [][]byte) {
	packet := rtp.Packet{Header: first}
	packet.Version = 2
	encode := g711.EncodeUlawFrame
	if first.PayloadType == 8 {
		encode = g711.EncodeAlawFrame
	}
	for chunk := range slices.Chunk(samples, 160) {
		packet.Payload = packet.Payload[:0]
		for _, sample := range chunk {
			packet.Payload = append(packet.Payload, encode(sample))
		}
		encoded, _ := packet.Marshal() // a packet without extensions always fits
		packets = append(packets, encoded)
		packet.SequenceNumber++
		packet.Timestamp += uint32(len(chunk))
	}
	return packets
}

// Play sends packets to the server, one in each interval.
func (c *Caller) Play(ctx context.Context, packets [][]byte, interval time.Duration) error {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for _, packet := range packets {
		if _, err := c.rtp.WriteToUDP(packet, c.Media()); err != nil {
			return err
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Hear returns the next packet that the server has sent.
func (c *Caller) Hear() (*rtp.Packet, error) {
	if err := c.rtp.SetReadDeadline(time.Now().Add(answerWait)); err != nil {
		return nil, err
	}
	buf := make([]byte, 1500)
	n, err := c.rtp.Read(buf)
	if err != nil {
		return nil, err
	}
	packet := &rtp.Packet{}
	return packet, packet.Unmarshal(buf[:n])
}

// Flush drops the packets that have come and not been heard.
func (c *Caller) Flush() {
	buf := make([]byte, 1500)
	for err := error(nil); err == nil; {
		if err = c.rtp.SetReadDeadline(time.Now().Add(time.Millisecond)); err == nil {
			_, err = c.rtp.Read(buf)
		}
	}
}

// Media returns where the server takes RTP.
func (c *Caller) Media() *net.UDPAddr { return c.media.Load() }
