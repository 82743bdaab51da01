package msrp

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOutcomes(t *testing.T) {
	for script, want := range map[string][]Outcome{
		"first":                                nil,
		"first second":                         {Sent},
		"first second wait close":              {Sent},
		"first second head":                    {Sent},
		"first second tail head head bounce":   {Sent, Delivered},
		"head tail first second wait":          {Delivered},
		"first second bounce bounce head tail": {Sent, Failed},
		"refuse second head tail":              {Failed},
		"first wait second head tail":          {Failed},
		"close":                                {Failed},
	} {
		t.Run(script, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				d, f := bound(t)
				d.say(strings.Repeat("x", chunkSize) + "y")
				first, second := f.reads(strings.Repeat("x", chunkSize)), f.reads("y")
				if !first.More || !first.SuccessReport || second.More || second.Range != (Range{2049, 2049, 2049}) {
					t.Fatalf("got %q", second.raw)
				}
				report := func(status int, r Range) {
					f.send(d, Frame{Transaction: "r001", Method: "REPORT", MessageID: first.MessageID, Status: status, Range: r})
				}
				steps := map[string]func(){
					"first":  func() { f.write(first.response(200)) },
					"second": func() { f.write(second.response(200)) },
					"refuse": func() { f.write(first.response(415)) },
					"head":   func() { report(200, first.Range) },
					"tail":   func() { report(200, second.Range) },
					"bounce": func() { report(408, first.Range) },
					"wait":   func() { time.Sleep(ResponseWait) },
					"close":  func() { d.Close() },
				}
				for step := range strings.FieldsSeq(script) {
					steps[step]()
					synctest.Wait()
				}
				expect(t, d.outcomes, want...)
				quiet(t, d.outcomes)
				quiet(t, f.frames)
			})
		})
	}
}

func TestMessagesWaitForAConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := open(newHub(t, Config{}), loopback, false)
		d.say("stale")
		time.Sleep(ResponseWait)
		expect(t, d.outcomes, Failed)
		for i := range MaxQueued + 1 {
			d.say(fmt.Sprint(i))
		}
		expect(t, d.outcomes, Failed)
		f := newFar(t, pipe(t, d.hub)).bind(d)
		for i := range MaxQueued {
			f.reads(fmt.Sprint(i))
		}
		quiet(t, f.frames)
		quiet(t, d.outcomes)
	})
}

func TestNothingSentCanForgeAFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, f := bound(t)
		d.say("")
		forged := "\r\n-------" + f.reads("").Transaction + "$\r\n" + lastFrame
		d.Send("text/plain\r\n\r\nforged", []byte(forged), nil)
		f.reads(forged)
		quiet(t, f.frames)
	})
}
