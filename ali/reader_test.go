package ali

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const house = "(303) 555-0116 RESD 03/09 10:00\r" +
	"SAMPLE, RESIDENT            \r" +
	"     18947       P#303-555-0116\r" +
	"W  HERON POINT DR        \r" +
	"                    \r" +
	"APT 4B                261 00311\r" +
	"CO ALDER FLATS                 \r" +
	"                  TEL=ACME \r" +
	"                               \r" +
	"PSAP=TEST--COUNTY\rCOUNTY SO\r\nCOUNTY FD\r\n\r\nCOUNTY EMS      "

const mobile = "(303) 511-0177 WPH2 03/09 10:02\r" +
	"ACME WIRELESS               \r" +
	"     19756       P#303-511-0177\r" +
	"   LARKSPUR LN           \r" +
	"                    \r" +
	"CALLBK=(303)555-0175  261 00311\r" +
	"CO PORT MERIDIAN               \r" +
	"                  TEL=ACME \r" +
	"+37.734030  -106.658851     12 \r" +
	"PSAP=TEST--COUNTY\rCOUNTY SO\r\nCOUNTY FD\r\nCOUNTY EMS      "

var sevenLines, _, _ = strings.Cut(house, "                  TEL=")

var county = []Agency{{Role: "police", Name: "COUNTY SO"}, {Role: "fire", Name: "COUNTY FD"}, {Role: "ems", Name: "COUNTY EMS"}}

var meaning = map[string]Spill{
	house: {
		Layout: "30w", Class: "RESD", Service: Wireline, Callback: "3035550116", Name: "SAMPLE, RESIDENT", CompanyID: "ACME", ESN: "00311",
		Address: Address{HouseNumber: "18947", Street: "W HERON POINT DR", Detail: "APT 4B", Community: "ALDER FLATS", State: "CO"},
		PSAP:    "TEST--COUNTY", Agencies: county,
	},
	mobile: {
		Layout: "30w", Class: "WPH2", Service: Wireless, Callback: "3035550175", PANI: "3035110177", Carrier: "ACME WIRELESS", CompanyID: "ACME", ESN: "00311",
		Address: Address{HouseNumber: "19756", Street: "LARKSPUR LN", Community: "PORT MERIDIAN", State: "CO", Tower: true},
		Fix:     Fix{Lat: 37.73403, Lon: -106.658851, UncertaintyM: 12},
		PSAP:    "TEST--COUNTY", Agencies: county,
	},
}

var fieldsOnly = cmpopts.IgnoreFields(Spill{}, "Text", "Problems", "Stamp", "Misfit")

func read(text string, damage Damage) Spill {
	return NewReader(Layouts()...).Read(Frame{Text: text, Damage: damage})
}

