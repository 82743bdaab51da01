package tty_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"spillway/internal/peer"
	"spillway/tty"
)

// These use only the figures on which teleprinters and TTYs agree.
var peerTexts = []string{
	"E",
	"9",
	"123 MAIN ST APT 4 B",
	"I AM AT 12 PERRY",
	"HELP! YOU THERE? CALL 303 555 0142",
	`THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789 $5, (3/4): "1.5-2"; IT'S OK`,
}

func TestReadsMinimodem(t *testing.T) {
	minimodem, sox := peer.Program(t, "minimodem", "minimodem"), peer.Program(t, "sox", "sox")
	for _, text := range peerTexts {
		file := filepath.Join(t.TempDir(), "tones.wav")
		run(t, []byte(text), minimodem, "--tx", "tdd", "--file", file)
		for name, law := range map[string]fault{"mu-law": muLaw, "A-law": aLaw} {
			audio := fromBytes(run(t, nil, sox, "-D", file, "-t", "s16", "-L", "-r", "8000", "-"))
			if got := decode(law(t, nil, audio)).text(); got != text {
				t.Errorf("%s: read %q, want %q", name, got, text)
			}
		}
	}
}

func TestMinimodemReadsEncode(t *testing.T) {
	minimodem, sox := peer.Program(t, "minimodem", "minimodem"), peer.Program(t, "sox", "sox")
	for _, text := range append(peerTexts, "4410 RRQP 4410 4410") {
		file := filepath.Join(t.TempDir(), "tones.wav")
		run(t, toBytes(tty.Encode(text)), sox, "-t", "s16", "-L", "-r", "8000", "-c", "1", "-", file)
		if got := string(run(t, nil, minimodem, "--rx", "tdd", "--quiet", "--file", file)); got != text {
			t.Errorf("read %q, want %q", got, text)
		}
	}
}

func TestSpandspReadsEncode(t *testing.T) {
	gcc := peer.Program(t, "gcc", "gcc")
	if exec.Command(gcc, "-E", "-xc", "-include", "spandsp.h", os.DevNull).Run() != nil {
		peer.Missing(t, "spandsp", "libspandsp-dev")
	}
	receiver := filepath.Join(t.TempDir(), "spandsp")
	run(t, nil, gcc, "-o", receiver, filepath.Join("testdata", "spandsp.c"), "-lspandsp")
	for _, text := range append(peerTexts, "4410 RRQP 4410 4410", "1+1=2", strings.Repeat("12345", 20)) {
		if got := string(run(t, toBytes(tty.Encode(text)), receiver)); got != text {
			t.Errorf("read %q, want %q", got, text)
		}
	}
}
