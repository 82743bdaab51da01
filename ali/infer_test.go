package ali

import (
	"fmt"
	"strings"
	"testing"
)

func TestUnknownLayout(t *testing.T) {
	for text, want := range map[string]string{
		"303-511-0177 WPH2\r12 ELM ST\rCALLBACK=303-555-0175 ESN=0042\rLAT=+38.500000 LON=-104.500000 UNC=12": "WPH2 3035550175/3035110177 0042 38.5 -104.5 12 0 0 caller",
		"WPH1 (303) 511-0177 (303) 555-0175\rLAT:+038.500000 LON:-104.500000 ELV:+1500\rCOF:900 COP:90":       "WPH1 3035550175/3035110177 38.5 -104.5 900 90 1500 tower",
		"WPH2 CBN 3035550175\rX=-104.500000 Y=38.500000 CF=95% UF=7 M Z=30 M":                                 "WPH2 3035550175/ 38.5 -104.5 7 95 30 caller",
		"WPH2 303-511-0177\rLAT 38500000 LON 98500000 CNF=68":                                                 "WPH2 /3035110177 38.5 -98.5 0 68 0 caller",
		"WPH2 303-511-0177\rX=38.500000 Y=-104.500000":                                                        "WPH2 /3035110177 38.5 -104.5 0 0 0 caller",
		"WPH2 303-511-0177\rLAT:0.0000 LON:0.0000 COF:0":                                                      "WPH2 /3035110177",
		"WPH2 303-511-0177\rLAT:      LON:\rCOF:    COP:\r303 MAIN":                                           "WPH2 /3035110177",
		"303-555-0109 WRLS\r\r\r\rSHERIFF 303-555-0100":                                                       "WRLS /",
		"303-555-0116 RESD\rSAMPLE COIN SHOP\r12 ELM ST\rSHERIFF 303-555-0100":                                "RESD 3035550116/",
		"LAT:38.500000 LON:-104.500000":                                                                       "/ 38.5 -104.5 0 0 0 tower",
		"303-511-0177 WRLS\rACME 800-555-0100":                                                                "WRLS /3035110177",
		"303-511-0177\rCOIN CELLULAR\rLAT:38.500000 LON:-104.500000 COF:1,250":                                "/3035110177 38.5 -104.5 1250 0 0 tower",
		"(303) 555-0116 NO RECORD FOUND":                                                                      "3035550116/ not found",
	} {
		s := read(text, Intact)
		got := joinWords(s.Class, s.Callback+"/"+s.PANI, s.ESN)
		if f := s.Fix; f.Known() {
			got += fmt.Sprint(" ", f.Lat, f.Lon, f.UncertaintyM, f.ConfidencePct, f.AltitudeM, map[bool]string{true: " tower", false: " caller"}[f.Tower])
		}
		if s.NotFound {
			got += " not found"
		}
		if got != want || !s.Inferred || s.Address != (Address{}) || s.Text != strings.ReplaceAll(text, "\r", "\n") {
			t.Errorf("%q\n got %s (inferred %v, address %v)\nwant %s", text, got, s.Inferred, s.Address, want)
		}
	}
}

