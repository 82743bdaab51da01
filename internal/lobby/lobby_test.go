package lobby

import (
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

type guest struct {
	net.Conn
	name   string
	closed *[]string
}

func (g guest) Close() error {
	*g.closed = append(*g.closed, g.name)
	return nil
}

func TestTheLongestWaitingMakesRoomAndOneThatLeftNever(t *testing.T) {
	var l Lobby
	var closed []string
	for _, name := range []string{"real", "first", "second"} {
		l.Enter(guest{name: name, closed: &closed})
	}
	l.Leave(guest{name: "real", closed: &closed})
	if got := []bool{l.Evict(), l.Evict(), l.Evict()}; !slices.Equal(got, []bool{true, true, false}) || !slices.Equal(closed, []string{"first", "second"}) {
		t.Errorf("evictions were %v, and closed %v", got, closed)
	}
}

func TestOnlyAFloodIsStalled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for bytes, want := range map[int]time.Duration{1460: 0, 64 << 10: 500 * time.Millisecond} {
			began := time.Now()
			if Stall(bytes); time.Since(began) != want {
				t.Errorf("%d bytes were stalled for %v", bytes, time.Since(began))
			}
		}
	})
}
