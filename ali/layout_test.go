package ali

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestLayoutMistakes(t *testing.T) {
	const head = "name: site\nspans:\n  - {line: 1, columns: 1-4, field: class}\n  - "
	for source, want := range map[string]string{
		"":           "empty",
		"name: site": "needs a name and spans",
		"nick: site": `line 1: unknown key "nick"`,
		"- a\n- b":   "line 1: expected the keys",
		head + "{line: 2, columns: 9-4, field: esn}":               "line 4: columns \"9-4\"",
		head + "{columns: 1-4, field: esn}":                        "line 4: a span needs a line",
		head + "{line: two, columns: 1-4, field: esn}":             "line 4: a value is of the wrong kind",
		head + "{line: 2, columns: 1-4, field: zip}":               `line 4: unknown field "zip": use one of callback`,
		head + "{line: 2, columns: 1-4}":                           "line 4: a span needs either",
		head + "{line: 2, columns: 1-4, text: TOOWIDE}":            "line 4: the text \"TOOWIDE\" is wider",
		head + "{line: 2, columns: 1-9, text: '{lat}{lon}'}":       "line 4: the fields of",
		head + "{line: 2, columns: 1-9, field: esn, when: [text]}": "line 4: when \"text\"",
		head + "{line: 2, columns: 1-9, field: pani, format: '#'}": "line 4: format \"#\"",
	} {
		if _, err := ParseLayout([]byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", source, err, want)
		}
	}
}

// anySpill draws a spill with every field that the layout has, each narrow enough for any layout.
func anySpill(t *rapid.T, l *Layout) Spill {
	text := func(f field, pattern string) string {
		if !l.has[f] {
			return ""
		}
		return rapid.StringMatching(pattern).Draw(t, fields[f].name)
	}
	measure := func(f field, most int) float64 {
		if !l.has[f] {
			return 0
		}
		return float64(rapid.IntRange(1, most).Draw(t, fields[f].name))
	}
	s := Spill{Layout: l.name, Class: rapid.SampledFrom([]string{"RESD", "BUSN", "WPH1", "WPH2", "WDL2", "VOIP"}).Draw(t, "class")}
	kind := classes[s.Class]
	s.Service, s.Callback = kind.service, text(fCallback, `[2-9]0[2-9]55501\d\d`)
	s.CompanyID, s.ESN = text(fCompany, `[A-M]{1,5}`), text(fESN, `\d{1,4}`)
	if s.Name = text(fName, `[A-Z]{2,9}, [B-DÑÉ]{1,9}`); s.Service == Wireless {
		s.Name, s.Carrier = "", s.Name
	}
	if s.Service != Wireline {
		s.PANI = text(fPANI, `[2-9]0[2-9][25]1101\d\d`)
	}
	s.Address = Address{
		HouseNumber: text(fHouseNumber, `[1-9]\d{0,5}( (1/2|A))?`),
		Street:      text(fStreet, `((N|SW) )?[A-H]{3,14}( [A-H]{1,14})?( (RD|PKWY))?( E)?`),
		Detail:      text(fDetail, `(APT \d{1,3})?`), Community: text(fCommunity, `[A-Z]{3,12}( [A-H]{3,9})?`),
		State: text(fState, `[A-Z]{2}`), Tower: kind.towerAddress,
	}
	if l.name == "30w" && s.Service == Wireless { // the callback takes its columns
		s.Address.Detail = ""
	}
	if rapid.Bool().Draw(t, "located") {
		s.Fix = Fix{
			Lat: 20 + measure(fLat, 50e6)/1e6, Lon: -60 - measure(fLon, 110e6)/1e6, Tower: kind.towerFix,
			UncertaintyM: measure(fUncertainty, 99999), ConfidencePct: measure(fConfidence, 100), AltitudeM: measure(fAltitude, 4000),
		}
	}
	s.Agencies = county
	return s
}

func TestWriteThenRead(t *testing.T) {
	closeEnough := cmp.Comparer(func(a, b float64) bool { return a-b < 1e-9 && b-a < 1e-9 })
	for _, l := range Layouts() {
		t.Run(l.name, rapid.MakeCheck(func(t *rapid.T) {
			want := anySpill(t, l)
			frames := frameAll(Frame{Type: '1', Position: "01", Text: l.Write(want)}.Append(nil))
			got := NewReader(Layouts()...).Read(frames[0])
			if diff := cmp.Diff(want, got, fieldsOnly, closeEnough); diff != "" || got.Problems != nil {
				t.Fatalf("%s\n%s\n%v", got.Text, diff, got.Problems)
			}
		}))
	}
}

func TestWriteKeepsColumnsAndFrame(t *testing.T) {
	s := meaning[mobile]
	s.Carrier, s.Address.HouseNumber = "A\x03\r\x02B 漢"+strings.Repeat("C", 40), "123456789012"
	s.Fix.UncertaintyM = 12345.678
	got := read(LayoutNamed("30w").Write(s), Intact)
	if want := "A B ?" + strings.Repeat("C", 21); got.Carrier != want {
		t.Errorf("name is %q, want %q", got.Carrier, want)
	}
	if got.Address.HouseNumber != "" || got.Fix.UncertaintyM != 12346 || got.Problems != nil {
		t.Errorf("house number %q, uncertainty %v, problems %v", got.Address.HouseNumber, got.Fix.UncertaintyM, got.Problems)
	}
}

func FuzzLayout(f *testing.F) {
	for _, l := range Layouts() {
		f.Add(l.Source(), mobile)
	}
	f.Fuzz(func(t *testing.T, source, text string) {
		l, err := ParseLayout([]byte(source))
		if err != nil {
			return
		}
		reader := NewReader(l)
		reader.Read(Frame{Text: text, Damage: NoEnd})
		if written := l.Write(reader.Read(Frame{Text: text})); strings.ContainsAny(written, "\x02\x03") {
			t.Errorf("a framing byte was written: %q", written)
		}
	})
}
