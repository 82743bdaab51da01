package export

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/capture"
	"spillway/internal/format"
	"spillway/internal/journal"
	"spillway/internal/peer"
	"spillway/internal/replay"
	"spillway/internal/wiretap/tape"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

var (
	samples = []string{"30w.bin", "alt15.bin", "cbn40.bin", "vesta-cdr.txt"}
	epoch   = time.Date(2026, 3, 9, 14, 0, 0, 0, time.UTC)
)

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sample(t rapid.TB, name string) []byte {
	p, err := os.ReadFile("../../testdata/spills/" + name)
	must(t, err)
	return p
}

// exported returns the export of a line that was read some bytes at a time.
func exported(t rapid.TB, line []byte, read int, o Options) []byte {
	var out bytes.Buffer
	w, at := newWriter(&out, o), epoch
	for p := range slices.Chunk(line, read) {
		at = at.Add(time.Millisecond)
		w.Add(journal.Input{At: at, Bytes: p})
	}
	must(t, w.Close())
	return out.Bytes()
}

// outline replays a capture, and tells its calls with each private value replaced by its rank.
func outline(t rapid.TB, file []byte) (calls []string) {
	var out bytes.Buffer
	r := replay.Replay{Config: config.Default(), Format: format.JSONLines, Out: &out, Note: func(string) {}}
	must(t, r.Run([]string{"-"}, bytes.NewReader(file)))
	seen := []string{"", "0"}
	rank := func(value any) int {
		if !slices.Contains(seen, fmt.Sprint(value)) {
			seen = append(seen, fmt.Sprint(value))
		}
		return slices.Index(seen, fmt.Sprint(value))
	}
	for line := range bytes.Lines(out.Bytes()) {
		var c call.Record
		must(t, json.Unmarshal(line, &c))
		calls = append(calls, fmt.Sprintln(c.Kind, c.Class, c.Position, c.Abandoned, c.NotFound, c.Caller.CanCallBack,
			rank(c.Caller.Callback), rank(c.Caller.PANI), rank(c.Location.Lat), rank(c.Location.Lon), c.Location.UncertaintyM))
	}
	return calls
}

func TestExportsReplayToTheSameCalls(t *testing.T) {
	for _, name := range samples {
		line := sample(t, name)
		want := outline(t, line)
		for _, o := range []Options{{}, {Raw: true}, {Anonymise: true}, {Raw: true, Anonymise: true}} {
			o.Layouts = ali.Layouts()
			file := exported(t, line, 7, o)
			if diff := cmp.Diff(want, outline(t, file)); diff != "" || len(want) == 0 {
				t.Errorf("%s, raw %t, anonymised %t:\n%s", name, o.Raw, o.Anonymise, diff)
			}
			if o.Raw && !o.Anonymise && !bytes.Equal(file, line) {
				t.Errorf("%s: the bare bytes differ", name)
			}
		}
	}
}

// private finds the samples' names, streets, towns, numbers, house numbers and coordinates.
var private = regexp.MustCompile(`SAMPLE|RESIDENT|HERON|LARKSPUR|TAMARACK|MERIDIAN|COPPER|ALDER|SABLE|TALLIS|ACME|COUNTY|APT|HELP|c2Ft|` +
	`\b(?:303|406|605|515|800)\W*[25][15][15]|18947|19756|14166|[-+]0?(?:3[1-9]|4\d|9\d|10\d)\.\d{4}`)

func TestNothingPrivateSurvives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := sample(t, rapid.SampledFrom(samples).Draw(t, "sample"))
		for range rapid.IntRange(0, 20).Draw(t, "faults") {
			at := rapid.IntRange(0, len(line)).Draw(t, "at")
			end := min(at+rapid.IntRange(0, 30).Draw(t, "lost"), len(line))
			line = slices.Replace(line, at, end, rapid.SliceOfN(rapid.SampledFrom([]byte("\x02\x03\r\n 7A\xe9")), 0, 3).Draw(t, "noise")...)
		}
		o := Options{Raw: true, Anonymise: true}
		if rapid.Bool().Draw(t, "known layout") {
			o.Layouts = ali.Layouts()
		}
		out := exported(t, line, rapid.IntRange(1, 500).Draw(t, "read"), o)
		if !private.Match(line) || private.Match(out) {
			t.Fatalf("%q survives in\n%q", private.Find(out), out)
		}
		if o.Layouts == nil && len(out) != len(line) {
			t.Fatalf("%d bytes became %d", len(line), len(out))
		}
	})
}

func TestFramingIsKept(t *testing.T) {
	framing := strings.NewReplacer("<", "\x02", ">", "\x03")
	for line, want := range map[string]string{
		"<101\rJO DOE 303-555-0116>\r\n<102\rRESD>\r\n": "<101\r       290-555-0100>\r\n<102\rRESD>\r\n",
		"ALI, ANI COIN CO\r0116 COIN\r":                 "                \r     COIN\r",
		"<H>K<E01>G":                                    "<H>K<E01>G",
		"<101\rWPH2 JO>!":                               "<101\rWPH2   >#",
		"LAT:+38.1234 X-104.123456":                     "LAT:+30.0001 X-060.000100",
	} {
		got := exported(t, []byte(framing.Replace(line)), 1, Options{Raw: true, Anonymise: true})
		if string(got) != framing.Replace(want) {
			t.Errorf("%q became %q, want %q", line, got, want)
		}
	}
}

func TestNumbersKeepTheirNature(t *testing.T) {
	var a aliases
	for _, pair := range [][2]string{
		{"2905550100", "2905550101"}, {"3035550116", "2905550102"}, {"2905550100", "2905550101"},
		{"3032110177", "2905110100"}, {"9115550181", "9115550100"}, {"3039110123", "2909110100"},
		{"3039114567", "2909111100"}, {"9110123", "9110101"}, {"0000000000", "0000000000"},
	} {
		if got := a.number(pair[0]); got != pair[1] {
			t.Errorf("%s became %s, want %s", pair[0], got, pair[1])
		}
	}
	for n := range 2 * maxAliases {
		if alias := a.number(fmt.Sprint(3035200000 + n)); !call.Dialable(alias) || alias[3:8] != "55501" {
			t.Fatalf("an alias is %s", alias)
		}
	}
	if n := len(a.kinds["55501"].serial); n > maxAliases {
		t.Errorf("%d numbers are remembered", n)
	}
}

func TestConnectionsAndTimes(t *testing.T) {
	var out bytes.Buffer
	w := newWriter(&out, Options{})
	for i, p := range []string{"\x02H", "\x02E0", "\x03K", "1\x03G"} {
		w.Add(journal.Input{At: epoch.Add(time.Duration(i) * time.Second), Peer: fmt.Sprint(i % 2), Bytes: []byte(p)})
	}
	must(t, w.Close())
	f, err := capture.Open("-", &out)
	must(t, err)
	var got []string
	must(t, tape.Play(f, func(p tape.Piece) error {
		got = append(got, fmt.Sprint(p.At.Sub(epoch), string(p.Bytes)))
		return nil
	}))
	if want := []string{"2s\x02H\x03K", "3s\x02E01\x03G"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParseTime(t *testing.T) {
	now := epoch.In(time.FixedZone("MST", -7*3600))
	for text, ago := range map[string]time.Duration{"90m": 90 * time.Minute, "2026-03-09": 7 * time.Hour, "2026-03-09 06:00": time.Hour, "2026-03-09T12:00:00Z": 2 * time.Hour} {
		if got, err := ParseTime(text, now); err != nil || now.Sub(got) != ago {
			t.Errorf("%s is %v (%v)", text, got, err)
		}
	}
}
