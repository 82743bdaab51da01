package ali

import "fmt"

// Query asks an ALI database for a number's record. The answer is a frame with a type and no BCC.
// Its fields are not checked: the caller keeps them in range.
type Query struct {
	Number          string // ten digits
	Position, Trunk int    // each from 0 to 99
}

// Append appends the query as it is sent: its digits, one that makes their sum a multiple of 8, and CR.
func (q Query) Append(p []byte) []byte {
	start := len(p)
	p = fmt.Appendf(p, "%s%02d%02d", q.Number, q.Position, q.Trunk)
	sum := 0
	for _, digit := range p[start:] {
		sum += int(digit - '0')
	}
	return append(p, byte('0'+(8-sum%8)%8), '\r')
}