func TestRead30w(t *testing.T) {
	const street = "W  HERON POINT DR        \r                    "
	for name, tc := range map[string]struct {
		text    string
		edits   []string
		want    func(*Spill)
		problem string
	}{
		"wireline": {text: house},
		"Phase II": {text: mobile},
		"CRLF":     {text: mobile, edits: []string{"\r\n", "\r\n", "\r", "\r\n"}},
		"LF, and no trailing spaces": {text: house, edits: []string{
			"RESIDENT            \r", "RESIDENT\n", street, "W  HERON POINT DR\n", "\r\n", "\n", "\r", "\n"}},
		"house number flush left": {text: house, edits: []string{"     18947", "18947     "}},
		"house suffix":            {house, []string{"18947     ", "18947 1/2 "}, func(s *Spill) { s.Address.HouseNumber = "18947 1/2" }, ""},
		"street wraps mid-word": {house, []string{street, "   MOUNT MERIDIAN CONSERV\rANCY PKWY"},
			func(s *Spill) { s.Address.Street = "MOUNT MERIDIAN CONSERVANCY PKWY" }, ""},
		"street wraps after a space that was trimmed": {house, []string{street, "   MOUNT MERIDIAN SUMMIT\rPKWY"},
			func(s *Spill) { s.Address.Street = "MOUNT MERIDIAN SUMMIT PKWY" }, ""},
		"street wraps before a space": {house, []string{street, "   MOUNT MERIDIAN SUMMITS\r PKWY"},
			func(s *Spill) { s.Address.Street = "MOUNT MERIDIAN SUMMITS PKWY" }, ""},
		"a street that only sounds like a placeholder": {house, []string{"W  HERON POINT DR", "   WIRELESS WAY  "},
			func(s *Spill) { s.Address.Street = "WIRELESS WAY" }, ""},
		"Latin-1 name":        {house, []string{"SAMPLE,", "MU\xd1OZ, "}, func(s *Spill) { s.Name = "MUÑOZ, RESIDENT" }, ""},
		"business":            {house, []string{"P#303-555-0116", "P#303-555-0100"}, func(s *Spill) { s.Pilot = "3035550100" }, ""},
		"one-character class": {house, []string{"RESD", "1   "}, func(s *Spill) { s.Class = "1" }, ""},
		"short form": {sevenLines + "COUNTY SO   COUNTY FIRE DISTRICT 4", nil, func(s *Spill) {
			s.CompanyID, s.PSAP, s.Agencies = "", "", []Agency{{Name: "COUNTY SO COUNTY FIRE DISTRICT 4"}}
		}, ""},
		"ANI failure": {house, []string{"(303) 555-0116", "(303) 911-0042", "303-555-0116", "   -   -    "},
			func(s *Spill) { s.Callback = "3039110042" }, "no real number"},
		"no record found": {house, []string{"W  HERON POINT DR ", "   NO RECORD FOUND"},
			func(s *Spill) { s.NotFound, s.Address = true, Address{} }, "no record"},

		"no record found, beside a default address": {house, []string{"SAMPLE, RESIDENT", "NO RECORD FOUND "},
			func(s *Spill) { s.NotFound, s.Name, s.Address = true, "", Address{} }, "no record"},

		"Phase I":               {mobile, []string{"WPH2", "WPH1"}, func(s *Spill) { s.Class, s.Fix.Tower = "WPH1", true }, ""},
		"WRLS with coordinates": {mobile, []string{"WPH2", "WRLS"}, func(s *Spill) { s.Class, s.Fix.Tower = "WRLS", true }, ""},
		"dispatchable wireless": {mobile, []string{"WPH2", "WDL2"}, func(s *Spill) { s.Class, s.Address.Tower = "WDL2", false }, ""},
		"padded latitude":       {text: mobile, edits: []string{"+37.734030 ", "+037.734030"}},
		"unknown uncertainty":   {mobile, []string{"     12", "      0"}, func(s *Spill) { s.Fix.UncertaintyM = 0 }, ""},
		"zero coordinates":      {mobile, []string{"+37.734030  -106.658851", "+00.000000  +000.000000"}, func(s *Spill) { s.Fix = Fix{} }, ""},
		"unsigned longitude":    {mobile, []string{"-106.", " 106."}, nil, "minus sign"},
		"swapped coordinates":   {mobile, []string{"+37.734030  -106.658851", "-106.658851 +37.734030 "}, nil, "swapped"},
		"absurd coordinates":    {mobile, []string{"+37.7", "+97.7"}, func(s *Spill) { s.Fix = Fix{} }, "not in North America"},
		"empty callback":        {mobile, []string{"(303)555-0175", "(   )   -    "}, func(s *Spill) { s.Callback = "" }, ""},
		"pANI as callback":      {mobile, []string{"555-0175", "511-0177"}, func(s *Spill) { s.Callback = "" }, ""},
		"tower with a sector": {mobile, []string{"     19756", "          ", "LARKSPUR LN           ", "12 Mesa Rd - NE Sector"},
			func(s *Spill) { s.Address.HouseNumber, s.Address.Street = "", "12 Mesa Rd - NE Sector" }, ""},
		"an unknown class with a pANI is not the caller's place": {mobile, []string{"WPH2", "XYZ9"},
			func(s *Spill) { s.Class, s.Service, s.Fix.Tower = "XYZ9", "", true }, "not known"},
		"an unknown class on a fixed line": {house, []string{"RESD", "XYZ9"}, func(s *Spill) { s.Class, s.Service = "XYZ9", "" }, "not known"},

		"VoIP": {house, []string{"RESD", "VoIP", "P#303-555-0116", "P#303-211-0194"},
			func(s *Spill) { s.Class, s.Service, s.PANI = "VOIP", VoIP, "3032110194" }, ""},
		"VoIP with no caller data": {house, []string{"RESD", "VOIP", street, "   VOIP NOMADIC CALL XY O\rNLY"}, func(s *Spill) {
			s.Class, s.Service, s.Callback, s.PANI = "VOIP", VoIP, "", "3035550116"
			s.Name, s.Carrier, s.Address = "", s.Name, Address{}
		}, "no address"},

		"a line that lost a byte is not read":    {house, []string{"     18947 ", "     1847 "}, func(s *Spill) { s.Address.HouseNumber = "" }, "line 3"},
		"a coordinate over its edge is not read": {mobile, []string{"+37.734030  -", "+37.734030   -"}, func(s *Spill) { s.Fix = Fix{} }, "line 9"},
		"a letter in a coordinate":               {mobile, []string{"734030", "7E4030"}, func(s *Spill) { s.Fix = Fix{} }, "line 9"},
	} {
		t.Run(name, func(t *testing.T) {
			want, known := meaning[tc.text]
			if !known {
				want = meaning[house]
			}
			if tc.want != nil {
				tc.want(&want)
			}
			got := read(strings.NewReplacer(tc.edits...).Replace(tc.text), Intact)
			if diff := cmp.Diff(want, got, fieldsOnly); diff != "" {
				t.Error(diff)
			}
			if problems := strings.Join(got.Problems, "\n"); !strings.Contains(problems, tc.problem) || tc.problem == "" && problems != "" {
				t.Errorf("problems are %q, want %q", problems, tc.problem)
			}
		})
	}
}

