package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/chromedp/chromedp"

	"spillway/internal/peer"
)

// browser is Chromium on a daemon's console. Tests with one are not parallel: it would starve the others' audio.
type browser struct {
	*daemon
	ctx context.Context
}

// browse opens the console at a laptop's size. A script's error, or a breach of the content security policy, fails the test.
func (d *daemon) browse(scheme string) browser {
	d.Helper()
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(peer.Program(d, "chromium", "chromium")), chromedp.WindowSize(1366, 768), chromedp.IgnoreCertErrors, chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.Flag("mute-audio", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), // as on a closed network
		chromedp.ModifyCmdFunc(func(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }),
	})
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for m, err := range messages {
			if err == nil && m.Source != "network" && (m.IsException() || m.Type == "error") {
				d.Errorf("the page says: %v", m)
			}
		}
	}()
	d.Cleanup(func() { closeTab(); stop(); <-heard })
	b := browser{d, ctx}
	b.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(scheme+"://"+d.address["http"]+"/"))
	// No test can listen, so each tone's notes are written down as it is played.
	b.eval(`{ const set = AudioParam.prototype.setValueAtTime; window.notes = [];
		AudioParam.prototype.setValueAtTime = function (value, at) { notes.push(value); return set.call(this, value, at); } }`)
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	must(b, chromedp.Do(b.ctx, actions...))
}

func evaluate[T any](b browser, script string, args ...any) T {
	b.Helper()
	if len(args) > 0 {
		script = fmt.Sprintf(script, args...)
	}
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	must(b, err)
	return value
}

func (b browser) eval(script string, args ...any) {
	b.Helper()
	evaluate[bool](b, script+"; true", args...)
}

// finds waits until an expression has a value.
func (b browser) finds(expression, want string) {
	b.Helper()
	eventually(b, func() string {
		got := evaluate[string](b, "(async () => String("+expression+"))()")
		return unless(got == want, "%s is %q, want %q", expression, got, want)
	})
}

func (b browser) text(selector string) string {
	b.Helper()
	return evaluate[string](b, `[...document.querySelectorAll(%q)].map(e => e.textContent).join(" | ").replace(/\s+/g, " ")`, selector)
}

// sees waits until some elements have these phrases, in order. One that begins with ! must be absent.
func (b browser) sees(selector string, phrases ...string) {
	b.Helper()
	eventually(b, func() string {
		all := b.text(selector)
		rest := all
		for _, phrase := range phrases {
			absent, isAbsent := strings.CutPrefix(phrase, "!")
			found := !strings.Contains(all, absent)
			if !isAbsent {
				_, rest, found = strings.Cut(rest, phrase)
			}
			if !found {
				return fmt.Sprintf("%s has %q, want %q", selector, all, phrases)
			}
		}
		return ""
	})
}

// clicks presses the mouse on the first usable control within some elements whose text has the label.
func (b browser) clicks(within, label string) {
	b.Helper()
	var at []float64
	eventually(b, func() string {
		at = evaluate[[]float64](b, `(async () => {
			const control = [...document.querySelectorAll(%q + " :is(a, button, summary, input, textarea):not([aria-disabled])")].find(e => e.textContent.includes(%q));
			control?.scrollIntoView({block: "nearest"});
			await new Promise(r => requestAnimationFrame(() => setTimeout(r)));
			const box = control?.getBoundingClientRect();
			return control?.isConnected ? [box.x + box.width / 2, box.y + box.height / 2] : [];
		})()`, within, label)
		return unless(len(at) == 2, "%s has no %q, only: %s", within, label, b.text(within))
	})
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b browser) types(keys string) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// hasFocusOn waits until the focus is on an element that fits a selector.
func (b browser) hasFocusOn(selector string) {
	b.Helper()
	b.finds(fmt.Sprintf("document.activeElement.matches(%q) || document.activeElement.outerHTML.slice(0, 150)", selector), "true")
}
