package sim

import (
	"context"
	"errors"
	"net"
	"slices"
	"time"

	"github.com/pion/rtp"
	"github.com/zaf/g711"
)

const packetSamples = 160

// stream is what a line has sent by RTP.
type stream struct {
	sequence   int
	timestamp  uint32 // of the next sample
	older, old string // real-time text
}

// Play sends µ-law audio in real time, and returns when it has gone or the context has ended. Between
// two sounds nothing is sent, as by a phone that suppresses silence. One goroutine may send at a time.
func (l *Line) Play(ctx context.Context, samples []int16) {
	ticker := time.NewTicker(PacketTime)
	defer ticker.Stop()
	s := &l.stream
	// A sound that follows another closely goes on from it, or the tones of a TTY would have a hole.
	if now := uint32(time.Since(l.began)/PacketTime) * packetSamples; now > s.timestamp+5*packetSamples {
		s.timestamp = now
	}
	for chunk := range slices.Chunk(samples, packetSamples) {
		whole := append(slices.Clone(chunk), make([]int16, packetSamples-len(chunk))...)
		l.sendPacket(Packets(rtp.Header{SSRC: 1, SequenceNumber: uint16(s.sequence), Timestamp: s.timestamp}, whole)[0])
		s.timestamp += packetSamples
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// Type sends a piece of real-time text. An empty one only repeats those before it.
func (l *Line) Type(piece string) {
	s := &l.stream
	s.timestamp = max(s.timestamp+1, uint32(time.Since(l.began).Milliseconds()/textIntervalMS)+2)
	l.sendPacket(textPacket(s.sequence, int(s.timestamp), s.older, s.old, piece))
	s.older, s.old = s.old, piece
}

func (l *Line) sendPacket(packet []byte) {
	if to := l.c.Media(); to != nil {
		_, _ = l.c.rtp.WriteToUDP(packet, to) // RTP may be lost
	}
	l.stream.sequence++
}

// Listen passes on the audio that the server sends, until the line is hung up.
func (l *Line) Listen(hear func(samples []int16)) {
	var samples []int16
	l.eachPacket(func(p *rtp.Packet) {
		samples = samples[:0]
		for _, b := range p.Payload {
			samples = append(samples, g711.DecodeUlawFrame(b))
		}
		hear(samples)
	})
}

// Read is Listen for real-time text.
func (l *Line) Read(read func(piece string)) {
	l.eachPacket(func(p *rtp.Packet) { read(newestText(p.PayloadType, p.Payload)) })
}

func (l *Line) eachPacket(take func(*rtp.Packet)) {
	var p rtp.Packet
	for buf := make([]byte, 1500); ; {
		n, err := l.c.rtp.Read(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err == nil && p.Unmarshal(buf[:n]) == nil {
			take(&p)
		}
	}
}