// checkNothingWrong fails if a spill has a vital value other than the true one. It may lack any.
func checkNothingWrong(t *testing.T, what string, got, truth Spill) {
	t.Helper()
	for name, pair := range map[string][2]any{
		"callback": {got.Callback, truth.Callback}, "pANI": {got.PANI, truth.PANI}, "ESN": {got.ESN, truth.ESN},
		"house number": {got.Address.HouseNumber, truth.Address.HouseNumber}, "street": {got.Address.Street, truth.Address.Street},
		"community": {got.Address.Community, truth.Address.Community},
		"latitude":  {got.Fix.Lat, truth.Fix.Lat}, "longitude": {got.Fix.Lon, truth.Fix.Lon}, "uncertainty": {got.Fix.UncertaintyM, truth.Fix.UncertaintyM},
	} {
		if pair[0] != pair[1] && pair[0] != "" && pair[0] != 0.0 {
			t.Errorf("%s: %s is %v, not %v", what, name, pair[0], pair[1])
		}
	}
	if got.Address.Street != "" && truth.Address.Tower && !got.Address.Tower || got.Fix.Known() && truth.Fix.Tower && !got.Fix.Tower {
		t.Errorf("%s: the tower passes for the caller", what)
	}
}

func TestCutSpillGivesNoHalfValue(t *testing.T) {
	wrapped := strings.Replace(house, "W  HERON POINT DR        \r         ", "   MOUNT MERIDIAN CONSERV\rANCY PKWY", 1)
	texts := []string{house, mobile, wrapped, strings.ReplaceAll(mobile, "511-0177", "555-0109")}
	for _, l := range Layouts() {
		s := meaning[house]
		s.Stamp = time.Date(2026, 3, 9, 10, 15, 24, 0, time.UTC)
		texts = append(texts, l.Write(s), l.Write(meaning[mobile]))
	}
	for _, text := range texts {
		truth := read(text, Intact)
		for n := range len(text) {
			checkNothingWrong(t, "cut after "+text[max(n-12, 0):n], read(text[:n], NoEnd), truth)
			checkNothingWrong(t, "starts at "+text[n:min(n+12, len(text))], read(text[n:], NoStart), truth)
		}
	}
	if got := read(sevenLines, NoEnd); got.Address != meaning[house].Address {
		t.Errorf("a frame cut after its address gives %+v", got.Address)
	}
	if got := read(mobile[70:], NoStart); got.Callback != "3035550175" || got.Fix.Lat != 37.73403 || !got.Inferred {
		t.Errorf("the tail of a frame gives %+v", got)
	}
}

func TestShiftedSpillGivesNoWrongField(t *testing.T) {
	for _, text := range []string{house, mobile} {
		lines := appendLines(nil, text)
		for name, shifted := range map[string]string{
			"indented":       " " + strings.Join(lines, "\r "),
			"an extra line":  strings.Join(lines[:3], "\r") + "\rREMARK\r" + strings.Join(lines[3:], "\r"),
			"a missing line": strings.Join(lines[:4], "\r") + "\r" + strings.Join(lines[5:], "\r"),
			"double-spaced":  strings.Join(lines, "\r\r"),
			"on one line":    strings.Join(lines, " "),
		} {
			got := read(shifted, Intact)
			checkNothingWrong(t, name, got, meaning[text])
			if !got.Inferred || got.Address != (Address{}) || got.Callback == "" {
				t.Errorf("%s: want an inferred callback and no address, got %+v", name, got)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(house, uint8(Intact))
	f.Add(mobile, uint8(BadCheck))
	f.Add("CBN 303-555-0100 LAT:+38.5000 LON:-104.5000 COF:12", uint8(NoStart))
	f.Fuzz(func(t *testing.T, text string, damage uint8) {
		s := read(text, Damage(damage%uint8(TooLong+1)))
		if s.Inferred && s.Address != (Address{}) {
			t.Errorf("an address was guessed: %+v", s.Address)
		}
		if s.Fix.Known() && !served(s.Fix.Lat, s.Fix.Lon) {
			t.Errorf("impossible fix %+v", s.Fix)
		}
		if all := s.Name + s.Carrier + s.Address.Street + s.Address.Detail + s.Class; !utf8.ValidString(all+s.Text) || strings.ContainsAny(all, "\x1b\r\n\x00") {
			t.Errorf("fields are not clean text: %q", all)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	stream := Frame{Type: '1', Position: "01", Text: mobile}.Append(nil)
	reader := NewReader(Layouts()...)
	var receiver Receiver
	b.SetBytes(int64(len(stream)))
	b.ReportAllocs()
	for b.Loop() {
		frames, _ := receiver.Receive(stream, 0)
		reader.Read(frames[0])
	}
}
