package sip

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/time/rate"

	"spillway/internal/call"
)

func TestLettersShareARevisionOnlyWhenManyAreTyped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, told := time.Now(), make(chan string, 9)
		n := &news{letters: rate.NewLimiter(0, 1)}
		n.wake = func() {
			go func() {
				for _, event := range n.collect() {
					if typing, ok := event.(call.Typing); ok {
						told <- fmt.Sprint(typing.Messages[0].Text, " ", time.Since(began))
					}
				}
			}()
		}
		for _, text := range []string{"H", "HE", "HEL", "HELP"} {
			n.post(call.Typing{Messages: []call.Message{{Text: text}}})
			time.Sleep(100 * time.Millisecond)
		}
		n.post(call.Pressed{})
		for _, want := range []string{"H 0s", "HEL 280ms", "HELP 400ms"} {
			if got := <-told; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		time.Sleep(letterWait)
	})
}
