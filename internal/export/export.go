// Package export takes things out of the journal: calls as a document, and what a link carried as a
// capture, as it was or with its callers disguised.
package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"spillway/ali"
	"spillway/internal/journal"
	"spillway/internal/wiretap"
	"spillway/internal/wiretap/tape"
)

// maxConnections is how many are followed at once. A port serves 16, and the journal does not say
// when one has ended.
const maxConnections = 32

// Options say what an export is to be.
type Options struct {
	Raw       bool // the bare bytes, and not a pcapng
	Anonymise bool
	Layouts   []*ali.Layout // by which to read the spills that are anonymised
}

// writer writes the capture of one link.
type writer struct {
	size int64 // of the link, so far

	raw         *bufio.Writer // or else
	tap         *wiretap.Tap
	disguise    *disguise     // nil for the truth
	connections []*connection // the longest silent first
	opened      int
}

type connection struct {
	peer   string
	port   int // that stands for it in the capture
	cutter tape.Cutter
	habits ali.Habits
}

func newWriter(out io.Writer, o Options) *writer {
	w := &writer{}
	if o.Raw {
		w.raw = bufio.NewWriter(out)
	} else {
		w.tap = wiretap.NewNG(out)
	}
	if o.Anonymise {
		w.disguise = newDisguise(o.Layouts)
	}
	return w
}

// Add takes the link's next read. A failure to write is kept for Close.
func (w *writer) Add(in journal.Input) {
	w.size += int64(len(in.Bytes))
	c := w.connection(in.Peer)
	if w.tap != nil && w.disguise == nil {
		w.write(c, tape.Piece{Bytes: in.Bytes, At: in.At})
		return
	}
	// Whole frames are needed to disguise them, and to keep two connections' bare bytes apart.
	for _, other := range w.connections {
		w.write(other, other.cutter.Settle(nil, in.At)...)
	}
	w.write(c, c.cutter.Append(nil, in.Bytes, in.At)...)
}

func (w *writer) connection(peer string) *connection {
	if i := slices.IndexFunc(w.connections, func(c *connection) bool { return c.peer == peer }); i >= 0 {
		c := w.connections[i]
		w.connections = append(slices.Delete(w.connections, i, i+1), c)
		return c
	}
	if len(w.connections) == maxConnections {
		w.write(w.connections[0], w.connections[0].cutter.Flush(nil)...)
		w.connections = slices.Delete(w.connections, 0, 1)
	}
	const firstPort, ports = 49152, 16384
	c := &connection{peer: peer, port: firstPort + w.opened%ports}
	w.connections, w.opened = append(w.connections, c), w.opened+1
	return c
}

func (w *writer) write(c *connection, pieces ...tape.Piece) {
	for _, p := range pieces {
		if w.disguise != nil {
			p.Bytes = w.disguise.piece(p, &c.habits)
		}
		if w.raw != nil {
			_, _ = w.raw.Write(p.Bytes) // Flush repeats the error
		} else {
			// Addresses for documentation, from RFC 5737: the site's own stay at the site.
			w.tap.TCP(p.At, fmt.Sprint("192.0.2.1:", c.port), "192.0.2.2:10001", p.Bytes)
		}
	}
}

// Close finishes the export, and leaves its destination open.
func (w *writer) Close() error {
	for _, c := range w.connections {
		w.write(c, c.cutter.Flush(nil)...)
	}
	if w.raw != nil {
		return w.raw.Flush()
	}
	return w.tap.Close()
}
