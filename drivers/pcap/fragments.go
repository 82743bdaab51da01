package pcap

import (
	"net/netip"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// fragments puts IPv4 and IPv6 datagrams back together.
//
// gopacket's ip6defrag expires by the wall clock. Its ip4defrag keeps a mirror port's copy of a last
// fragment, and joins it to the next datagram with that ID: one caller's INVITE could get the end
// of another's location (see gopacket_test.go).
type fragments struct {
	datagrams table[datagramKey, datagram] // finished ones stay, to recognise their copies
}

type datagramKey struct {
	from, to netip.Addr
	protocol layers.IPProtocol
	id       uint32
}

// add returns the datagram that f completes, or nil.
func (fs *fragments) add(key datagramKey, f fragment, now time.Time, from place) []byte {
	d := fs.datagrams.get(key)
	if d == nil || !d.owns(f, now) {
		if d != nil {
			d.abandon()
		} else if fs.datagrams.len() == maxFragmented {
			fs.datagrams.pop().abandon()
		}
		d = &datagram{began: now, place: from}
		fs.datagrams.put(key, d)
	}
	if d.whole() {
		return nil
	}
	d.insert(f, now)
	if !d.whole() {
		return nil
	}
	return d.data
}

func (fs *fragments) expire(now time.Time) {
	for fs.datagrams.len() > 0 && now.Sub(fs.datagrams.oldest().began) > fragmentWait {
		fs.datagrams.pop().abandon()
	}
}

func (fs *fragments) finish() {
	for fs.datagrams.len() > 0 {
		fs.datagrams.pop().abandon()
	}
}
