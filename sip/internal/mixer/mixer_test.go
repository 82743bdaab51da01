package mixer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"spillway/sip/internal/audio"
	"spillway/tty"
)

const ms = time.Millisecond

type packet struct {
	at        time.Duration
	timestamp uint32
	samples   []int16
}

// counted is loud audio in which each sample says which it is, between stretches of quiet.
func counted(quietBefore, loud, quietAfter int) []int16 {
	samples := make([]int16, quietBefore+loud+quietAfter)
	for i := range loud {
		samples[quietBefore+i] = int16(2000 + i)
	}
	return samples
}

func cut(samples []int16, size int, delay func(i int) time.Duration) (packets []packet) {
	for chunk := range slices.Chunk(samples, size) {
		at := len(packets) * size
		packets = append(packets, packet{time.Duration(at)*time.Second/audio.SampleRate + delay(len(packets)), uint32(at) - 999, chunk})
	}
	slices.SortStableFunc(packets, func(a, b packet) int { return int(a.at - b.at) })
	return packets
}

// listen asks for frames as a line does, and returns them with the time at which each was ready.
func listen(packets []packet, length time.Duration) (heard []int16, times []time.Duration) {
	var m Mix
	for now, due, asked := time.Duration(0), 7*ms, 7*ms; now < length; now += ms {
		for ; len(packets) > 0 && packets[0].at <= now; packets = packets[1:] {
			m.Write(1, 1, packets[0].timestamp, packets[0].samples)
		}
		var frame Frame
		if now < due {
			continue
		}
		if _, ready := m.Next(&frame, now-asked); ready {
			heard, times, due = append(heard, frame[:]...), append(times, now), due+audio.PacketTime
			asked = max(due, now+ms)
		}
	}
	return heard, times
}

func sound(heard []int16) []int16 {
	for len(heard) > 0 && heard[len(heard)-1] == 0 {
		heard = heard[:len(heard)-1]
	}
	return heard[max(slices.IndexFunc(heard, func(s int16) bool { return s != 0 }), 0):]
}

func TestTonesComeOutWholeHoweverTheirPacketsCome(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 11))
	samples := slices.Concat(make([]int16, 4800), tty.Encode("41 ELM ST GA"), make([]int16, 4800))
	for name, delay := range map[string]func(int) time.Duration{
		"evenly":         func(int) time.Duration { return 0 },
		"out of order":   func(int) time.Duration { return time.Duration(random.Int64N(40)) * ms },
		"after a stall":  func(i int) time.Duration { return time.Duration(max(0, 110-10*((i+1000-70)%1000))) * ms },
		"a slower clock": func(i int) time.Duration { return time.Duration(i) * ms / 10 },
		"a faster clock": func(i int) time.Duration { return time.Duration(500-i) * ms / 10 },
	} {
		for _, size := range []int{80, 160, 240, 480} {
			if heard, _ := listen(cut(samples, size, delay), 6*time.Second); !slices.Equal(sound(heard), sound(samples)) {
				t.Errorf("%s, %d samples a packet: %d samples came out, or some were changed", name, size, len(sound(heard)))
			}
		}
	}
}

func TestLostPacketLeavesAHoleOfItsOwnLength(t *testing.T) {
	samples := counted(1600, 8000, 1600)
	packets := slices.Delete(cut(samples, 160, func(int) time.Duration { return 0 }), 30, 31)
	heard, _ := listen(packets, 2*time.Second)
	if clear(samples[30*160 : 31*160]); !slices.Equal(sound(heard), sound(samples)) {
		t.Errorf("%d samples came out", len(sound(heard)))
	}
}

func TestDelayIsUnderAPacketAndDoesNotOutlastItsCause(t *testing.T) {
	samples := counted(32000, 800, 800)
	for name, packets := range map[string][]packet{
		"steady":                cut(samples, 160, func(int) time.Duration { return 0 }),
		"after a long stall":    cut(samples, 160, func(i int) time.Duration { return time.Duration(max(0, 700-20*((i+990)%1000))) * ms }),
		"silence is not sent":   slices.Delete(cut(samples, 160, func(int) time.Duration { return 0 }), 180, 200),
		"it begins with a rush": cut(samples, 160, func(i int) time.Duration { return time.Duration(max(0, 400-20*i)) * ms }),
	} {
		heard, times := listen(packets, 6*time.Second)
		if delay := times[slices.Index(heard, 2000)/160] - 4*time.Second; delay < 0 || delay > audio.PacketTime {
			t.Errorf("%s: the delay is %v", name, delay)
		}
	}
}

