package pcap

import (
	"fmt"
	"slices"

	"github.com/gopacket/gopacket/layers"
)

// trouble is something that kept part of a capture from being read, and what a person can do about it.
type trouble struct {
	what, mend string
}

var (
	cutShort     = trouble{"packets cut short", "capture whole packets, as with tcpdump -s 0"}
	malformed    = trouble{"packets with damaged headers", "look at them in Wireshark, and capture again if they matter"}
	wrapped      = trouble{"packets inside MPLS, PPPoE or IPsec", "capture where the traffic is plain IP"}
	clockStep    = trouble{"packets dated before an earlier one, and given its time", "sort the file with reordercap"}
	lostFragment = trouble{"datagrams that lack an IP fragment", "filter the capture by host, since a filter by port drops fragments"}
	lostSegment  = trouble{"gaps in TCP streams", "capture without a filter, on a port that drops no packets"}
)

func unknownLink(link layers.LinkType) trouble {
	return trouble{fmt.Sprintf("packets of unknown link type %d", link), "capture on an Ethernet interface, or with tcpdump -i any"}
}

// notes counts one file's troubles, in the order in which they were found.
type notes struct {
	file    string
	tallies []tally
	ending  string // why reading stopped early, if it did
}

type tally struct {
	trouble
	count, firstPacket int
}

func (n *notes) lines() []string {
	var lines []string
	for _, t := range n.tallies {
		lines = append(lines, fmt.Sprintf("%s: %s: %d, first at packet %d; %s", n.file, t.what, t.count, t.firstPacket, t.mend))
	}
	if n.ending != "" {
		lines = append(lines, n.file+": "+n.ending)
	}
	return lines
}

// place is where a packet came from. Fragments and segments keep theirs, because trouble with them
// shows only later, perhaps while another file is being read.
type place struct {
	notes  *notes
	packet int // from 1, as in Wireshark
}

func (p place) note(t trouble) {
	n := p.notes
	if i := slices.IndexFunc(n.tallies, func(seen tally) bool { return seen.trouble == t }); i >= 0 {
		n.tallies[i].count++
		return
	}
	n.tallies = append(n.tallies, tally{trouble: t, count: 1, firstPacket: p.packet})
}
