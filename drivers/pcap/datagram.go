package pcap

import (
	"bytes"
	"math"
	"slices"
	"time"
)

// fragmentUnit is the number of bytes that fragment offsets count in (RFC 791, RFC 8200 section 4.5).
const fragmentUnit = 8

type fragment struct {
	offset int
	more   bool
	data   []byte
}

func (f fragment) end() int { return f.offset + len(f.data) }

func (f fragment) valid() bool {
	return f.end() <= math.MaxUint16 && (!f.more || len(f.data)%fragmentUnit == 0)
}

// datagram is an IP payload being put together from its fragments.
type datagram struct {
	place         place
	began, latest time.Time

	data   []byte
	have   []bool // for each unit of data
	filled int    // units that it has
	sized  bool   // the last fragment has come, so data has its full length
}

func (d *datagram) whole() bool { return d.sized && d.filled == len(d.have) }

// owns reports whether f agrees with all that is known. If not, the sender has used the ID again.
func (d *datagram) owns(f fragment, now time.Time) bool {
	switch {
	case d.whole() && now.Sub(d.latest) > fragmentEcho,
		d.sized && f.end() > len(d.data),
		!f.more && f.end() < len(d.data):
		return false
	}
	at := f.offset
	for unit := range slices.Chunk(f.data, fragmentUnit) {
		if at < len(d.data) && d.have[at/fragmentUnit] && !bytes.HasPrefix(d.data[at:], unit) {
			return false
		}
		at += fragmentUnit
	}
	return true
}

func (d *datagram) insert(f fragment, now time.Time) {
	units := (f.end() + fragmentUnit - 1) / fragmentUnit
	if f.end() > len(d.data) {
		d.data = append(d.data, make([]byte, f.end()-len(d.data))...)
		d.have = append(d.have, make([]bool, units-len(d.have))...)
	}
	copy(d.data[f.offset:], f.data)
	for i := f.offset / fragmentUnit; i < units; i++ {
		if !d.have[i] {
			d.have[i] = true
			d.filled++
		}
	}
	d.sized = d.sized || !f.more
	d.latest = now
}

func (d *datagram) abandon() {
	if !d.whole() {
		d.place.note(lostFragment)
	}
}
