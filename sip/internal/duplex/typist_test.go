package duplex

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"spillway/internal/peer"
	"spillway/sip/internal/audio"
	"spillway/tty"
)

// line is a typist on a line with an echo and noise, and a TTY at each end of it.
type line struct {
	*Typist
	delay     time.Duration
	echoDB    float64
	noiseDBm0 float64
	lossy     bool // one packet in twenty is lost, and the delay grows by 40 ms midway

	caller, ours []int16 // the whole of each side's audio
	overlap      time.Duration
	heard        transcript
}

type transcript map[int]string

func (t transcript) take(d *tty.Decoder) (last string, changed bool) {
	for _, turn := range d.Changes() {
		t[turn.Index], last, changed = turn.Text, turn.Text, true
	}
	return last, changed
}

func (t transcript) String() (all string) {
	for i := range len(t) {
		all += " " + t[i]
	}
	return strings.TrimSpace(all)
}

func samples(d time.Duration) int { return int(d * audio.SampleRate / time.Second) }

// says puts audio on the caller's side, at a quarter of the amplitude at which it is sent.
func (l *line) says(at time.Duration, sound []int16) *line {
	l.caller = append(l.caller, make([]int16, max(samples(at)+len(sound)-len(l.caller), 0))...)
	for i, s := range sound {
		l.caller[samples(at)+i] += s / 4
	}
	return l
}

// run plays a minute, with our messages queued at the given time. It returns what the caller's TTY shows.
func (l *line) run(at time.Duration, texts ...string) string {
	l.says(time.Minute, nil)
	random, decoder, gain := rand.New(rand.NewPCG(1, 2)), tty.NewDecoder(), math.Pow(10, l.echoDB/20)
	noise := math.Sqrt(audio.Power(l.noiseDBm0))
	l.Typist, l.heard = New(decoder), transcript{}
	for from := 0; from < samples(time.Minute); from += audio.PacketSamples {
		if from == samples(at) {
			for i, text := range texts {
				l.Add(Message{i, text})
			}
		}
		in := slices.Clone(l.caller[from : from+audio.PacketSamples])
		tones, _ := l.Next(audio.Silence(), false)
		if tones == nil {
			tones = audio.Silence()
		} else if slices.Max(in) > 0 {
			l.overlap += audio.PacketTime
		}
		l.ours = append(l.ours, tones...)

		for i := range in {
			if j := from + i - samples(l.delay); j >= 0 {
				in[i] += int16(gain * float64(l.ours[j]))
			}
			in[i] += int16(noise * random.NormFloat64())
		}
		if l.lossy && from == samples(4*time.Second) {
			l.delay += 2 * audio.PacketTime
		}
		if l.lossy && from < samples(6*time.Second) && random.IntN(20) == 0 {
			l.Lose(len(in))
		} else {
			l.Hear(in)
		}
		if text, typed := l.heard.take(decoder); typed {
			l.Typed(text)
		}
	}
	far, shown := tty.NewDecoder(), transcript{}
	far.Write(l.ours)
	shown.take(far)
	return shown.String()
}

func (l *line) firstTone() time.Duration {
	return time.Duration(slices.IndexFunc(l.ours, func(s int16) bool { return s != 0 })) * time.Second / audio.SampleRate
}

func length(sound []int16) time.Duration {
	return time.Duration(len(sound)) * time.Second / audio.SampleRate
}

const none = -200

func TestEchoIsNeverTranscribedAndAQuickReplyIs(t *testing.T) {
	const first, second, reply = "911 GA", "WHERE ARE YOU Q GA", "41 ELM GA"
	end := time.Second + 2*afterTone + length(tty.Encode(first+" ")) + length(tty.Encode(second+" "))
	for _, delay := range []time.Duration{0, 30 * time.Millisecond, 300 * time.Millisecond, 1200 * time.Millisecond} {
		for _, echoDB := range []float64{0, -6, -20, -28, -35, none} {
			for _, noise := range []float64{-40, none} {
				l := &line{delay: delay, echoDB: echoDB, noiseDBm0: noise, lossy: noise != none}
				// The caller reads the last word, as the echo leaves, and starts to type at once.
				shown := l.says(end+delay+100*time.Millisecond, tty.Encode(reply)).run(time.Second, first, second)
				if shown != first+" "+second || l.heard.String() != reply {
					t.Errorf("delay %v, echo %v dB, noise %v dBm0: the caller read %q, and we heard %q", delay, echoDB, noise, shown, l.heard)
				}
			}
		}
	}
}

func TestWaitsWhileTheCallerTypes(t *testing.T) {
	for text, within := range map[string]time.Duration{"HELP GA": 1200 * time.Millisecond, "HELP GAS": afterKey + time.Second/2} {
		// A slow typist, whose carrier drops between keys.
		l, at := &line{echoDB: -12, noiseDBm0: -50}, time.Second
		for _, key := range text {
			sound := tty.Encode(string(key))
			l.says(at, sound)
			if at += length(sound); !strings.ContainsRune("GAS", key) {
				at += 1500 * time.Millisecond
			}
		}
		shown := l.run(1100*time.Millisecond, "OK GA")
		if waited := l.firstTone() - at; shown != "OK GA" || l.heard.String() != text || waited < 0 || waited > within {
			t.Errorf("%q: we heard %q, and typed %q %v after it", text, l.heard, shown, waited)
		}
	}
}