func TestRealMess(t *testing.T) {
	// edit writes a spill in a layout, then puts text at "line,column".
	edit := func(layout string, s Spill, edits map[[2]int]string) string {
		lines := strings.Split(LayoutNamed(layout).Write(s), "\r")
		for at, text := range edits {
			line := lines[at[0]-1]
			lines[at[0]-1] = line[:at[1]-1] + text + line[min(at[1]-1+len(text), len(line)):]
		}
		return strings.Join(lines, "\r")
	}
	type at = map[[2]int]string
	for name, tc := range map[string]struct {
		text string
		tell func(Spill) any
		want string
	}{
		"cbn40: a code beside the community": {edit("cbn40", meaning[house], at{{7, 34}: "XYZ"}), func(s Spill) any { return s.Address.Community }, "ALDER FLATS"},
		"cbn40: only a township": {edit("cbn40", meaning[house], at{{6, 10}: " MESA TWP", {7, 1}: "           "}),
			func(s Spill) any { return s.Address.Community }, "MESA TWP"},
		"cbn40: wireline with no CBN":     {edit("cbn40", meaning[house], at{{1, 20}: "            "}), func(s Spill) any { return s.Callback + s.Pilot + s.PANI }, "3035550116"},
		"cbn40: CBN beside another ANI":   {edit("cbn40", meaning[house], at{{1, 20}: "303-555-0100"}), func(s Spill) any { return s.Callback + " " + s.Pilot }, "3035550100 3035550116"},
		"cbn40: a long uncertainty":       {edit("cbn40", meaning[mobile], at{{12, 14}: "within 4.67158031452 meters"}), func(s Spill) any { return s.Fix.UncertaintyM }, "4.67158031452"},
		"cbn40: Phase II that says tower": {edit("cbn40", meaning[mobile], at{{11, 27}: "90% sure tower"}), func(s Spill) any { return s.Fix.Tower }, "true"},
		"cbn40: a height alone":           {edit("cbn40", meaning[mobile], at{{13, 3}: "-12.5"}), func(s Spill) any { return s.Fix.AltitudeM }, "-12.5"},
		"cbn40: other last lines":         {edit("cbn40", meaning[mobile], at{{18, 1}: "MIN:      ", {19, 1}: "Routed otherwise     "}), func(s Spill) any { return s.Fix.Lat }, "37.73403"},
		"cbn40: a name saved as UTF-8":    {toUTF8(edit("cbn40", meaning[house], at{{3, 1}: "PE\xd1OLA"})), func(s Spill) any { return s.Name }, "PEÑOLA, RESIDENT"},
		"alt15: ALT# keeps its hyphens":   {edit("alt15", meaning[mobile], at{{10, 20}: "   -   -    "}), func(s Spill) any { return s.Callback + "/" + s.PANI }, "3035550175/"},
		"alt15: the pANI in both places":  {edit("alt15", meaning[mobile], at{{2, 1}: "303-511-0177", {10, 3}: "303-511-0177"}), func(s Spill) any { return s.Callback + "/" + s.PANI + s.Pilot }, "/3035110177"},
		"alt15: an agency's number":       {edit("alt15", meaning[house], at{{13, 24}: "555-0100"}), func(s Spill) any { return s.Agencies[0] }, "{police COUNTY SO 5550100}"},
		"telematics class":                {strings.Replace(mobile, "WPH2", "TLMA", 1), func(s Spill) any { return []any{s.Service, s.Callback, s.Fix.Tower} }, "[telematics 3035550175 false]"},
		"text class":                      {strings.Replace(mobile, "WPH2", "TEXT", 1), func(s Spill) any { return []any{s.Service, s.Callback, s.Fix.Tower} }, "[text 3035550175 true]"},
	} {
		if s := read(tc.text, Intact); fmt.Sprint(tc.tell(s)) != tc.want || s.Misfit {
			t.Errorf("%s: got %v, want %s; %q\n%s", name, tc.tell(s), tc.want, s.Problems, s.Text)
		}
	}
}

func TestSiteAddsItsOwnClassesAndPhrases(t *testing.T) {
	layout, err := ParseLayout([]byte(LayoutNamed("30w").Source() + "classes: {wph2: WDL2}\nnot_found: [NOT ON FILE]\n"))
	if err != nil {
		t.Fatal(err)
	}
	if s := NewReader(layout).Read(Frame{Text: mobile}); s.Address.Tower || s.Class != "WPH2" {
		t.Errorf("got %+v", s)
	}
	if s := NewReader(layout).Read(Frame{Text: strings.Replace(house, "HERON POINT", "NOT ON FILE", 1)}); !s.NotFound || s.Address.Street != "" {
		t.Errorf("got %+v", s)
	}
}
