package e2e

import (
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/sim"
)

// moodyCAD takes spills over TCP, and answers as it is told.
type moodyCAD struct {
	address string

	mu     sync.Mutex
	answer func(ali.Frame) []byte
	taken  []string // each frame that it has acknowledged but heartbeats, as "01 3035550101" or "E01"
}

func acks(ali.Frame) []byte    { return []byte{ali.ACK} }
func ignores(ali.Frame) []byte { return nil }

func newMoodyCAD(tb testing.TB, answer func(ali.Frame) []byte) *moodyCAD {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	tb.Cleanup(func() { listener.Close() })
	c := &moodyCAD{address: listener.Addr().String(), answer: answer}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			c.serve(conn)
		}
	}()
	return c
}

func (c *moodyCAD) output(keys string) string {
	return "{name: legacy, type: spill, port: 'tcp://" + c.address + "', " + keys + "}"
}

func (c *moodyCAD) serve(conn net.Conn) {
	defer conn.Close()
	framer, reader := ali.Framer{Habits: ali.Habits{Type: ali.Present, Check: ali.Present}}, ali.NewReader(ali.Layouts()...)
	buf := make([]byte, 4096)
	for n, err := conn.Read(buf); err == nil; n, err = conn.Read(buf) {
		for _, f := range framer.Append(nil, buf[:n]) {
			c.mu.Lock()
			answer := c.answer(f)
			switch {
			case !slices.Contains(answer, ali.ACK):
			case f.IsSpill():
				c.taken = append(c.taken, f.Position+" "+reader.Read(f).Callback)
			case f.Type == ali.TypeErase:
				c.taken = append(c.taken, "E"+f.Position)
			}
			c.mu.Unlock()
			_, _ = conn.Write(answer)
		}
	}
}

func (c *moodyCAD) set(answer func(ali.Frame) []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.answer = answer
}

// frames leaves out resends.
func (c *moodyCAD) frames() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Compact(slices.Clone(c.taken))
}

func (c *moodyCAD) expect(tb testing.TB, want ...string) {
	tb.Helper()
	eventually(tb, func() string {
		got := c.frames()
		return unless(slices.Equal(got, want), "the CAD has %q, want %q", got, want)
	})
}

func TestSpillOutputAfterSilence(t *testing.T) {
	t.Parallel()
	old, line := newMoodyCAD(t, ignores), newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]", old.output("ack_wait: 200ms, resends: 1"))
	d.expectAlarms("cad/legacy")
	eventually(t, func() string { return unless(strings.Contains(d.logSoFar(), "ack: false"), "the alarm names no mend") })
	for _, frame := range [][]byte{
		spill("01", sim.House("3035550101")), erase("01"), spill("02", sim.House("3035550102")), erase("02"), spill("01", sim.House("3035550103")),
	} {
		line.send(frame)
	}

	// The CAD wakes only for the live call, so that no try from before that call can be the one to pass.
	old.set(func(f ali.Frame) []byte {
		if !strings.Contains(f.Text, "555-0103") {
			return nil
		}
		old.answer = acks
		return acks(f)
	})
	old.expect(t, "01 3035550103", "00 3035550101", "E00", "02 3035550102", "E02")
	d.expectAlarms()
}

func TestSpillOutputSetsAsideWhatIsNAKed(t *testing.T) {
	t.Parallel()
	old, line := newMoodyCAD(t, func(f ali.Frame) []byte {
		if f.Position == "01" {
			return []byte{ali.NAK}
		}
		return acks(f)
	}), newCable(t)
	d := start(t, "ali: [{name: cpe, port: "+line.port+", ack: true}]", old.output("layout: 30w"))
	line.send(spill("01", sim.House("3035550101")))
	line.send(spill("02", sim.House("3035550102")))
	d.expectAlarms("cad/legacy/set_aside")
	old.expect(t, "02 3035550102")

	old.set(acks)
	d.post("/v1/outputs/legacy/resend", "")
	old.expect(t, "02 3035550102", "01 3035550101")
	d.expectAlarms()
}

func TestSpillOutputThroughRestarts(t *testing.T) {
	t.Parallel()
	old := newMoodyCAD(t, acks)
	d := start(t, cpeLink, old.output("layout: 30w"))
	tell := func(do func(*sim.CPE) error) {
		cpe, err := sim.DialCPE(d.address["cpe"])
		must(t, err)
		defer cpe.Close()
		must(t, do(cpe))
	}
	tell(func(cpe *sim.CPE) error { return cpe.Show("01", sim.House("3035550101")) })
	old.expect(t, "01 3035550101")
	d.stop()

	d.run()
	old.set(ignores)
	tell(func(cpe *sim.CPE) error { return cpe.Show("02", sim.House("3035550102")) })
	_ = d.signal(syscall.SIGKILL)
	old.set(acks)

	d.run()
	old.expect(t, "01 3035550101", "02 3035550102")
	tell(func(cpe *sim.CPE) error { return cpe.Erase("01") })
	old.expect(t, "01 3035550101", "02 3035550102", "E01")
}

// BenchmarkSpillBacklog drains calls, each of a spill and an erase, to a CAD that acknowledges every frame.
func BenchmarkSpillBacklog(b *testing.B) {
	const calls = 5000
	var feed []byte
	for i := range calls {
		house := sim.House(fmt.Sprintf("%d55501%02d", 720+i/100, i%100))
		feed = slices.Concat(feed, spill("01", house), erase("01"))
	}
	old := newMoodyCAD(b, ignores)
	d := start(b, cpeLink, old.output("ack_wait: 50ms"))
	conn, err := net.Dial("tcp", d.address["cpe"])
	must(b, err)
	defer conn.Close()
	go conn.Write(feed) //nolint:errcheck // the ACKs would be missing
	_, err = io.ReadFull(conn, make([]byte, 2*calls))
	must(b, err)

	old.set(acks)
	eventually(b, func() string { return unless(len(old.frames()) > 2, "the CAD has nothing") })
	began, before := time.Now(), len(old.frames())
	eventually(b, func() string { return unless(len(old.frames()) >= 2*calls, "the backlog has not drained") })
	b.ReportMetric(float64(2*calls-before)/time.Since(began).Seconds(), "frames/s")
}
