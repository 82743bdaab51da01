package switchboard

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// room is a board with a clock of its own, and a log of what its calls were told.
type room struct {
	*testing.T
	*Board
	now     time.Time
	log     []string
	lines   map[string]*Line // by call and desk, as in a1
	tickets map[string]*Ticket
}

type caller struct {
	*room
	name string
}

func (c caller) Ring(l *Line) bool {
	c.lines[c.name+l.Position()], c.log = l, append(c.log, c.name+l.Position())
	return true
}
func (c caller) Queue()            { c.log = append(c.log, c.name+" waits") }
func (c caller) Refuse(why string) { c.log = append(c.log, c.name+": "+why[:min(len(why), 22)]) }

func newRoom(t *testing.T, rules Rules, desks ...string) *room {
	t.Helper()
	r := &room{T: t, now: time.Unix(0, 0), lines: map[string]*Line{}, tickets: map[string]*Ticket{}}
	r.Board = New(rules, func() time.Time { r.now = r.now.Add(time.Microsecond); return r.now })
	var all []Capacity
	for _, name := range desks {
		all = append(all, Capacity{name, 1})
	}
	r.Staff(all)
	return r
}

func (r *room) call(name string) { r.tickets[name] = r.Join(caller{r, name}, int(name[0]), false) }

func (r *room) answer(line string) {
	r.Alerting(r.lines[line], true)
	r.Leave(r.tickets[line[:1]])
}

func (r *room) free(line string) { r.Free(r.lines[line], false, nil) }
func (r *room) fail(line string) { r.Free(r.lines[line], false, errors.New("dead")) }

func (r *room) wait(d time.Duration) {
	r.now = r.now.Add(d)
	r.Tick()
}

func (r *room) expect(want ...string) {
	r.Helper()
	if !slices.Equal(r.log, want) {
		r.Fatalf("got %s, want %s", strings.Join(r.log, ", "), strings.Join(want, ", "))
	}
	r.log = nil
}

func TestRingAllServesCallsInOrder(t *testing.T) {
	r := newRoom(t, Rules{RingAll: true, Limit: 1, MaxWait: time.Hour}, "1", "2")
	r.call("a")
	r.call("c")
	r.call("b") // it came before c, and took longer to read
	r.expect("a1", "a2")
	r.call("d")
	r.expect("d: every position is busy")
	r.answer("a1")
	r.expect("b waits", "c waits")
	r.free("a2")
	r.expect("b2")
	r.free("a1") // a desk that comes free joins those that ring
	r.expect("b1")
}

func TestLongestIdleAndThenTheNext(t *testing.T) {
	r := newRoom(t, Rules{RingTime: 10 * time.Second, MaxWait: time.Minute}, "1", "2", "3")
	r.call("a")
	r.call("b")
	r.answer("a1")
	r.answer("b2")
	r.free("b2")
	r.free("a1")
	r.expect("a1", "b2")
	r.call("c")
	r.wait(9 * time.Second)
	r.expect("c3")
	r.wait(time.Second)
	r.expect("c2")
	r.fail("c3")
	r.expect("c1")
	r.wait(time.Minute)
	r.expect("c3", "c: no position answered w")
}

func TestEachCallTriesAFailedDeskOnceAndAKeptOneForEver(t *testing.T) {
	r := newRoom(t, Rules{RingAll: true, Limit: 5, MaxWait: time.Minute}, "1")
	r.call("a")
	r.call("b")
	r.fail("a1")
	r.expect("a1", "a: no position can be rea", "b: no position can be rea")
	r.Join(caller{r, "k"}, 0, true)
	r.wait(FailedRest - time.Second)
	r.expect()
	r.wait(time.Second)
	r.fail("k1")
	r.expect("k1")
	r.wait(time.Hour)
	r.expect("k1")
}

func TestBusyDeskRestsAndAPBXTakesSeveral(t *testing.T) {
	r := newRoom(t, Rules{RingAll: true, Limit: 5, MaxWait: time.Minute})
	r.Staff([]Capacity{{"P", 2}})
	r.call("a")
	r.call("b")
	r.call("c")
	r.Free(r.lines["aP"], true, nil)
	r.expect("aP", "bP", "a waits", "c waits")
	r.wait(busyRest)
	r.expect("aP")
	if _, err := r.Seize("P"); err == nil {
		t.Error("a third line was taken")
	}
}

func TestOneFailureDoesNotCostTheQueue(t *testing.T) {
	r := newRoom(t, Rules{RingAll: true, Limit: 5, MaxWait: time.Minute})
	r.Staff([]Capacity{{"P", 3}})
	r.call("a")
	r.call("b")
	r.call("c")
	r.Alerting(r.lines["aP"], false)
	r.Probed("P", ErrSilent)
	r.fail("bP")
	r.expect("aP", "bP", "cP", "b waits")
	r.Free(r.lines["cP"], false, ErrSilent)
	r.expect("b: no position can be rea", "c: no position can be rea") // and a, which rings there, goes on
}

func TestARefusalOutlastsProbesUntilTheDeskRings(t *testing.T) {
	r := newRoom(t, Rules{RingAll: true, RingTime: time.Hour, Limit: 1, MaxWait: time.Hour}, "1")
	r.call("a")
	r.Free(r.lines["a1"], false, ErrRefused)
	if r.Probed("1", nil); r.Desks()[0].Trouble != nil || r.Desks()[0].Refusal == nil {
		t.Errorf("after a probe it is %+v", r.Desks()[0])
	}
	r.call("b")
	if r.Alerting(r.lines["b1"], false); r.Desks()[0].Refusal != nil {
		t.Errorf("while it rings it is %+v", r.Desks()[0])
	}
}
