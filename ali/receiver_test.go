package ali

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestReceiver(t *testing.T) {
	good := wire(Frame{Type: '1', Position: "01", Text: mobile})
	other := wire(Frame{Type: '1', Position: "01", Text: strings.Replace(mobile, "0175", "0174", 1)})
	flip := func(s string, at int) string { return s[:at] + string([]byte{s[at] ^ 0x10}) + s[at+1:] }
	erase := wire(Frame{Type: TypeErase, Position: "01"})
	const wait = "" // a step of this stands for a silence

	for name, tc := range map[string]struct {
		steps []string
		want  string // each step's answers, and frames by type and damage
	}{
		"frames of every type get ACK":  {[]string{good, wire(heartbeat), erase}, "ACK 1:0|ACK H:0|ACK E:0"},
		"a resend replaces a bad copy":  {[]string{flip(good, 12), good, wait}, "NAK|ACK 1:0|"},
		"a resend after a bad check":    {[]string{flip(good, len(good)-1), good}, "NAK|ACK 1:0"},
		"a heartbeat before the resend": {[]string{flip(good, 12), wire(heartbeat), good}, "NAK|ACK H:0|ACK 1:0"},
		"no resend comes":               {[]string{flip(good, 12), wait, wait}, "NAK|1:1|"},
		"every copy is bad":             {[]string{flip(good, 12), flip(good, 90), flip(good, 40), wait}, "NAK|NAK|NAK|1:1"},
		"the next caller is no resend":  {[]string{flip(good, len(good)-1), other}, "NAK|ACK 1:1 1:0"},
		"an erase lets the spill out":   {[]string{flip(good, 12), erase}, "NAK|ACK 1:1 E:0"},
		"a bad erase is not obeyed":     {[]string{flip(erase, len(erase)-1), wait}, "NAK|"},
		"a cut frame and its resend":    {[]string{good[:100], good}, "|ACK 1:0"},
		"a frame with no end":           {[]string{good[:100], wait, wait}, "|1:3|"},
		"noise turns a byte into STX":   {[]string{good[:80] + "\x02" + good[81:], good}, "NAK|ACK 1:0"},
		"noise alone":                   {[]string{"\xff\xfe+++ATH0\r\n", wait, good}, "||ACK 1:0"},
		"unknown text that is intact":   {[]string{wire(Frame{Type: '1', Position: "01", Text: "?"})}, "ACK 1:0"},
	} {
		t.Run(name, func(t *testing.T) {
			var r Receiver
			var now time.Duration
			var story []string
			for _, step := range tc.steps {
				now += 100 * time.Millisecond
				var frames []Frame
				var reply []byte
				if step == wait {
					now += resendWait
					frames, reply = r.Tick(now)
				} else {
					frames, reply = r.Receive([]byte(step), now)
				}
				words := strings.Fields(strings.NewReplacer("\x06", " ACK", "\x15", " NAK").Replace(string(reply)))
				for _, f := range frames {
					words = append(words, fmt.Sprintf("%c:%d", f.Type, f.Damage))
				}
				story = append(story, strings.Join(words, " "))
			}
			if diff := cmp.Diff(tc.want, strings.Join(story, "|")); diff != "" {
				t.Error(diff)
			}
			if left := r.Flush(); len(left) > 0 {
				t.Errorf("still held: %+v", left)
			}
		})
	}
}

func TestSlowResendIsAwaited(t *testing.T) {
	good := Frame{Type: '1', Position: "01", Text: house}.Append(nil)
	var r Receiver
	r.Receive(append(good[:len(good)-1:len(good)-1], '?'), 0)
	var got []Frame
	for i := range good { // 300 baud
		now := time.Duration(i) * time.Second / 30
		frames, _ := r.Receive(good[i:i+1], now)
		got = append(got, frames...)
		frames, _ = r.Tick(now)
		got = append(got, frames...)
	}
	if len(got) != 1 || got[0].Damage != Intact {
		t.Errorf("got %+v, want the good copy alone", got)
	}
}