func TestDelayIsShedFromNoiseAndNeverFromTones(t *testing.T) {
	stall := func(i int) time.Duration { return time.Duration(max(0, 600-20*((i+990)%1000))) * ms }
	noise := slices.Repeat([]int16{3000, -3000}, 4*audio.SampleRate)
	noise[7*audio.SampleRate] = 1
	heard, times := listen(cut(noise, 160, stall), 9*time.Second)
	if delay := times[slices.Index(heard, 1)/160] - 7*time.Second; delay > audio.PacketTime {
		t.Errorf("the delay is still %v", delay)
	}

	tones := tty.Encode("FIRE AT 4410 ELM ST APT 2B GA")
	heard, _ = listen(cut(slices.Concat(noise[:8000], tones), 160, stall), 12*time.Second)
	if !slices.Equal(sound(heard)[len(sound(heard))-len(sound(tones)):], sound(tones)) {
		t.Error("the tones were changed")
	}
}

func TestSpeakerWhoStopsIsAwaitedOnce(t *testing.T) {
	_, times := listen(cut(counted(0, 1600, 0), 160, func(int) time.Duration { return 0 }), time.Second)
	if len(times) != 50 || times[10]-times[9] != audio.PacketTime+latePatience {
		t.Errorf("frames came at %v", times)
	}
}

func TestOnlyATTYMayHoldUpAnotherSpeaker(t *testing.T) {
	speech := counted(0, 160, 0)
	for want, stopping := range map[time.Duration][]int16{sharedPatience: speech, latePatience: tty.Encode("A")[800:960]} {
		var m Mix
		m.Write(1, 1, 0, stopping)
		m.Write(2, 2, 0, slices.Repeat(speech, 3))
		m.Next(new(Frame), 0)
		_, early := m.Next(new(Frame), want-ms)
		if _, ready := m.Next(new(Frame), want); early || !ready {
			t.Errorf("the wait is not %v", want)
		}
	}
}

func TestSumIsClippedAndMemoryBounded(t *testing.T) {
	var m Mix
	loud := slices.Repeat([]int16{30000}, 160)
	for i := range uint32(10000) {
		m.Write(1, 1, i*160, loud)
		m.Write(2, i, i*7919, loud[:1+i%160])
	}
	var frame Frame
	if m.Next(&frame, time.Hour); frame[0] != math.MaxInt16 {
		t.Errorf("two loud speakers make %d", frame[0])
	}
	for _, v := range m.voices {
		if v.end()-v.at > maxQueued {
			t.Errorf("%d samples are held", v.end()-v.at)
		}
	}
	for range 400 {
		m.Next(&frame, time.Hour)
	}
	if len(m.voices) > 0 {
		t.Error("speakers who have gone are still kept")
	}
}

func TestKeysKeepTheirOrderAndLength(t *testing.T) {
	var m Mix
	m.Press(1, audio.Press{Event: 9, Samples: 160, First: true})
	m.Press(1, audio.Press{Event: 9, Samples: 800, Ended: true})
	m.Press(2, audio.Press{Event: 1, Samples: 80, First: true, Ended: true})
	m.Press(1, audio.Press{Event: 1, Samples: 160, First: true}) // its end is lost
	var got []byte
	for range 32 {
		var frame Frame
		if key, _ := m.Next(&frame, 0); key != nil {
			got = append(got, key.Digit())
		} else {
			got = append(got, '.')
		}
	}
	if want := "99999...111...11111111111111...."; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzMix(f *testing.F) {
	f.Add([]byte{0, 0, 160, 1, 1, 0, 160, 0, 255, 255, 3, 1})
	f.Fuzz(func(t *testing.T, script []byte) {
		var m Mix
		var timestamp uint32
		for ; len(script) >= 4; script = script[4:] {
			timestamp += uint32(int16(script[0])<<8 | int16(script[1]))
			m.Write(1, uint32(script[3]>>7), timestamp, slices.Repeat([]int16{int16(script[3]) << 6}, 1+8*int(script[2])))
			for range script[3] % 4 {
				if _, ready := m.Next(new(Frame), latePatience); !ready {
					t.Fatal("it waits for ever")
				}
			}
		}
	})
}

func TestSpeechLosesOnlyItsPauses(t *testing.T) {
	stall := func(i int) time.Duration { return time.Duration(max(0, 200-20*((i+990)%1000))) * ms }
	phrase := slices.Concat(slices.Repeat([]int16{3000, -3000}, audio.SampleRate/2), make([]int16, 800))
	speech := append(slices.Repeat(phrase, 4), slices.Repeat([]int16{2000}, 160)...)
	heard, times := listen(cut(speech, 160, stall), 6*time.Second)
	if delay := times[slices.Index(heard, 2000)/160] - 4400*ms; delay > audio.PacketTime {
		t.Errorf("the delay is still %v", delay)
	}
	isSilence := func(s int16) bool { return s == 0 }
	if heard, speech = slices.DeleteFunc(heard, isSilence), slices.DeleteFunc(speech, isSilence); len(heard) != len(speech) {
		t.Errorf("%d of %d samples were heard", len(heard), len(speech))
	}
}
