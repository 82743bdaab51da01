package rtt

import (
	"encoding/binary"
	"slices"
)

// The header of a redundant block (RFC 2198 section 3) has a flag, 7 bits of payload type,
// 14 of age and 10 of length. The primary block's has only the first two, and the flag is clear.
const (
	redHeaderBytes = 4
	redFollows     = 0x80
	redLengthBits  = 10
	maxRedLength   = 1<<redLengthBits - 1
	maxRedAge      = 1<<14 - 1
)

// generation is one block of a redundant payload.
type generation struct {
	payloadType uint8
	age         uint32 // milliseconds before the packet's timestamp
	data        []byte
}

// parseRed returns a payload's blocks, the oldest first and the primary last, or nil if it is
// malformed. They point into the payload.
func parseRed(payload []byte) []generation {
	end := 0
	for end < len(payload) && payload[end]&redFollows != 0 {
		end += redHeaderBytes
	}
	if end >= len(payload) {
		return nil
	}
	blocks, data := make([]generation, 0, end/redHeaderBytes+1), payload[end+1:]
	for header := range slices.Chunk(payload[:end], redHeaderBytes) {
		fields := binary.BigEndian.Uint32(header)
		length := int(fields & maxRedLength)
		if length > len(data) {
			return nil
		}
		blocks = append(blocks, generation{header[0] &^ redFollows, fields >> redLengthBits & maxRedAge, data[:length]})
		data = data[length:]
	}
	return append(blocks, generation{payloadType: payload[end], data: data})
}

// marshalRed undoes parseRed.
func marshalRed(blocks []generation) (payload []byte) {
	primary := len(blocks) - 1
	for _, b := range blocks[:primary] {
		payload = binary.BigEndian.AppendUint32(payload, uint32(redFollows|b.payloadType)<<24|b.age<<redLengthBits|uint32(len(b.data)))
	}
	payload = append(payload, blocks[primary].payloadType)
	for _, b := range blocks {
		payload = append(payload, b.data...)
	}
	return payload
}
