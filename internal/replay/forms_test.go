package replay

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/bits"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/format"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func withParity(odd int) func(string) string {
	return func(s string) string {
		p := []byte(s)
		for i, b := range p {
			p[i] |= byte((bits.OnesCount8(b)+odd)%2) << 7
		}
		return string(p)
	}
}

func inUTF8(s string) string {
	text, _ := charmap.ISO8859_1.NewDecoder().String(s)
	return text
}

func inUTF16(s string) string {
	text, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(inUTF8(s))
	return text
}

func zipped(s string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = io.WriteString(z, s)
	_ = z.Close()
	return out.String()
}

func through(t *testing.T, debianPackage string, command ...string) func(string) string {
	t.Helper()
	return func(s string) string {
		cmd := exec.Command(peer.Program(t, command[0], debianPackage), command[1:]...)
		cmd.Stdin = strings.NewReader(s)
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
}

func captures(t *testing.T) map[string]string {
	t.Helper()
	accented := sim.House("3035550101")
	accented.Name = "MUÑOZ, JOSÉ"
	all := map[string]string{"accents": string(slices.Concat(frame("01", accented), erase("01"), frame("02", sim.House("3035550102"))))}
	for _, name := range []string{"30w.bin", "alt15.bin", "cbn40.bin", "vesta-cdr.txt"} {
		all[name] = string(readFile(t, "../../testdata/spills/"+name))
	}
	return all
}

func TestSavedFormsGiveTheSameRecords(t *testing.T) {
	const banner = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.03.09 10:00:00 =~=~=~=~=~=~=~=~=~=~=~=\r\n"
	toCRLF, spelt := replacing("\r\n", "\r\n", "\r", "\r\n", "\n", "\r\n"), replacing("\x02", "<STX>", "\x03", "<ETX>", "\r", "<CR>")
	type steps = []func(string) string
	for form, tc := range map[string]struct {
		steps steps
		skip  string // a capture to which it cannot be done
	}{
		"7E1":                           {steps{withParity(0)}, "accents"},
		"7O1":                           {steps{withParity(1)}, "accents"},
		"LF":                            {steps{replacing("\r\n", "\n", "\r", "\n")}, ""},
		"CRLF":                          {steps{toCRLF}, ""},
		"every CR to LF":                {steps{replacing("\r", "\n")}, "vesta-cdr.txt"},
		"every CR to CRLF":              {steps{replacing("\r", "\r\n")}, "vesta-cdr.txt"},
		"Notepad":                       {steps{toCRLF, replacing("\x00", " "), inUTF8, func(s string) string { return "\ufeff" + s }}, ""},
		"UTF-8":                         {steps{inUTF8}, ""},
		"UTF-16":                        {steps{inUTF16}, ""},
		"UTF-16 with CRLF":              {steps{toCRLF, inUTF16}, ""},
		"PuTTY":                         {steps{func(s string) string { return banner + s[:200] + banner + s[200:] }}, ""},
		"spelt":                         {steps{spelt}, ""},
		"spelt, a line for each":        {steps{spelt, replacing("<CR>\n", "<CR><LF>\n", "<CR>", "<CR>\n", "\n", "<LF>\n")}, "vesta-cdr.txt"},
		"every LF to CRLF":              {steps{replacing("\n", "\r\n")}, "vesta-cdr.txt"},
		"spelt, with CRLF for the eye":  {steps{spelt, replacing("<CR>", "<CR>\r\n")}, ""},
		"spelt, a line for each frame":  {steps{spelt, replacing("<STX>", "\n<STX>")}, ""},
		"control pictures":              {steps{inUTF8, replacing("\x02", "␂", "\x03", "␃", "\r", "␍")}, ""},
		"hexdump":                       {steps{through(t, "bsdextrautils", "hexdump", "-C")}, ""},
		"od":                            {steps{through(t, "coreutils", "od", "-A", "x", "-t", "x1z")}, ""},
		"all at once":                   {steps{withParity(0), through(t, "bsdextrautils", "hexdump", "-C"), toCRLF, inUTF16, zipped}, "accents"},
		"ends in a heartbeat cut short": {steps{func(s string) string { return "\x03K" + s + "\x02H" }}, "vesta-cdr.txt"},
	} {
		for name, raw := range captures(t) {
			if name == tc.skip {
				continue
			}
			saved := raw
			for _, step := range tc.steps {
				saved = step(saved)
			}
			if diff := cmp.Diff(records(t, []byte(raw)), records(t, []byte(saved))); diff != "" {
				t.Errorf("%s, %s: %.1500s", name, form, diff)
			}
		}
	}
}

func TestEditingHidesNoRealDamage(t *testing.T) {
	edited := replacing("\r\n", "\n", "\r", "\n", "18947", "18147")(captures(t)["30w.bin"])
	for i, r := range records(t, []byte(edited)) {
		if r.Location.Damaged != (i == 0) {
			t.Errorf("call %d: damaged is %v", i+1, r.Location.Damaged)
		}
	}
}

func TestFramingIsRecognised(t *testing.T) {
	for _, name := range []string{"30w.bin", "alt15.bin", "cbn40.bin"} {
		raw := captures(t)[name]
		for framing := range 8 {
			typed, placed, checked := framing&1 != 0, framing&2 != 0, framing&4 != 0
			if typed && !placed {
				continue
			}
			var framer ali.Framer
			var capture []byte
			for _, f := range framer.Append(nil, []byte(raw)) {
				if f.IsSpill() && !typed {
					f.Type = 0
				}
				if !placed {
					f.Position = ""
				}
				if capture = f.Append(capture); !checked {
					capture = capture[:len(capture)-1]
				}
			}
			want := records(t, []byte(raw))
			got := records(t, capture)
			for i := range min(len(got), len(want)) {
				if !placed { // then an erase can only mean the last call
					want[i].Position, want[i].EndReason, want[i].Revision = "", got[i].EndReason, got[i].Revision
				}
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("%s with type %v, position %v, BCC %v: %.1500s", name, typed, placed, checked, diff)
			}
		}
	}
}

func TestCDR(t *testing.T) {
	printed := captures(t)["vesta-cdr.txt"]
	want := records(t, []byte(printed))
	tell := func(all []call.Record) (lines []string) {
		for _, r := range all {
			lines = append(lines, fmt.Sprint(r.Caller, r.Location, r.Tower, r.StartedAt, r.AnsweredAt, r.EndedAt, r.Abandoned, r.Warnings))
		}
		return lines
	}

	blocks := regexp.MustCompile(`(?s).*?---\r?\n`).FindAllString(printed, -1)
	slices.Reverse(blocks)
	table := "id,message\n"
	for i, line := range strings.Split(strings.ReplaceAll(printed, "\r", ""), "\n") {
		table += fmt.Sprintf("%d,%q\n", 500+i, line)
	}
	var spills []byte
	for i, r := range want {
		spills = ali.Frame{Type: '1', Position: "01", Text: strings.ReplaceAll(r.Raw, "\n", "\r")}.Append(spills)
		if i > 0 {
			spills = append(spills, erase("01")...)
		}
	}
	for name, capture := range map[string]string{
		"printed in order of end": strings.Join(blocks, ""), "exported as CSV": table, "after its spills": string(spills) + printed,
	} {
		if diff := cmp.Diff(tell(want), tell(records(t, []byte(capture)))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

// misread is what a UART makes of bytes that were sent at another speed.
func misread(sent string, ratio float64) (got []byte) {
	level := func(at float64) byte { // in the sender's bits
		i, bit := int(at)/10, int(at)%10
		switch {
		case i >= len(sent) || bit == 9:
			return 1
		case bit == 0:
			return 0
		}
		return sent[i] >> (bit - 1) & 1
	}
	for at := 0.0; int(at) < 10*len(sent); at += 1 / (16 * ratio) {
		if level(at) == 0 {
			var b byte
			for bit := range 8 {
				b |= level(at+(float64(bit)+1.5)/ratio) << bit
			}
			got, at = append(got, b), at+9.5/ratio
		}
	}
	return got
}

func TestFileWithNoSpillsSaysWhy(t *testing.T) {
	feed := captures(t)["30w.bin"]
	for capture, want := range map[string]string{
		string(misread(feed, 4)):         "most likely too high",
		string(misread(feed, 0.25)):      "wrong speed",
		strings.Repeat("\x02H\x03K", 20): "only heartbeats",
		strings.Repeat("\x06", 20):       "the other wire",
		strings.Repeat("2026-03-09 10:00:00 modem ready id 1773050400\n", 20): "it is text",
		"login: \r\npassword: \r\n":                     "it is text",
		"PK\x03\x04\x14\x00\x00\x00\x08\x00":            "zip",
		"id,text\n9,Mar/09/26 10:00:00 EDT\n8,b\n7,c\n": "sorted by id",
	} {
		r := Replay{Config: config.Default(), Format: format.Table, Out: io.Discard, Note: func(string) {}}
		if err := r.Run([]string{"-"}, strings.NewReader(capture)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %q", capture, err, want)
		}
	}
}

func FuzzReplay(f *testing.F) {
	f.Add(frame("01", sim.House("3035550101")))
	f.Add([]byte("00000000  02 48 03 4b  |.H.K|\n*\n00000010\n"))
	f.Add([]byte("<STX>101<CR>303-555-0100\n<ETX>\n"))
	f.Add([]byte("1,a\n2,\"ALI Information\n3,c\n"))
	f.Fuzz(func(t *testing.T, capture []byte) {
		var out strings.Builder
		r := Replay{Config: config.Default(), Format: format.Table, Explain: len(capture)%2 == 0, Out: &out, Note: func(string) {}}
		_ = r.Run([]string{"-"}, bytes.NewReader(capture))
		if strings.ContainsAny(out.String(), "\x1b\x07\u009b") {
			t.Errorf("a control character reached the terminal: %q", &out)
		}
	})
}
