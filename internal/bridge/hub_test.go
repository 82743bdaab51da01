package bridge

import (
	"log/slog"
	"testing"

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