func TestStopsForACallerWhoBreaksInAndThenStartsAgain(t *testing.T) {
	const message, typed = "HELP IS ON THE WAY STAY ON THE LINE GA", "4410 ELM ST APT 2 GA"
	for _, after := range []time.Duration{0, 200 * time.Millisecond, 500 * time.Millisecond, time.Second, 2 * time.Second, 5 * time.Second} {
		for _, echoDB := range []float64{none, -30, -18} { // the last is 6 dB below the caller
			l := &line{echoDB: echoDB, delay: 100 * time.Millisecond, noiseDBm0: -60}
			shown := l.says(1300*time.Millisecond+after, tty.Encode(typed)).run(time.Second, message)
			if !strings.HasSuffix(shown, message) || l.heard.String() != typed || l.overlap > time.Second || !l.Collided() {
				t.Errorf("%v in, echo %v dB: the caller read %q, and we heard %q; both typed for %v", after, echoDB, shown, l.heard, l.overlap)
			}
		}
	}
}

func TestVoiceOverOurTypingIsASoundAndOurEchoIsNot(t *testing.T) {
	voice := make([]int16, audio.PacketSamples)
	for i := range voice {
		voice[i] = int16(i%40*200 - 4000)
	}
	for _, speaks := range []bool{false, true} {
		typist := New(tty.NewDecoder())
		typist.Add(Message{Text: "911 GA"})
		for sent := 0; sent < 50; {
			heard, _ := typist.Next(audio.Silence(), false)
			if heard == nil {
				continue
			}
			if sent++; speaks {
				heard = voice
			}
			if typist.Hear(heard) != speaks {
				t.Fatalf("speaks %v: wrong at packet %d", speaks, sent)
			}
		}
	}
}

func sox(t *testing.T, in []byte, arguments string) []byte {
	t.Helper()
	cmd := exec.Command(peer.Program(t, "sox", "sox"), strings.Fields("-D "+arguments)...)
	cmd.Stdin = bytes.NewReader(in)
	out, err := cmd.Output()
	if err != nil {
		peer.Missing(t, "a format of sox's", "libsox-fmt-all")
	}
	return out
}

func TestEchoThroughAMobileCodecAndRealSpeechAreNotTheCallersTyping(t *testing.T) {
	const message, raw = "HELP IS ON THE WAY TO 4410 ELM ST APT 2 STAY ON THE LINE AND UNLOCK THE DOOR GA", "-t s16 -L -r 8000 -c 1 -"
	decode := func(p []byte) []int16 {
		sound := make([]int16, len(p)/2)
		_, _ = binary.Decode(p, binary.LittleEndian, sound)
		return sound
	}
	quiet := &line{echoDB: none, noiseDBm0: none}
	quiet.run(time.Second, message)
	ours, _ := binary.Append(nil, binary.LittleEndian, quiet.ours[:samples(25*time.Second)])

	sounds := map[string][]int16{}
	for _, codec := range []string{"-t gsm", "-t amr-nb -C0", "-t amr-nb -C7"} {
		coded := sox(t, ours, raw+" "+codec+" -")
		sounds[codec] = decode(sox(t, coded, strings.Split(codec, " -C")[0]+" - "+raw))
	}
	prompts, _ := filepath.Glob("/usr/share/asterisk/sounds/en_US_f_Allison/conf-*menu*.wav")
	if len(prompts) == 0 {
		peer.Missing(t, "recorded speech", "asterisk-core-sounds-en-wav")
	}
	for _, prompt := range prompts {
		sounds[filepath.Base(prompt)] = decode(sox(t, nil, prompt+" "+raw))
	}
	for name, sound := range sounds {
		for _, delay := range []time.Duration{7300 * time.Microsecond, 242 * time.Millisecond, 811 * time.Millisecond} {
			l := &line{echoDB: none, noiseDBm0: -45}
			if shown := l.says(delay, sound).run(time.Second, message); shown != message || l.heard.String() != "" || l.Collided() {
				t.Errorf("%s after %v: the caller read %q, and we heard %q", name, delay, shown, l.heard)
			}
		}
	}
}

func TestOtherSoundsNeitherHoldUpNorStopAMessage(t *testing.T) {
	tone := func(hz ...float64) (sound []int16) {
		for i := range samples(50 * time.Second) {
			var sum float64
			for _, f := range hz {
				sum += 6000 * math.Sin(2*math.Pi*f*float64(i)/audio.SampleRate)
			}
			sound = append(sound, int16(sum))
		}
		return sound
	}
	for name, tc := range map[string]struct {
		at     time.Duration
		sound  []int16
		within time.Duration
	}{
		"a voice":            {0, tone(200, 400, 600, 1400), afterTone},
		"a voice breaks in":  {3 * time.Second, tone(200, 400, 600, 1400), afterTone},
		"a carrier is stuck": {0, tone(1400), stuckTone + afterTone},
	} {
		l := &line{echoDB: none, noiseDBm0: none}
		if shown := l.says(tc.at, tc.sound).run(time.Second, "WHERE ARE YOU Q GA"); shown != "WHERE ARE YOU Q GA" || l.firstTone()-time.Second > tc.within {
			t.Errorf("%s: the caller read %q from %v", name, shown, l.firstTone())
		}
	}
}
