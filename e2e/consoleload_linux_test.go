package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

// crowdedCall is the spill of one of many calls that are up at once.
func crowdedCall(i int, uncertaintyM float64) []byte {
	area := 300 + i/100*2
	return spill("11", sim.PhaseII(fmt.Sprintf("%d55501%02d", area, i%100), fmt.Sprintf("%d51101%02d", area, i%100), 38.934, -104.7188, uncertaintyM))
}

func TestConsoleKeepsFocusAndTypingAmong500Calls(t *testing.T) {
	cpe := newCable(t)
	d := start(t, withTown(t, cpe)+sipSettings)
	x := d.texts(sim.TextCentre{})
	x.opensWith("help")
	b := d.browse("http")
	b.clicks(".board", "help")
	b.clicks(".composer .line", "")
	for i := range 500 {
		if cpe.send(crowdedCall(i, 10)); i%50 == 0 {
			b.types(fmt.Sprint(i / 50))
		}
	}
	b.sees(".board h2", "Active 501")
	b.hasFocusOn("#reply")

	b.types(kb.Escape + kb.End + kb.ArrowUp)
	b.sees("a.row:focus", "308-555-0198")
	d.replies(202, "/v1/calls/"+d.calls()[499].ID+"/observations", `{"line": "hung_up"}`) // it moves to the top
	b.sees("a.row.callbacks:focus", "308-555-0198")
	b.types(kb.Enter)
	b.sees("#call h2", "308-555-0198")
	b.clicks(".board", "help")
	b.finds(`document.getElementById("reply")?.value`, "0123456789")

	// The page's clock stands still, so that the click comes "just after" the list moves, however slow the machine.
	b.eval(`{ const now = Date.now(); Date.now = () => now }`)
	at := evaluate[[]float64](b, `{ const box = document.querySelectorAll("a.row")[3].getBoundingClientRect(); [box.x + 50, box.y + 10] }`)
	meant := b.text("a.row:nth-of-type(4) .number")
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at[0], at[1]))
	d.replies(202, "/v1/calls/"+d.calls()[400].ID+"/observations", `{"line": "hung_up"}`)
	b.sees(".board h2", "Callbacks due 2")
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.sees("#call h2", meant)
}

// TestConsolePassesAxe holds each view, in both themes, to the rules of WCAG 2.2 AA that a program can check.
func TestConsolePassesAxe(t *testing.T) {
	axe, err := os.ReadFile("../internal/console/node_modules/axe-core/axe.min.js")
	if err != nil {
		peer.Missing(t, `axe-core, from "npm ci" in internal/console,`, "npm")
	}
	cpe := newCable(t)
	d := start(t, withTown(t, cpe)+sipSettings+`text: {presets: [{name: where, text: Where}]}`)
	x := d.texts(sim.TextCentre{})
	x.opensWith("help")
	cpe.send(spill("11", sim.PhaseI("9115550181", "3035110179")))
	cpe.send(crowdedCall(0, 8))
	d.replies(202, "/v1/calls/"+d.calls()[2].ID+"/observations", `{"line": "hung_up"}`)
	b := d.browse("http")
	b.eval(string(axe))
	passes := func(view string) {
		t.Helper()
		for _, theme := range []string{"dark", "light"} {
			b.eval(`import("/console/state.js").then(m => m.prefer({theme: %q}))`, theme)
			b.finds("document.documentElement.dataset.theme", theme)
			faults := evaluate[[]string](b, `axe.run({preload: false, runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]}).then(
				r => r.violations.flatMap(v => v.nodes.map(n => v.id + ": " + n.html.slice(0, 120) + " " + n.failureSummary)))`)
			if len(faults) > 0 {
				t.Errorf("%s, %s:\n%s", view, theme, strings.Join(faults, "\n"))
			}
		}
	}
	for _, step := range [][3]string{
		{".board", "help", "Conversation"}, {".board", "911-555", "Cannot be called back"}, {".board", "300-555", "Callback due"},
		{"header", "Search", "3 calls"}, {"header", "Lines", "Outputs"}, {".lines", "Watch", "BCC"}, {"header", "Settings", "Colours"},
	} {
		b.clicks(step[0], step[1])
		b.sees("body", step[2])
		passes(step[1])
	}

	b.types(kb.Escape)
	b.clicks("header", "Calls")
	b.clicks(".board", "300-555")
	b.do(chromedp.EmulateViewport(320, 600)) // 400 % of a laptop
	b.finds(`[document.documentElement, document.getElementById("call")].some(e => e.scrollWidth > e.clientWidth)`, "false")
}

// BenchmarkConsole times a spill's first byte to the frame that shows it, and each frame of a scroll beside 20 rebids a second.
func BenchmarkConsole(b *testing.B) {
	for _, calls := range []int{1, 500} {
		b.Run(fmt.Sprint(calls, " calls"), func(b *testing.B) {
			cpe := newCable(b)
			d := start(b, withTown(b, cpe))
			for i := range calls {
				cpe.send(crowdedCall(i, 10))
			}
			page, times := d.browse("http"), &timings{}
			page.clicks(".board", "300-555-0100")
			for i := 0; b.Loop(); i++ {
				page.eval(`window.shown = new Promise(done => new MutationObserver((_, watcher) => {
					if (document.querySelector(".glance").textContent.includes("±%d m")) { watcher.disconnect(); setTimeout(() => done(Date.now())); }
				}).observe(document.body, {subtree: true, characterData: true, childList: true}))`, 11+i%900)
				began := time.Now()
				cpe.send(crowdedCall(0, float64(11+i%900)))
				times.add("shown", time.UnixMilli(evaluate[int64](page, "shown")).Sub(began))
			}

			page.eval(`window.scrolled = (async () => {
				const gaps = [], board = document.querySelector(".board");
				for (let last = await new Promise(requestAnimationFrame); gaps.length < 600; board.scrollTop += 40) {
					gaps.push(-last + (last = await new Promise(requestAnimationFrame)));
				}
				return gaps;
			})()`)
			for i := range 200 {
				cpe.send(crowdedCall(i%calls, float64(20+i)))
				time.Sleep(50 * time.Millisecond)
			}
			for _, ms := range evaluate[[]float64](page, "scrolled") {
				times.add("frame", time.Duration(ms*float64(time.Millisecond)))
			}
			times.report(b)
		})
	}
}
