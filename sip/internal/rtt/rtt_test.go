package rtt

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

// conversation returns the packets of some typing, each at its time, with the text that is new in each.
func conversation(t *rapid.T) (packets []timed, blocks []string) {
	keys := rapid.StringOfN(rapid.RuneFrom([]rune("ab \bñ\u0301救🚑\u200d\u2028")), 1, 40, -1)
	pauses := rapid.SampledFrom([]time.Duration{100 * ms, 200 * ms, 300 * ms, 400 * ms, time.Second, 25 * time.Second})
	ty, typed, now := typing{}, "", time.Duration(0)
	for _, text := range rapid.SliceOfN(keys, 1, 30).Draw(t, "keys") {
		ty[now], typed = text, typed+text
		now += pauses.Draw(t, "pause")
	}
	s := NewSender()
	s.header.SequenceNumber, s.header.Timestamp = -rapid.Uint16().Draw(t, "to the wrap"), -rapid.Uint32().Draw(t, "to its wrap")
	packets = ty.through(s, now+time.Minute)
	for _, p := range packets {
		blocks = append(blocks, string(parseRed(p.packet[12:])[redundancy].data))
	}
	if sent := strings.ReplaceAll(strings.Join(blocks, ""), "\ufeff", ""); sent != typed {
		t.Fatalf("typed %q, and sent %q", typed, sent)
	}
	return packets, blocks
}

// deliver loses runs of packets, though never the last packet. It delays and repeats the rest, but
// nothing overtakes the first that is left.
func deliver(t *rapid.T, packets []timed, longestLoss int) (text string, lost []bool) {
	var arrived []timed
	lost = make([]bool, len(packets))
	for i := 0; i < len(packets); i++ {
		for end := min(i+rapid.IntRange(0, longestLoss).Draw(t, "loss"), len(packets)-1); i < end; i++ {
			lost[i] = true
		}
		if arrived == nil {
			arrived = append(arrived, packets[i])
		}
		for _, delay := range rapid.SliceOfN(rapid.IntRange(0, 950), 1, 3).Draw(t, "delays") {
			arrived = append(arrived, timed{packets[i].at + time.Duration(delay)*ms, packets[i].packet})
		}
	}
	slices.SortStableFunc(arrived, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
	var r Receiver
	for _, p := range arrived {
		text += r.Tick(p.at) + r.Receive(p.packet, p.at)
	}
	return text + r.Flush(), lost
}

func TestShortLossIsRecovered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packets, blocks := conversation(t)
		if got, _ := deliver(t, packets, redundancy); got != strings.Join(blocks, "") {
			t.Fatalf("got %q from %q", got, blocks)
		}
	})
}

func TestLongLossIsMarked(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packets, blocks := conversation(t)
		got, lost := deliver(t, packets, 6)
		var want strings.Builder
		inGap := true // what is lost before the first block leaves no trace
		for i, block := range blocks {
			missing := !slices.Contains(lost[i:min(i+redundancy+1, len(lost))], false)
			switch {
			case !missing:
				want.WriteString(block)
			case !inGap:
				want.WriteRune(lossMark)
			}
			inGap = missing
		}
		if got != want.String() {
			t.Fatalf("got %q, want %q", got, &want)
		}
	})
}
