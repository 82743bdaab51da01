package rtt

import (
	"bytes"
	"fmt"
	"testing"
)

// Payload type 98 is 62, or e2 with the flag. Ages of 600 and 300, shifted past the length, are 096000 and 04b000.
var payloads = map[string]string{
	"\x62hi":                 `[98 0 "hi"]`,
	"\xe2\x04\xb0\x01\x62a":  `[98 300 "a"][98 0 ""]`,
	"\xe2\xff\xfc\x00\x62z":  `[98 16383 ""][98 0 "z"]`,
	"":                       "",
	"\xe2\x04":               "",
	"\xe2\x04\xb0\x00":       "",
	"\xe2\x04\xb0\x02\x62a":  "",
	"\xe2\x04\xb1\x00\x62ab": "",

	"\xe2\x09\x60\x02\xe2\x04\xb0\x01\x62help": `[98 600 "he"][98 300 "l"][98 0 "p"]`,
}

func TestParseRed(t *testing.T) {
	for payload, want := range payloads {
		var got string
		for _, g := range parseRed([]byte(payload)) {
			got += fmt.Sprintf("[%d %d %q]", g.payloadType, g.age, g.data)
		}
		if got != want {
			t.Errorf("% x: got %s", payload, got)
		}
	}
}

func FuzzRed(f *testing.F) {
	for payload := range payloads {
		f.Add([]byte(payload))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		if blocks := parseRed(payload); blocks != nil && !bytes.Equal(marshalRed(blocks), payload) {
			t.Fatalf("written again as % x", marshalRed(blocks))
		}
	})
}

func BenchmarkParseRed(b *testing.B) {
	payload := []byte("\xe2\x09\x60\x02\xe2\x04\xb0\x01\x62help")
	for b.Loop() {
		parseRed(payload)
	}
}
