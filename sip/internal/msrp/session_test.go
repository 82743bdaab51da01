package msrp

import (
	"io"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheNewestConnectionResumes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, old := bound(t)
		old.send(d, chunk("a", 1, "he", '+'))
		old.gets(200)
		d.say("answered")
		old.write(old.reads("answered").response(200))
		expect(t, d.outcomes, Sent)
		d.say("where?")
		id := old.reads("where?").MessageID

		f := newFar(t, pipe(t, d.hub)).bind(d)
		if again := f.reads("where?"); again.MessageID != id {
			t.Errorf("got %q", again.raw)
		}
		old.send(d, chunk("a", 3, "l", '+')) // late, and still wanted
		old.gets(200)
		f.send(d, chunk("a", 4, "p", '$'))
		d.hears(t, "help")
		d.say("coming")
		f.reads("coming")
		time.Sleep(BindWait)
		old.isDropped()
		f.Close()
		if synctest.Wait(); d.IsConnected() {
			t.Error("still connected")
		}
	})
}

func TestOnlyAChangedPathCostsTheConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		const second, third = "msrp://127.0.0.1:2856/second;tcp", "msrp://127.0.0.1:2856/third;tcp"
		connect := func(path string, want bool) {
			t.Helper()
			if d.Connect(Peer{Path: []string{path}}); d.IsConnected() != want {
				t.Fatalf("%s: want %v", path, want)
			}
		}
		connect(farPath, true)
		connect(farPath, true)
		connect(second, false)
		f.bind(d) // from the former path
		connect(second, false)
		f.path = second
		f.bind(d)
		connect(second, true)

		early := newFar(t, pipe(t, d.hub))
		early.path = third
		early.bind(d)
		connect(third, true)
	})
}

func TestCloseLetsResponsesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		f.send(d, chunk("a", 1, "unfini", '+'))
		f.send(d, chunk("b", 1, "bye", '$'))
		a := d.hears(t, "bye")
		if left := d.Close(); len(left) != 1 || describe(left[0]) != "unfini cut" {
			t.Errorf("got %+v", left)
		}
		f.send(d, chunk("c", 1, "late", '$'))
		f.gets(200, 481)
		a.respond(200)
		d.hub.Close()
		f.gets(200)
		f.isDropped()
		d.say("too late")
		expect(t, d.outcomes, Failed)
	})
}

func TestAConnectionMustBindInTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		troubles := make(chan error, 1)
		d := open(newHub(t, Config{Trouble: func(_ string, err error) { troubles <- err }}), loopback, false)
		known, stranger := newFar(t, pipe(t, d.hub)).bind(d), newFar(t, pipe(t, d.hub))
		time.Sleep(BindWait - time.Second)
		stranger.write([]byte(streams[0].in))
		stranger.gets(481)
		stranger.isDropped()
		expect(t, troubles, errUnbound)
		time.Sleep(time.Hour)
		known.bind(d)
	})
}

func TestAPeerThatStopsReadingDelaysNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		began, stuck, ended := time.Now(), pipe(t, d.hub), make(chan error, 1)
		go func() {
			var err error
			for err == nil {
				_, err = stuck.Write([]byte(streams[0].in))
			}
			ended <- err
		}()
		quiet(t, ended)
		f.send(d, chunk("a", 1, "help", '$'))
		d.hears(t, "help").respond(200)
		if f.gets(200); time.Since(began) != 0 {
			t.Error("it was delayed")
		}
		if expect(t, ended, io.ErrClosedPipe); time.Since(began) != WriteTimeout {
			t.Errorf("dropped after %v", time.Since(began))
		}
	})
}
