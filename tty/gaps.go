package tty

const (
	packetTicks = 10  // an RTP packet holds a multiple of this
	maxGapTicks = 80  // the longest digital silence that may be taken for lost packets
	gapProof    = 3   // so many gaps in a row do not look like packets by chance
	noiseTicks  = 700 // no proof is needed on a line that has gone so long without other silence
)

// gaps tells two kinds of digital silence apart. A recorder writes it for lost packets, which are whole,
// in step with each other, and fall at random. On a noiseless line a keyboard leaves it between bursts:
// of any length if a person types, and at a fixed pace if a machine does.
type gaps struct {
	lastEnd, lastInterval int64
	packetLike            int  // gaps in a row
	noiseless             bool // there has been a silence of the other kind
}

// lost reports whether a silence, which has just ended, stands for lost packets.
func (g *gaps) lost(length, end int64) bool {
	g.noiseless = g.noiseless || length > maxGapTicks
	if length > maxGapTicks || length < packetTicks-1 {
		return false
	}
	interval := end - g.lastEnd
	whole := (length+1)%packetTicks <= 1 // its edges may share a tick with sound
	inStep := g.lastEnd == 0 || interval%packetTicks == 0
	paced := interval == g.lastInterval && interval >= frameBits*int64(baud50)
	if g.packetLike++; !whole || !inStep || paced {
		g.packetLike, g.noiseless = 0, true
	}
	g.lastEnd, g.lastInterval = end, interval
	return g.packetLike >= gapProof || !g.noiseless && end > noiseTicks
}
