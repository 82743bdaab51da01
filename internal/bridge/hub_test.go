package bridge

import (
	"log/slog"
	"testing"
	"time"

	"spillway/config"
	"spillway/internal/call"
)

func TestAPanicInATaskCostsThatAlone(t *testing.T) {
	c := config.Default()
	c.DataDir = t.TempDir()
	d, err := Start(c, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	d.hub.consult(func(call.Moment) { panic("a fault") })
	if alarms := d.board.Alarms(); d.Alive(t.Context()) != nil || len(alarms) != 1 || alarms[0].Subject != "tracker" {
		t.Errorf("the alarms are %+v", alarms)
	}
	if err := d.Stop(); err != nil {
		t.Error(err)
	}
}

func TestAHubThatIsHeldUpRaisesAnAlarm(t *testing.T) {
	c := config.Default()
	c.DataDir = t.TempDir()
	d, err := Start(c, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	awaitAlarms := func(n int) {
		for began := time.Now(); len(d.board.Alarms()) != n; time.Sleep(journalCheck) {
			if time.Since(began) > time.Minute {
				t.Errorf("the alarms are %+v, and should be %d", d.board.Alarms(), n)
				return
			}
		}
	}
	d.hub.consult(func(call.Moment) { awaitAlarms(1) })
	awaitAlarms(0)
	if err := d.Stop(); err != nil {
		t.Error(err)
	}
}
