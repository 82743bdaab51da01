package capture

import (
	"math/bits"

	"spillway/ali"
)

// Parity returns the parity bit that seven-bit characters show when they are read as eight bits:
// "even", "odd", "mark" (which is also how a second stop bit looks), or nothing.
func Parity(p []byte) string {
	var even, high int
	for _, b := range p {
		even, high = even+1-bits.OnesCount8(b)%2, high+int(b>>7)
	}
	most, parity := len(p)*9/10, ""
	switch {
	case high == 0:
	case high > most:
		parity = "mark"
	case even > most:
		parity = "even"
	case len(p)-even > most:
		parity = "odd"
	}
	if parity == "" || !ali.Sniff(StripParity(nil, p)) {
		return ""
	}
	return parity
}

// StripParity appends p without its parity bits.
func StripParity(out, p []byte) []byte {
	for _, b := range p {
		out = append(out, b&0x7f)
	}
	return out
}

func detectParity(head []byte) undo {
	if Parity(head) == "" {
		return nil
	}
	return piecewise(ali.ETX, func(out, piece []byte) ([]byte, error) { return StripParity(out, piece), nil })
}
