package health

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestLink(t *testing.T) {
	var log strings.Builder
	board, now := NewBoard(slog.New(slog.NewTextHandler(&log, nil))), time.Now()
	link := board.AddLink("ali", "cpe", "COM3", 2*time.Minute)
	wait := func(d time.Duration) { now = now.Add(d); board.Watch(now) }

	for _, step := range []struct {
		what  string
		do    func()
		state LinkState
		alarm string
	}{
		{"missing", func() { link.Opened(now, errors.New("unplugged")); wait(time.Hour) }, Down, "unplugged"},
		{"plugged in", func() { link.Opened(now, nil); link.Connected(1) }, Up, ""},
		{"a heartbeat is a little late", func() { wait(150 * time.Second) }, Up, ""},
		{"it is missed", func() { wait(time.Minute); wait(time.Minute) }, Silent, "check the cable"},
		{"reopened", func() { link.Opened(now, nil) }, Silent, "check the cable"},
		{"noise", func() { link.Carried(now, Traffic{NoiseBytes: 9}); wait(time.Second) }, Silent, "check the speed"},
		{"a frame", func() { link.Carried(now, Traffic{Frames: 1, NAKs: 2}); wait(time.Second) }, Up, ""},
		{"a misfit", func() { link.Fitted("30w", true) }, Up, "did not fit"},
		{"a fit", func() { link.Fitted("30w", false) }, Up, ""},
		{"CDR", func() { link.CarriesCDR(); wait(time.Hour) }, Up, ""},
	} {
		step.do()
		alarm := ""
		for _, a := range board.Alarms() {
			alarm += a.Message
		}
		if state := board.Links()[0].State; state != step.state || !strings.Contains(alarm, step.alarm) || step.alarm == "" && alarm != "" {
			t.Errorf("%s: the link is %s, with alarm %q", step.what, state, alarm)
		}
	}
	if got := board.Links()[0]; got.Traffic != (Traffic{Frames: 1, NAKs: 2, NoiseBytes: 9}) || got.LastFrameAt.IsZero() {
		t.Errorf("got %+v", got)
	}
	if raised, cleared := strings.Count(log.String(), "msg=alarm "), strings.Count(log.String(), "alarm cleared"); raised != 3 || cleared != 3 {
		t.Errorf("each of three alarms must be logged once, and its end once:\n%s", &log)
	}
}
