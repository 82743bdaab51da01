package load

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/zaf/g711"

	"spillway/internal/call"
	"spillway/tty"
)

func TestEveryNumberIsInventedAndItsOwn(t *testing.T) {
	seen, invented := map[string]bool{}, regexp.MustCompile(`^\d{3}55501\d\d$`)
	for n := range maxCalls + maxSpills + maxTexts {
		got := number(n)
		if seen[got] || !invented.MatchString(got) || !call.Dialable(got) {
			t.Fatalf("number %d is %s", n, got)
		}
		seen[got] = true
	}
}

func TestEveryScriptFitsAndReadsAsItsText(t *testing.T) {
	for _, length := range []time.Duration{shortestTyping, 7 * time.Second, 30 * time.Second} {
		for variant := range scripts {
			s, decoder := typing(variant, length), tty.NewDecoder()
			for _, code := range slices.Concat(s.packets...) {
				decoder.Write([]int16{g711.DecodeUlawFrame(code)})
			}
			decoder.Flush()
			if turns := decoder.Changes(); len(turns) != 1 || turns[0].Text != s.text || isSound(s.packets[len(s.packets)-1]) {
				t.Errorf("%q in %v reads as %v", s.text, length, turns)
			}
		}
	}
}

func TestMissingPacketsAreCountedAcrossTheWrap(t *testing.T) {
	var s stream
	for _, sequence := range []uint16{65533, 65535, 65534, 2, 3} {
		packet := slices.Concat(make([]byte, rtpHeader), silence)
		binary.BigEndian.PutUint16(packet[2:], sequence)
		s.hear(packet)
	}
	if s.Missing != 2 || s.Received != 5 || s.SoundHeard != 0 {
		t.Errorf("got %+v", s.Audio)
	}
}

func TestVerdict(t *testing.T) {
	const typed = `{"state": "ended", "transcript": [{"from": "caller", "text": "A"}, {"from": "system", "text": "Q"}, {"from": "caller", "text": "B"}]}`
	for _, tc := range []struct {
		outcome outcome
		desks   *Audio
		records string
		want    string
	}{
		{outcome{text: "A B", audio: Audio{SoundSent: 5}}, &Audio{SoundHeard: 5}, typed, "<nil>"},
		{outcome{text: "A C"}, nil, typed, `has "A B", not "A C"`},
		{outcome{}, nil, "", "has 0 records"},
		{outcome{}, nil, typed + "," + typed, "has 2 records"},
		{outcome{}, nil, `{"state": "active"}`, "has not ended"},
		{outcome{err: errRefused}, nil, typed, "1 of the calls were refused"},
		{outcome{err: errors.New("the server hung up")}, nil, typed, "1 of the calls failed: the server hung up"},
		{outcome{audio: Audio{Missing: 3}}, nil, typed, "3 packets of audio were lost"},
		{outcome{audio: Audio{SoundSent: 5}}, &Audio{SoundHeard: 4, SoundSent: 1}, typed, "2 packets of audio were lost"},
	} {
		var records []record
		if err := json.Unmarshal([]byte("["+tc.records+"]"), &records); err != nil {
			t.Fatal(err)
		}
		calls := ledger{outcomes: []outcome{tc.outcome}}
		report := Report{Calls: calls.tally(), Desks: tc.desks, Records: new(compare(calls.outcomes, map[string][]record{"": records}))}
		if got := fmt.Sprint(report.Verdict()); !strings.Contains(got, tc.want) {
			t.Errorf("got %q, want %q", got, tc.want)
		}
	}
}

func TestDesksLeaveARealCallerToAPerson(t *testing.T) {
	got := (&desks{}).take("INVITE sip:desk SIP/2.0\r\nFrom: \"9-1-1 anonymous\" <sip:anonymous@psap.example>;tag=1\r\n\r\n")
	if !strings.HasPrefix(got, "SIP/2.0 486 ") {
		t.Errorf("got %q", got)
	}
}

func TestARequestIsSentAgainUntilItIsAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		r, began, buf := &resender{Conn: near}, time.Now(), make([]byte, 64)
		go func() {
			_, _ = io.WriteString(r, "BYE sip:psap.example SIP/2.0\r\n")
			_, _ = r.Read(make([]byte, 64))
		}()
		for _, want := range []time.Duration{0, resendAfter, 3 * resendAfter} {
			if _, err := far.Read(buf); err != nil || time.Since(began) != want {
				t.Fatalf("it came after %v, not %v: %v", time.Since(began), want, err)
			}
		}
		_, _ = io.WriteString(far, "SIP/2.0 200 OK\r\n")
		_ = far.SetReadDeadline(time.Now().Add(time.Minute))
		if _, err := far.Read(buf); err == nil {
			t.Error("it came again after its answer")
		}
	})
}

func FuzzMessage(f *testing.F) {
	f.Add("INVITE sip:desk@127.0.0.1 SIP/2.0\r\nTo: <sip:desk@127.0.0.1>\r\nContent-Length: 20\r\n\r\n\nm=audio 9 RTP/AVP 0")
	f.Fuzz(func(t *testing.T, stream string) {
		m, err := readMessage(bufio.NewReader(strings.NewReader(stream)))
		if m.audioPort(); err == nil && (!strings.Contains(stream, string(m)) || message(m.accept("", "")).status() != 200) {
			t.Errorf("it was read as %q", m)
		}
	})
}

func TestOnlyTheFaintEndsOfTonesAreNoSound(t *testing.T) {
	faint := 0
	for variant := range scripts {
		loud, heard := 0, 0
		for _, packet := range typing(variant, 10*time.Second).packets {
			if isSound(packet) {
				loud++
			}
			if !slices.Equal(packet, silence) {
				heard++
			}
		}
		if faint += heard - loud; loud < 300 || heard-loud > 4 {
			t.Errorf("of %d packets that are not silence, %d are sound", heard, loud)
		}
	}
	if faint == 0 {
		t.Error("every faint end is counted")
	}
}
