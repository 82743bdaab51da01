package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestLine(t *testing.T) {
	for _, tt := range []struct {
		name        string
		done, total int64
		lasts       time.Duration
		want        string
	}{
		{"short work", 1, 2, 499 * time.Millisecond, ""},
		{"a share", 1, 4, 800 * time.Millisecond, "\rfile 25%\rfile 25%\r        \r"},
		{"a file that grew", 9, 4, 600 * time.Millisecond, "\rfile 100%\r         \r"},
		{"no total", 2_500_000, 0, 600 * time.Millisecond, "\rfile 2.5 MB\r           \r"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var screen strings.Builder
				stop := draw(&screen, "file", func() int64 { return tt.done }, tt.total)
				time.Sleep(tt.lasts)
				stop()
				stop()
				if got := screen.String(); got != tt.want {
					t.Errorf("drew %q, want %q", got, tt.want)
				}
			})
		})
	}
}

func TestNothingInAPipe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var pipe strings.Builder
		stop := Show(&pipe, "file", func() int64 { return 1 }, 2)
		time.Sleep(time.Minute)
		stop()
		if pipe.Len() > 0 {
			t.Errorf("wrote %q", pipe.String())
		}
	})
}
