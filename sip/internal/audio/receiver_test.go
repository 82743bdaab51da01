package audio

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"
	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

// tape notes what a receiver plays: a packet's letter, and . or ? for each 20 ms of silence or loss.
type tape struct {
	strings.Builder
	samples int
}

func (t *tape) Write(samples []int16) {
	if t.samples += len(samples); samples[0] == 0 {
		t.WriteByte('.')
	} else {
		t.WriteByte(byte(slices.Index(ulawSamples[:], samples[0])))
	}
}

func (t *tape) Lose(samples int) {
	t.samples += samples
	t.WriteString(strings.Repeat("?", samples/PacketSamples))
}

// sent is a packet whose payload is a letter, and whose timestamp and arrival count in packets.
type sent struct {
	letter          byte
	seq, slot, when int
	ssrc            uint32
}

func play(packets []sent) string {
	out := &tape{}
	r := NewReceiver(out)
	buf := make([]byte, 1500) // one buffer for all, as a socket's reader has
	for _, p := range packets {
		in := rtp.Packet{
			// Both counters wrap within the first few packets.
			Header:  rtp.Header{Version: 2, SSRC: p.ssrc, SequenceNumber: uint16(p.seq - 2), Timestamp: uint32((p.slot - 3) * PacketSamples)},
			Payload: bytes.Repeat([]byte{p.letter}, PacketSamples),
		}
		if p.letter == '#' {
			in.PayloadType = 101
		}
		n, _ := in.MarshalTo(buf)
		r.Receive(buf[:n], time.Duration(p.when)*PacketTime)
	}
	r.Flush()
	return out.String()
}

// inOrder sends the letters 20 ms apart. Each has the place that the alphabet gives it.
func inOrder(letters string) (packets []sent) {
	for i, letter := range []byte(letters) {
		packets = append(packets, sent{letter, int(letter - 'a'), int(letter - 'a'), i, 1})
	}
	return packets
}

func TestReceiver(t *testing.T) {
	then := func(more ...sent) []sent { return append(inOrder("abcdefghij"), more...) }
	three := func(seq, slot, when int, ssrc uint32) []sent {
		return []sent{{'k', seq, slot, when, ssrc}, {'l', seq + 1, slot + 1, when + 1, ssrc}, {'m', seq + 2, slot + 2, when + 2, ssrc}}
	}
	const alphabet = "abcdefghijklmnopqrstuvwxyz"
	var interleaved []sent
	for _, p := range inOrder(alphabet) {
		interleaved = append(interleaved, p, sent{'!', p.seq, p.slot, p.when, 2})
	}
	for name, tc := range map[string]struct {
		packets []sent
		want    string
	}{
		"reordered, from the start": {inOrder("bacedf"), "abcdef"},
		"duplicated":                {inOrder("abbcdefghijjbk"), "abcdefghijk"},
		"lost":                      {inOrder("abcfg"), "abc??fg"},
		"too late":                  {inOrder("abdefghijklmnc"), "ab?defghijklmn"},
		"silence not sent":          {then(sent{'k', 10, 13, 13, 1}), "abcdefghij...k"},
		"a digit is no loss":        {then(sent{'#', 10, 10, 10, 1}, sent{'k', 11, 11, 11, 1}), "abcdefghij.k"},
		"a digit in its own stream": {then(sent{'#', 77, 77, 10, 2}, sent{'k', 10, 10, 10, 1}), "abcdefghijk"},
		"a new SSRC":                {then(sent{'l', 9001, 51, 10, 2}, sent{'k', 9000, 50, 11, 2}, sent{'m', 9002, 52, 12, 2}, sent{'x', 10, 10, 12, 1}), "abcdefghijklm"},
		"a new SSRC after a pause":  {then(three(9000, 50, 20, 2)...), "abcdefghij..........klm"},
		"the sequence leaps":        {then(three(30000, 10, 10, 1)...), "abcdefghijklm"},
		"the sequence starts again": {then(three(0, 10, 10, 1)...), "abcdefghijklm"},
		"a long loss":               {then(three(110, 110, 110, 1)...), "abcdefghij" + strings.Repeat("?", 100) + "klm"},
		"the timestamp leaps":       {then(sent{'k', 10, 900000, 10, 1}, sent{'l', 11, -5000, 11, 1}), "abcdefghijkl"},
		"a stray far ahead":         {slices.Insert(inOrder(alphabet), 9, sent{'!', 200, 200, 9, 1}), alphabet},
		"a stray a little ahead":    {slices.Insert(inOrder(alphabet), 9, sent{'z', 25, 25, 9, 1}), alphabet},
		"a second stream between":   {interleaved, alphabet},
	} {
		if got := play(tc.packets); got != tc.want {
			t.Errorf("%s: played %s, want %s", name, got, tc.want)
		}
	}
}

