package pcap

import "time"

// These limits keep memory flat however long or damaged a capture is. All times are capture time.
const (
	// maxPacket is libpcap's own largest snap length. A longer packet is taken for damage.
	maxPacket = 256 << 10
	// maxBlock leaves a pcapng packet block room for options beside the largest packet.
	maxBlock = 2 * maxPacket
	// maxInterfaces bounds the interfaces of one pcapng section.
	maxInterfaces = 1 << 16

	// clockSlack is how far time may run backwards without a note. Capture programs write the
	// packets of several interfaces in batches, so a little is normal.
	clockSlack = time.Second

	// fragmentWait is how long a datagram waits for its missing fragments, as on Linux.
	fragmentWait = 30 * time.Second
	// fragmentEcho is how long a fragment of a finished datagram counts as a mirror port's copy.
	// It is shorter than SIP's first retransmission, at 500 ms.
	fragmentEcho = 250 * time.Millisecond
	// maxFragmented bounds the datagrams under reassembly, of 64 KiB at most. The oldest gives way.
	maxFragmented = 512

	// gapWait is how long TCP data waits behind a missing segment. It covers a retransmission
	// after the first timeout of one second and another after two more (RFC 6298).
	gapWait = 3500 * time.Millisecond
	// maxHeldSegments and maxHeldBytes bound that data over all streams. The oldest stops waiting.
	maxHeldSegments = 8192
	maxHeldBytes    = 16 << 20
	// maxHoles bounds the gaps that a stream remembers in case their bytes turn up late.
	maxHoles = 8
	// maxStreams bounds the TCP directions followed. The one quiet for longest is closed, and gets
	// a new Stream if it goes on. Silence alone closes nothing: an ALI link can be idle for days.
	maxStreams = 16384
	// sequenceWindow is how many bytes from the expected one a segment may start. Any further, and
	// it belongs to a new connection whose handshake was not captured.
	sequenceWindow = 1 << 20
	// timeWait is how long a closed connection's retransmissions are recognised, as on Linux.
	timeWait = time.Minute
)
