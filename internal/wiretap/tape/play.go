package tape

import (
	"errors"
	"io"
	"slices"
	"time"

	"spillway/ali"
	"spillway/drivers/pcap"
	"spillway/internal/capture"
)

// Play gives each piece of a capture to take, until that fails. Of a packet capture it plays the
// TCP streams that carry spills or CDR, merged in order of time.
func Play(f *capture.File, take func(Piece) error) error {
	p := &player{file: f, take: take}
	var err error
	switch f.Kind {
	case capture.Line:
		err = p.playLine()
	case capture.Packets:
		_, err = pcap.Read(p, pcap.File{Name: f.Name, Reader: p})
	default:
		err = errors.New("it is a recording: give a capture of an ALI link")
	}
	if p.err != nil {
		return p.err
	}
	return f.Blame(err)
}

type player struct {
	file  *capture.File
	take  func(Piece) error
	err   error // from take
	now   time.Time
	links []*stream // open, and known to be ALI
}

// Read ends the file early once nobody wants the rest.
func (p *player) Read(buf []byte) (int, error) {
	if p.err != nil {
		return 0, io.EOF
	}
	return p.file.Read(buf)
}

func (p *player) give(pieces []Piece) {
	for _, piece := range pieces {
		if p.err == nil {
			p.err = p.take(piece)
		}
	}
}

func (p *player) playLine() error {
	var cutter Cutter
	defer func() { p.give(cutter.Flush(nil)) }()
	for buf := make([]byte, 32<<10); ; {
		n, err := p.Read(buf)
		p.give(cutter.Append(nil, buf[:n], time.Time{}))
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (p *player) Advance(at time.Time) {
	p.now = at
	for _, s := range p.links {
		p.give(s.cutter.Settle(nil, at))
	}
}

func (p *player) Datagram(pcap.Flow, []byte)   {}
func (p *player) Stream(pcap.Flow) pcap.Stream { return &stream{player: p} }

// maxUnproven is how many bytes a stream may carry before it is taken for something else.
const maxUnproven = 64 << 10

// stream is one direction of a TCP connection, which is played once it has shown a frame.
type stream struct {
	player   *player
	cutter   Cutter
	proven   bool
	unproven []Piece
	size     int
}

func (s *stream) Data(p []byte) {
	if !s.proven && s.size > maxUnproven {
		s.unproven = nil
		return
	}
	s.size += len(p)
	s.pass(s.cutter.Append(nil, p, s.player.now))
}

func (s *stream) Gap() { s.pass(s.cutter.Flush(nil)) }

func (s *stream) Close() {
	s.Gap()
	s.player.links = slices.DeleteFunc(s.player.links, func(link *stream) bool { return link == s })
}

func (s *stream) pass(pieces []Piece) {
	s.unproven = append(s.unproven, pieces...)
	if !s.proven && slices.ContainsFunc(pieces, func(p Piece) bool { return ali.Sniff(p.Bytes) }) {
		s.proven, s.player.links = true, append(s.player.links, s)
	}
	if s.proven {
		s.player.give(s.unproven)
		s.unproven = nil
	}
}
