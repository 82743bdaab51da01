package msrp

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAMessageIsAnsweredOnlyOnceItIsStored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		last := chunk("a", 3, "lp", '$')
		last.SuccessReport = true
		f.send(d, chunk("a", 1, "he", '+'))
		f.gets(200)
		f.send(d, last)
		f.send(d, last)
		a := d.hears(t, "help")
		quiet(t, f.frames)
		a.respond(200)
		a.respond(413)
		f.send(d, last)
		for range 3 {
			f.gets(200)
			if r := next(t, f.frames); r.Method != "REPORT" || r.Status != 200 || r.MessageID != "a" || r.Range != (Range{1, 4, 4}) {
				t.Fatalf("got %q", r.raw)
			}
		}
		quiet(t, f.frames)
		quiet(t, d.arrivals)
	})
}

func TestStalledMessageIsShownAndMayStillBeFinished(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		f.send(d, chunk("a", 1, "41 Elm apt", '+'))
		time.Sleep(stall)
		d.hears(t, "41 Elm apt")
		f.send(d, chunk("a", 11, " 2", '$'))
		d.hears(t, "41 Elm apt 2")
	})
}

func TestFailureReportAndRefusal(t *testing.T) {
	for mode, want := range map[string][]int{"": {413, 200}, "yes": {413, 200}, "partial": {413}, "no": nil} {
		synctest.Test(t, func(t *testing.T) {
			d, f := bound(t)
			c := chunk("a", 1, "help", '$')
			c.FailureReport = mode
			for _, status := range []int{413, 200} {
				f.send(d, c)
				d.hears(t, "help").respond(status)
			}
			f.gets(want...)
			quiet(t, f.frames)
		})
	}
}

func TestBadRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		ours := "To-Path: " + d.Path() + "\r\nFrom-Path: " + farPath + "\r\n"
		secure := strings.Replace(ours, d.Path(), open(d.hub, loopback, true).Path(), 1)
		for head, want := range map[string][]int{
			"SEND\r\n" + paths: {481}, "SEND\r\n" + secure: {481}, "NICKNAME\r\n" + ours: {501},
			"SEND\r\n" + ours + "Byte-Range: x\r\n": {400}, "SEND\r\n": {400},
			"REPORT\r\n" + paths: nil, "REPORT\r\n" + ours + "x\r\n": nil, "200 OK\r\n" + ours: nil,
		} {
			f.write([]byte("MSRP t001 " + head + "-------t001$\r\n"))
			f.gets(want...)
			quiet(t, f.frames)
		}
	})
}

func TestAPictureCostsOnlyItself(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		f.send(d, chunk("a", 1, strings.Repeat("x", 2<<20), '+'))
		a := d.hears(t, strings.Repeat("x", MaxContent))
		a.respond(200)
		f.send(d, chunk("a", 2<<20+1, "x", '$'))
		f.send(d, chunk("b", 1, "help", '$'))
		d.hears(t, "help").respond(200)
		f.gets(413, 413, 200)
		if left := d.Close(); !a.Cut || left != nil {
			t.Errorf("cut is %v, and %d are unfinished", a.Cut, len(left))
		}
	})
}

func TestAFloodIsRefusedForItsOwnSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		for i := range MaxHeld + 1 {
			f.send(d, chunk(fmt.Sprint(i), 1, "x", '$'))
		}
		f.gets(413)
		other := open(d.hub, loopback, false)
		f.send(other, chunk("0", 1, "help", '$'))
		other.hears(t, "help").respond(200)
		f.gets(200)
	})
}

func TestRawAndGuard(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		raw := make(chan string, 9)
		h := newHub(t, Config{
			Raw:   func(_ netip.AddrPort, frame []byte) { raw <- string(frame) },
			Guard: func(work func()) bool { defer func() { _ = recover() }(); work(); return true },
		})
		d := desk{Session: h.Open(loopback, false, func(Message, func(int)) { panic("a bug") })}
		f := newFar(t, pipe(t, h)).bind(d)
		f.write([]byte(streams[0].in))
		expect(t, raw, streams[0].in)
		f.send(d, chunk("a", 1, "help", '$'))
		f.gets(481, 413)
		f.bind(d)
	})
}

func TestFloodIsNotKeptAndOtherSessionsAre(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kept := 0
		h := newHub(t, Config{Raw: func(netip.AddrPort, []byte) { kept++ }})
		flooded, other := h.Open(loopback, false, nil), h.Open(loopback, false, nil)
		for range 10_000 {
			h.keep(&connection{}, flooded, chunk("a", 1, "x", '$'))
		}
		if h.keep(&connection{}, other, chunk("a", 1, "help", '$')); kept != 1024+1 {
			t.Errorf("%d frames were kept", kept)
		}
	})
}