func TestJitterAndLossKeepEveryPacketInItsPlace(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const letters = "abcdefghijklmnopqrstuvwxyz"
		var packets []sent
		want := []byte(letters)
		for i, p := range inOrder(letters) {
			if p.when += rapid.IntRange(0, 6).Draw(t, "delay"); i > 0 && i < 25 && rapid.IntRange(0, 9).Draw(t, "lost") == 0 {
				want[i] = '?'
				continue
			}
			packets = append(packets, p)
		}
		slices.SortStableFunc(packets, func(a, b sent) int { return a.when - b.when })
		if got := play(packets); got != string(want) {
			t.Fatalf("played %s, want %s", got, want)
		}
	})
}

func TestSilenceFollowsTheLastPacketAndIsCountedOnce(t *testing.T) {
	out, sender := &tape{}, NewSender()
	r := NewReceiver(out)
	tone := slices.Repeat([]int16{1000}, PacketSamples)
	r.Receive(sender.Packet(Static[0], tone), 0)
	if !r.Tick(pause/2) || r.Tick(pause) || out.samples != SampleRate {
		t.Errorf("after the pause, %d samples were played", out.samples)
	}
	sender.packet.Timestamp += 2*SampleRate - PacketSamples
	r.Receive(sender.Packet(Static[0], tone), 2*time.Second)
	if out.samples != 2*SampleRate+PacketSamples {
		t.Errorf("in all, %d samples were played", out.samples)
	}
}

func TestLawsAgreeWithSox(t *testing.T) {
	codes := make([]byte, 256)
	for i := range codes {
		codes[i] = byte(i)
	}
	for law, format := range map[Law]string{ULaw: "ul", ALaw: "al"} {
		sox := exec.Command(peer.Program(t, "sox", "sox"), "-t", format, "-r8000", "-c1", "-", "-t", "s16", "-L", "-")
		sox.Stdin = bytes.NewReader(codes)
		want, err := sox.Output()
		if err != nil {
			t.Fatal(err)
		}
		samples := law.AppendSamples(nil, codes)
		for i, sample := range samples {
			if sample != int16(want[2*i])|int16(want[2*i+1])<<8 {
				t.Fatalf("%s code %#02x gives %d", law, i, sample)
			}
		}
		if again := law.AppendSamples(nil, law.appendPayload(nil, samples)); fmt.Sprint(again) != fmt.Sprint(samples) {
			t.Errorf("%s does not encode what it decodes", law)
		}
	}
}

func FuzzReceiver(f *testing.F) {
	f.Add(NewSender().Packet(Static[1], make([]int16, 8)), uint8(20))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		out := &tape{}
		r := NewReceiver(out)
		var now time.Duration
		for datagram := range slices.Chunk(stream, int(size)+1) {
			now += PacketTime
			r.Receive(datagram, now)
			if len(r.waiting) > maxWaiting {
				t.Fatalf("%d packets wait", len(r.waiting))
			}
		}
		if r.Flush(); out.samples > int(now/PacketTime)*(samplesIn(maxGap)+maxPayload) {
			t.Fatalf("%d samples were played", out.samples)
		}
	})
}
