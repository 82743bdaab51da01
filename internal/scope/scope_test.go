package scope

import (
	"bytes"
	"testing"
	"time"

	"spillway/ali"
)

func TestOnlyTheLatestIsKept(t *testing.T) {
	s, at := &Scope{}, time.Now()
	s.Frame(at, ali.Frame{Type: '1', Position: "01", Text: "(303) 555-0175"})
	for range 100 {
		s.Frame(at, ali.Frame{Type: ali.TypeHeartbeat})
		s.Bytes(at, false, bytes.Repeat([]byte{'x'}, 1000))
	}
	if v := s.View(ali.Layouts()); len(v.Frames) != maxOthers+1 || v.Frames[0].Type != "spill" || v.Frames[maxOthers].Number != 101 || len(v.Bursts[0].Hex) != 2*maxBytes {
		t.Errorf("%d frames, and the first is %+v", len(v.Frames), v.Frames[0])
	}

	s.Bytes(at, true, []byte{ali.ACK})
	s.Bytes(at, false, []byte{2})
	s.Bytes(at.Add(pause), false, []byte{'H'})
	s.Bytes(at.Add(3*pause), false, []byte{3})
	if b := s.View(ali.Layouts()).Bursts; len(b) != 3 || !b[0].Sent || b[0].Hex+" "+b[1].Hex+" "+b[2].Hex != "06 0248 03" {
		t.Errorf("%+v", b)
	}
}
