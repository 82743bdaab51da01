package pcap

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Block types, from draft-ietf-opsawg-pcapng.
const (
	sectionBlock        = 0x0a0d0d0a // the same in either byte order
	interfaceBlock      = 1
	obsoletePacketBlock = 2
	simplePacketBlock   = 3
	enhancedPacketBlock = 6
)

// minBlock is a block with no body: its type, its length, and its length again.
const minBlock = 12

var errBlockLength = errors.New("a block has a wrong length")

// sectionOrder returns the byte order of the section that starts with head, or nil if none does.
func sectionOrder(head []byte) binary.ByteOrder {
	if len(head) < minBlock || binary.BigEndian.Uint32(head) != sectionBlock {
		return nil
	}
	switch string(head[8:12]) {
	case "\x1a\x2b\x3c\x4d":
		return binary.BigEndian
	case "\x4d\x3c\x2b\x1a":
		return binary.LittleEndian
	}
	return nil
}

// ng reads the pcapng format. pcapgo's reader does not keep within a block: one wrong length in a
// packet makes it load the rest of the file into memory, and lose it (see gopacket_test.go).
type ng struct {
	r          *bufio.Reader
	order      binary.ByteOrder
	interfaces []ngInterface
	buf        []byte
}

func openNG(r *bufio.Reader) (format, error) {
	n := &ng{r: r}
	_, body, err := n.block()
	if err != nil {
		return nil, err
	}
	return n, n.startSection(body)
}

func (n *ng) next() (packet, error) {
	for {
		kind, body, err := n.block()
		if err != nil {
			return packet{}, err
		}
		switch kind {
		case sectionBlock:
			err = n.startSection(body)
		case interfaceBlock:
			err = n.addInterface(body)
		case enhancedPacketBlock, obsoletePacketBlock:
			return n.timedPacket(kind, body)
		case simplePacketBlock:
			return n.simplePacket(body)
		}
		if err != nil {
			return packet{}, err
		}
	}
}

// block reads the next block. The body of a kind that next has no use for may be of any size, and is skipped.
func (n *ng) block() (kind uint32, body []byte, err error) {
	head, err := n.r.Peek(minBlock)
	if len(head) == 0 {
		return 0, nil, err
	} else if err != nil {
		return 0, nil, midPacket(err)
	}
	if order := sectionOrder(head); order != nil {
		n.order = order
	}
	kind, size := n.order.Uint32(head), n.order.Uint32(head[4:])
	if size < minBlock || size%4 != 0 {
		return 0, nil, errBlockLength
	}

	keep := size
	switch kind {
	case sectionBlock, interfaceBlock, enhancedPacketBlock, obsoletePacketBlock, simplePacketBlock:
		if size > maxBlock {
			return 0, nil, errBlockLength
		}
	default:
		keep = minBlock
		if _, err := io.CopyN(io.Discard, n.r, int64(size-keep)); err != nil {
			return 0, nil, midPacket(err)
		}
	}
	n.buf = slices.Grow(n.buf[:0], int(keep))[:keep]
	if _, err := io.ReadFull(n.r, n.buf); err != nil {
		return 0, nil, midPacket(err)
	}
	if n.order.Uint32(n.buf[keep-4:]) != size {
		return 0, nil, errBlockLength
	}
	return kind, n.buf[8 : keep-4], nil
}

func (n *ng) startSection(body []byte) error {
	if len(body) < 16 {
		return errBlockLength
	}
	if major := n.order.Uint16(body[4:]); major != 1 {
		return fmt.Errorf("pcapng version %d is unknown", major)
	}
	n.interfaces = n.interfaces[:0]
	return nil
}

func (n *ng) addInterface(body []byte) error {
	if len(body) < 8 {
		return errBlockLength
	}
	if len(n.interfaces) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces", maxInterfaces)
	}
	n.interfaces = append(n.interfaces, parseInterface(n.order, body))
	return nil
}

func (n *ng) timedPacket(kind uint32, body []byte) (packet, error) {
	if len(body) < 20 {
		return packet{}, errBadPacket
	}
	id, size, data := n.order.Uint32(body), n.order.Uint32(body[12:]), body[20:]
	if kind == obsoletePacketBlock {
		id = uint32(n.order.Uint16(body))
	}
	if id >= uint32(len(n.interfaces)) || size > uint32(len(data)) {
		return packet{}, errBadPacket
	}
	in := n.interfaces[id]
	ticks := uint64(n.order.Uint32(body[4:]))<<32 | uint64(n.order.Uint32(body[8:]))
	return packet{at: in.time(ticks), link: in.link, data: data[:size]}, nil
}

func (n *ng) simplePacket(body []byte) (packet, error) {
	if len(body) < 4 || len(n.interfaces) == 0 {
		return packet{}, errBadPacket
	}
	in, data := n.interfaces[0], body[4:]
	size := min(n.order.Uint32(body), uint32(len(data)))
	if in.snapLength > 0 {
		size = min(size, in.snapLength) // or padding would pass for data
	}
	return packet{link: in.link, data: data[:size]}, nil
}
