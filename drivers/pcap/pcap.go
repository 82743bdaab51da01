// Package pcap plays packet captures back as the UDP datagrams and TCP streams that they carried.
// It knows nothing of what is inside them.
//
// Captures from the field are seldom clean: they start in the middle of a connection, were filtered
// down to the interesting packets, hold each packet twice from a mirror port, or end when a disk
// filled. Whatever can be read is delivered, and the rest is counted in notes for the person who
// made the capture. Checksums are ignored, because a sender that offloads them captures wrong ones.
//
// The only clock is the capture's, and the same input always makes the same calls in the same order.
package pcap

import (
	"io"
	"net/netip"
	"time"
)

// File is a capture in pcap or pcapng form. It is read once, front to back, so it may be a pipe.
type File struct {
	Name string // for notes and errors
	io.Reader
}

// Flow is one direction of traffic between two ports. IPv4 addresses are never IPv4-mapped.
type Flow struct {
	From, To netip.AddrPort
}

// Handler receives what a capture carried. All calls come from the goroutine that called [Read].
type Handler interface {
	// Advance says that capture time has reached at. It comes before each packet's deliveries,
	// and never goes backwards.
	Advance(at time.Time)
	// Datagram gives a whole UDP payload, which is valid only during the call.
	Datagram(flow Flow, payload []byte)
	// Stream is called when one direction of a TCP connection has its first data.
	//
	// Bytes that turn up after later ones were delivered may still hold a call. They come on a
	// short Stream of their own, so a flow can have a second Stream while its first is open.
	Stream(flow Flow) Stream
}

// Stream receives one direction of a TCP connection.
type Stream interface {
	// Data gives the next bytes, in order and without duplicates. They are valid only during the call.
	Data(p []byte)
	// Gap says that bytes are missing before the next Data.
	Gap()
	// Close is the last call: after a FIN or RST, to make room, or at the end of the capture.
	Close()
}

// Read merges the files by packet time and plays them to h as one capture, so a connection or a
// fragmented datagram may run from one file into another.
//
// Each note is a line for people about something that could not be read. An error means that a
// file is no capture at all, and comes before any call to h.
func Read(h Handler, files ...File) (notes []string, err error) {
	sources := make([]*source, len(files))
	for i, file := range files {
		if sources[i], err = open(file); err != nil {
			return nil, err
		}
	}

	d := newDecoder(h)
	for src := range merge(sources) {
		d.decode(src.packet, src.place())
	}
	d.finish()

	for _, src := range sources {
		notes = append(notes, src.notes.lines()...)
	}
	return notes, nil
}
