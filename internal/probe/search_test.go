package probe

import (
	"fmt"
	"math/bits"
	"os"
	"strings"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/sim"
)

// uart returns what an 8N1 receiver at one speed makes of ten-bit characters sent back to back at
// another. It starts at a falling edge, checks the start bit, and samples each bit in its middle.
func uart(sent []byte, sender, receiver int) (got []byte) {
	high := func(at float64) bool {
		switch n := int(at); {
		case n/10 >= len(sent) || n%10 == 9:
			return true
		case n%10 == 0:
			return false
		default:
			return sent[n/10]>>(n%10-1)&1 == 1
		}
	}
	bit := 1.003 * float64(sender) / float64(receiver) // no two crystals agree
	for edge := 0; edge < 10*len(sent); edge++ {
		at := float64(edge)
		if high(at) || edge > 0 && !high(at-1) || high(at+bit/2) {
			continue
		}
		var b byte
		for i := range 8 {
			if high(at + (1.5+float64(i))*bit) {
				b |= 1 << i
			}
		}
		got, edge = append(got, b), int(at+9.5*bit)
	}
	return got
}

func withParity(p []byte, parity string) []byte {
	out := make([]byte, len(p))
	for i, b := range p {
		odd := bits.OnesCount8(b)%2 == 1
		if out[i] = b; parity == "mark" || parity == "even" && odd || parity == "odd" && !odd {
			out[i] |= 0x80
		}
	}
	return out
}

var heartbeat = ali.Frame{Type: ali.TypeHeartbeat}.Append(nil)

func spill(layout string) []byte {
	return ali.Frame{Type: '1', Position: "101", Text: ali.LayoutNamed(layout).Write(sim.House("3035550116"))}.Append(nil)
}

// burst gives a search some bytes, and then a silence.
func (s *search) burst(p []byte) step {
	if step := s.hear(p, s.lastByte+time.Minute); step != listen {
		return step
	}
	return s.hear(nil, s.lastByte+time.Second)
}

func TestSearchFindsEverySetting(t *testing.T) {
	for _, baud := range speeds {
		for _, parity := range []string{"", "even", "odd", "mark"} {
			for name, frame := range map[string][]byte{"heartbeats": heartbeat, "spills": spill("alt15")} {
				t.Run(fmt.Sprint(baud, parity, " ", name), func(t *testing.T) {
					s := newSearch(9600, true)
					send := func(p []byte) step { return s.burst(uart(withParity(p, parity), baud, s.Baud)) }
					frames := 0
					for ; !s.Settled && frames < len(speeds); frames++ {
						send(frame)
					}
					t.Log("frames:", frames)
					if !s.Settled || s.Baud != baud || s.Parity != parity {
						t.Fatalf("found %+v", s.Findings)
					}
					if send(spill("alt15")) != finish || s.Layout != "alt15" || s.Habits.Check != ali.Present {
						t.Errorf("found %+v", s.Findings)
					}
				})
			}
		}
	}
}

func TestSearch(t *testing.T) {
	cdr, err := os.ReadFile("../../testdata/spills/vesta-cdr.txt")
	if err != nil {
		t.Fatal(err)
	}
	garbage := uart(spill("30w"), 1200, 9600)[:200]
	for _, tt := range []struct {
		name   string
		bursts [][]byte
		step   step
		want   string
	}{
		{"silence keeps the speed", [][]byte{nil, nil}, listen, "no whole spill"},
		{"a heartbeat settles the speed, whatever follows", [][]byte{heartbeat, garbage}, listen, "no whole spill"},
		{"the tail of a spill is not garbage", [][]byte{spill("30w")[150:], spill("30w")}, finish, "layout 30w"},
		{"a spill in two parts", [][]byte{spill("cbn40")[:99], spill("cbn40")[99:]}, finish, "layout cbn40"},
		{"bare frames", [][]byte{[]byte("\x02CALL FROM 303-555-0116 RESD\x03")}, finish, "not built in, in frames without"},
		{"CDR", [][]byte{cdr}, finish, "call detail records"},
	} {
		s := newSearch(9600, true)
		var last step
		for _, p := range tt.bursts {
			last = s.burst(p)
		}
		if last != tt.step || s.Baud != 9600 || !strings.Contains(s.Summary(), tt.want) {
			t.Errorf("%s: step %d at %d baud: %s", tt.name, last, s.Baud, s.Summary())
		}
	}
}
