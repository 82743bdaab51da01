// Package progress tells a person at a terminal how far long work has come.
// In a pipe or a file it writes nothing.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/mattn/go-isatty"
)

const (
	// Work that ends within patience is never drawn, so that it does not flicker.
	patience = 500 * time.Millisecond
	interval = 200 * time.Millisecond
	// A line that wraps cannot be drawn over, so the label is cut to fit 80 columns.
	maxLabel = 60
)

// Show keeps one line on w up to date until stop is called, which clears it
// and may be called again. With a total the line gives a percentage; a total
// of 0 means unknown, and done is then shown as a count of bytes. done is
// called from another goroutine.
func Show(w io.Writer, label string, done func() int64, total int64) (stop func()) {
	if f, ok := w.(*os.File); !ok || !isatty.IsTerminal(f.Fd()) {
		return func() {}
	}
	return draw(w, label, done, total)
}

func draw(w io.Writer, label string, done func() int64, total int64) (stop func()) {
	quit, cleared := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(cleared)
		// Spaces do the erasing, since old Windows consoles know no escape sequences.
		width := 0
		for wait := patience; ; wait = interval {
			select {
			case <-time.After(wait):
				line := fmt.Sprintf("%.*s %s", maxLabel, label, amount(done(), total))
				width = max(width, utf8.RuneCountInString(line))
				_, _ = fmt.Fprintf(w, "\r%-*s", width, line)
			case <-quit:
				if width > 0 {
					_, _ = fmt.Fprintf(w, "\r%s\r", strings.Repeat(" ", width))
				}
				return
			}
		}
	}()
	return sync.OnceFunc(func() {
		close(quit)
		<-cleared
	})
}

func amount(done, total int64) string {
	switch {
	case total > 0:
		return fmt.Sprintf("%d%%", 100*min(done, total)/total)
	case done < 1e6:
		return fmt.Sprintf("%d bytes", done)
	default:
		return fmt.Sprintf("%.1f MB", float64(done)/1e6)
	}
}
