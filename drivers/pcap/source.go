package pcap

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// Sniff reports whether a file that starts with head is a pcap or pcapng capture.
// Twelve bytes are enough to tell.
func Sniff(head []byte) bool {
	return isClassic(head) || sectionOrder(head) != nil
}

// packet is one captured frame. Its data is valid until the next is read from the same file.
type packet struct {
	at   time.Time // zero if the file does not say
	link layers.LinkType
	data []byte
}

// format reads the packets of one kind of file. It returns io.EOF only between packets.
type format interface {
	next() (packet, error)
}

var (
	errNotCapture = errors.New("not a pcap or pcapng capture")
	// errBadPacket spoils one packet. After any other error, the start of the next is unknown.
	errBadPacket = errors.New("damaged packet")
)

// source is an open file and the packet that it stands at.
type source struct {
	format format
	packet packet
	number int
	notes  notes
}

func open(file File) (*source, error) {
	f, err := openFormat(bufio.NewReaderSize(file, 32<<10))
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("%s: the file ends inside its header; copy or capture it again", file.Name)
	case err != nil:
		return nil, fmt.Errorf("%s: in the file header: %w; open it in Wireshark and save it as pcapng", file.Name, err)
	}
	return &source{format: f, packet: packet{at: time.Unix(0, 0).UTC()}, notes: notes{file: file.Name}}, nil
}

func openFormat(r *bufio.Reader) (format, error) {
	head, err := r.Peek(minBlock)
	switch {
	case err != nil:
		return nil, err
	case isClassic(head):
		return openClassic(r)
	case sectionOrder(head) != nil:
		return openNG(r)
	}
	return nil, errNotCapture
}

func (s *source) place() place {
	return place{notes: &s.notes, packet: s.number}
}

// next moves to the next packet, and reports whether there is one.
func (s *source) next() bool {
	for {
		s.number++
		p, err := s.format.next()
		switch {
		case err == nil:
			if p.at.IsZero() {
				p.at = s.packet.at
			}
			s.packet = p
			return true
		case errors.Is(err, errBadPacket):
			s.place().note(malformed)
			continue
		case errors.Is(err, io.ErrUnexpectedEOF):
			s.notes.ending = fmt.Sprintf("the file is cut off at packet %d; stop the capture before copying it", s.number)
		case !errors.Is(err, io.EOF):
			s.notes.ending = fmt.Sprintf("nothing could be read from packet %d on: %v; copy the file again, or repair it with pcapfix", s.number, err)
		}
		return false
	}
}

// midPacket turns the end of the file into an error, for a caller that has read part of something.
func midPacket(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
