package ali

import "strings"

// What line noise does to a frame: it changes a few bytes, or wipes out one stretch.
const (
	maxFlips = 4
	maxBurst = 24
)

// isResend reports whether f is another copy of a damaged frame. It errs towards no, since two
// callers behind one tower can differ by a few digits, and a wrong yes would lose one of them.
func isResend(f, damaged Frame) bool {
	if !f.IsSpill() {
		return false
	}
	if strings.Contains(f.Text, damaged.Text) {
		return true // the damaged frame has nothing to add
	}
	// A check byte was worked out before the damage, so copies share it.
	if damaged.Check != f.Check || damaged.Damage != BadCheck {
		return false
	}
	a, b := f.Text, damaged.Text
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	if max(len(a), len(b)) <= maxBurst {
		return true
	}
	if len(a) != len(b) {
		return false
	}
	flips := 0
	for i := range len(a) {
		if a[i] != b[i] {
			flips++
		}
	}
	return flips <= maxFlips
}
