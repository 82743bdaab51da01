package send

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/capture"
	"spillway/internal/sim"
	"spillway/internal/wiretap"
)

// cad answers each write with the next of its answers, after its delay.
type cad struct {
	answers []string
	delay   time.Duration
	pending chan string
	began   time.Time
	got     []byte
	times   []time.Duration
}

func (c *cad) Peer() string { return "" }

func (c *cad) Write(p []byte) (int, error) {
	c.got, c.times = append(c.got, p...), append(c.times, time.Since(c.began))
	if len(c.answers) > 0 {
		answer := c.answers[0]
		c.answers = c.answers[1:]
		time.AfterFunc(c.delay, func() { c.pending <- answer })
	}
	return len(p), nil
}

func (c *cad) Read(p []byte) (int, error) {
	select {
	case answer := <-c.pending:
		return copy(p, answer), nil
	case <-time.After(100 * time.Millisecond):
		return 0, nil
	}
}

func TestPlay(t *testing.T) {
	const ack, nak = "\x06", "\x15"
	spill := string(ali.Frame{Type: '1', Position: "01", Text: ali.LayoutNamed("30w").Write(sim.House("3035550116"))}.Append(nil))
	beat, damaged := "\x02H\x03K", strings.Replace(spill, "RESD", "RESC", 1)
	var packets bytes.Buffer
	tap, at := wiretap.NewNG(&packets), time.Unix(1e9, 0)
	tap.TCP(at, "192.0.2.1:5", "192.0.2.2:6", []byte(beat+spill[:40]))
	tap.TCP(at, "192.0.2.2:6", "192.0.2.1:5", []byte("\x02\x06\x03"))
	tap.TCP(at, "192.0.2.7:7", "192.0.2.8:80", []byte("GET / HTTP/1.1\r\n\r\n"))
	tap.TCP(at.Add(8*time.Second), "192.0.2.1:5", "192.0.2.2:6", []byte(spill[40:]))
	if err := tap.Close(); err != nil {
		t.Fatal(err)
	}

	for _, tt := range []struct {
		name, capture string
		baud          int
		speed         float64
		cad           cad
		sent, times   string
		want          Totals
	}{
		{"a steady pace", beat + spill + beat, 0, 1, cad{answers: []string{ack, "\x02\x06\x03", ack}, delay: time.Second / 4},
			beat + spill + beat, "[0s 1s 2s]", Totals{Frames: 3, Acknowledged: 3}},
		{"the capture's pace", packets.String(), 0, 4, cad{answers: []string{ack, ack}},
			beat + spill, "[0s 2s]", Totals{Frames: 2, Acknowledged: 2}},
		{"resends", spill, 0, 0, cad{answers: []string{nak, "", ack}},
			spill + spill + spill, "[0s 0s 1s]", Totals{Frames: 1, Acknowledged: 1, NAKs: 1, Silences: 1}},
		{"a late ACK is not the next frame's", beat + beat, 0, 0.1, cad{answers: []string{ack}, delay: 5 * time.Second},
			strings.Repeat(beat, 6), "[0s 1s 2s 10s 11s 12s]", Totals{Frames: 2, Failed: 2, Silences: 6}},
		{"damage and noise go out once", "##" + damaged, 0, 0, cad{answers: []string{"", nak}},
			"##" + damaged, "[0s 0s]", Totals{Frames: 1, Damaged: 1, NAKs: 1, OtherBytes: 2}},
		{"the wait starts when the frame has left", beat, 400, 0, cad{answers: []string{"", ack}},
			beat + beat, "[0s 1.1s]", Totals{Frames: 1, Acknowledged: 1, Silences: 1}},
		{"no capture at all", "Dear Sir,\n", 0, 0, cad{}, "", "[]", Totals{}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				f, err := capture.Open("-", strings.NewReader(tt.capture))
				if err != nil {
					t.Fatal(err)
				}
				s := Sender{Speed: tt.speed, Wait: time.Second, Resends: 2, Report: func(Attempt) {}}
				if s.Port = (drivers.Port{Baud: tt.baud, DataBits: 8, Parity: "none", StopBits: 1}); tt.baud == 0 {
					s.Port.Address, _ = drivers.ParseAddress("tcp://127.0.0.1:1")
				}
				tt.cad.pending, tt.cad.began = make(chan string, 8), time.Now()
				got, err := s.play(t.Context(), &tt.cad, f)
				if got != tt.want || (err != nil) != (tt.sent == "") || fmt.Sprint(tt.cad.times) != tt.times {
					t.Errorf("%#v at %v: %v", got, tt.cad.times, err)
				}
				if string(tt.cad.got) != tt.sent {
					t.Errorf("sent %q", tt.cad.got)
				}
			})
		})
	}
}
