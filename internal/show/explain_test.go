package show

import (
	"strings"
	"testing"

	"spillway/ali"
)

func TestAFaultCostsOneFramesExplanation(t *testing.T) {
	e := NewExplainer([]*ali.Layout{nil})
	got := string(e.Append(e.Append(nil, ali.Frame{Text: "303-555-0175"}), ali.Frame{Type: ali.TypeHeartbeat}))
	if !strings.Contains(got, "warning: a fault in Spillway") || !strings.Contains(got, "frame 2: heartbeat") {
		t.Errorf("got %s", got)
	}
}
