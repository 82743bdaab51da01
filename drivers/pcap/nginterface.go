package pcap

import (
	"encoding/binary"
	"math"
	"math/bits"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// ngInterface is what a pcapng file says about one of the interfaces that it was captured on.
type ngInterface struct {
	link           layers.LinkType
	snapLength     uint32
	ticksPerSecond uint64 // 0 if the resolution is absurd
	offsetSeconds  int64
}

// parseInterface reads an interface block's body, of eight bytes or more.
func parseInterface(order binary.ByteOrder, body []byte) ngInterface {
	const tsresol, tsoffset = 9, 14
	in := ngInterface{
		link:           layers.LinkType(order.Uint16(body)),
		snapLength:     order.Uint32(body[4:]),
		ticksPerSecond: 1e6,
	}
	for options := body[8:]; len(options) >= 4; {
		code, size, value := order.Uint16(options), int(order.Uint16(options[2:])), options[4:]
		padded := (size + 3) &^ 3
		if padded > len(value) {
			break
		}
		switch {
		case code == tsresol && size == 1:
			in.ticksPerSecond = ticksPerSecond(value[0])
		case code == tsoffset && size == 8:
			in.offsetSeconds = int64(order.Uint64(value))
		}
		options = value[padded:]
	}
	return in
}

// ticksPerSecond decodes a resolution: a power of two if the top bit is set, otherwise of ten.
func ticksPerSecond(resolution byte) uint64 {
	switch exponent := resolution & 0x7f; {
	case resolution&0x80 != 0:
		return 1 << exponent
	case exponent <= 19:
		return uint64(math.Pow10(int(exponent)))
	}
	return 0
}

// time converts a packet's timestamp. One outside the years 1970 to 2106, which are all that classic
// pcap can hold, is damage and gives the zero time: believing it would stop the clock for good.
func (in ngInterface) time(ticks uint64) time.Time {
	if in.ticksPerSecond == 0 {
		return time.Time{}
	}
	seconds := int64(ticks/in.ticksPerSecond) + in.offsetSeconds
	if seconds < 0 || seconds > math.MaxUint32 {
		return time.Time{}
	}
	hi, lo := bits.Mul64(ticks%in.ticksPerSecond, 1e9)
	nanoseconds, _ := bits.Div64(hi, lo, in.ticksPerSecond)
	return time.Unix(seconds, int64(nanoseconds)).UTC()
}
