package learn

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spillway/ali"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.checks", "10") // for each of two dozen sites and mixes of calls
	os.Exit(peer.Seeded(m))
}

// site writes spills as some equipment does.
type site func(ali.Spill) string

func labelledSite(s ali.Spill) string {
	text := fmt.Sprintf("ALI REPORT\r%-30s COS:%s\rANI %s\r%s %s\r", s.Name+s.Carrier, s.Class, s.PANI+s.Callback[:10-len(s.PANI)], s.Address.HouseNumber, s.Address.Street)
	if s.PANI != "" {
		text += fmt.Sprintf("CALLBACK=%s\rLAT=%.6f LON=%.6f UNC=%.0f", s.Callback, s.Fix.Lat, s.Fix.Lon, s.Fix.UncertaintyM)
	}
	return text
}

// bareSite has no label at all, sets its coordinates flush right, and gives an agency's number.
func bareSite(s ali.Spill) string {
	fix := ""
	if s.Fix.Known() {
		fix = fmt.Sprintf("%12.6f%12.6f", s.Fix.Lon, s.Fix.Lat)
	}
	return fmt.Sprintf("%s %s\r%-20s %s\r%s\rSHERIFF 303-555-0100", s.Class, s.Callback, s.Address.Street, s.PANI, fix)
}

var paddedDegrees = regexp.MustCompile(`([-+])0(\d\d\.\d{6})`)

// unpadded writes +38.123456 where a layout writes +038.123456.
func unpadded(name string) site {
	return func(s ali.Spill) string {
		return paddedDegrees.ReplaceAllString(ali.LayoutNamed(name).Write(s), "$1$2 ")
	}
}

func drawSpill(t *rapid.T, class string, n int) ali.Spill {
	callback, pani := fmt.Sprintf("30355501%02d", n+1), fmt.Sprintf("30351101%02d", n+1)
	if n%4 == 3 {
		pani = fmt.Sprintf("72055501%02d", n+1) // it looks like any number
	}
	degrees := func(low, high int) float64 {
		return float64(rapid.IntRange(low*1e6, high*1e6).Draw(t, "degrees")) / 1e6
	}
	s := sim.House(callback)
	switch class {
	case "WPH1", "WPH2":
		s = sim.PhaseII(callback, pani, degrees(25, 49), -degrees(70, 124), float64(rapid.IntRange(1, 9999).Draw(t, "metres")))
	case "VOIP":
		s.Service, s.PANI = ali.VoIP, pani
		s.Fix = ali.Fix{Lat: degrees(25, 49), Lon: -degrees(70, 124), UncertaintyM: 5}
	}
	if s.Class = class; class == "WPH2" && n >= 10 { // only further spills have a height
		s.Fix.AltitudeM, s.Fix.AltitudeUncertaintyM = 155, 4.671580314524
	}
	s.Address.Street = rapid.SampledFrom([]string{"W LARKSPUR LN", "X ST", "MOUNT MERIDIAN CONSERVANCY PKWY"}).Draw(t, "street")
	s.Address.Street = s.Address.Street[:min(len(s.Address.Street), 20)]
	s.Address.Detail = rapid.SampledFrom([]string{"", "APT 4B", "BLDG Z 12 REAR DOOR"}).Draw(t, "detail")
	return s
}

func learnFrom(t *rapid.T, write site, classes []string) *ali.Reader {
	var samples Samples
	for n := range 10 {
		samples.Add(write(drawSpill(t, classes[n%len(classes)], n)))
	}
	draft, err := samples.Draft("site")
	if err != nil || draft.Fit != 10 {
		t.Fatalf("%v: it fits %d\n%s", err, draft.Fit, draft.File)
	}
	t.Log(draft.File)
	if private := regexp.MustCompile(`555|LARKSPUR|RESIDENT|ALDER`).FindString(draft.File); private != "" {
		t.Fatalf("the draft holds %q", private)
	}
	layout, err := ali.ParseLayout([]byte(draft.File))
	if err != nil {
		t.Fatal(err)
	}
	return ali.NewReader(layout)
}

func TestDraftReadsFurtherSpills(t *testing.T) {
	all := []string{"RESD", "WPH2", "VOIP", "BUSN", "WPH1"}
	sites := map[string]site{"labelled": labelledSite, "bare": bareSite}
	for _, l := range ali.Layouts() {
		sites[l.Name()], sites[l.Name()+" unpadded"] = l.Write, unpadded(l.Name())
	}
	for name, write := range sites {
		for _, classes := range [][]string{all, {"RESD", "BUSN"}, {"WPH1", "WPH2"}} {
			t.Run(fmt.Sprint(name, classes), func(t *testing.T) {
				rapid.Check(t, func(t *rapid.T) {
					reader := learnFrom(t, write, classes)
					for n := range 20 {
						want := drawSpill(t, all[n%len(all)], 10+n)
						got := reader.Read(ali.Frame{Text: write(want)})
						if got.Callback != "" && got.Callback != want.Callback || got.Address.Street != "" {
							t.Fatalf("a wrong callback or a street in %+v", got)
						}
						if !strings.Contains(fmt.Sprint(classes), want.Class) {
							continue
						}
						brief := func(s ali.Spill) string {
							return fmt.Sprint(s.Callback, s.PANI, s.Class, s.Fix.Lat, s.Fix.Lon, s.Misfit)
						}
						if brief(got) != brief(want) {
							t.Fatalf("read %s, want %s\n%s\n%q", brief(got), brief(want), got.Text, got.Problems)
						}
					}
				})
			})
		}
	}
}

// An agency's number beside a pANI in both places once passed for proof that line 1 is the pANI.
func TestAgencyNumberProvesNothing(t *testing.T) {
	write := func(s ali.Spill) string {
		if s.Service == ali.VoIP && s.Callback < "3035550111" {
			s.Callback = ""
		}
		return ali.LayoutNamed("30w").Write(s) + " 303-555-0100"
	}
	rapid.Check(t, func(t *rapid.T) {
		want := drawSpill(t, "VOIP", 20)
		got := learnFrom(t, write, []string{"RESD", "WPH2", "VOIP"}).Read(ali.Frame{Text: write(want)})
		if got.Callback != want.Callback || got.PANI != want.PANI {
			t.Fatalf("callback %q, pANI %q", got.Callback, got.PANI)
		}
	})
}

func TestRefusals(t *testing.T) {
	house := func(layout string, n int) string {
		return ali.LayoutNamed(layout).Write(sim.House(fmt.Sprintf("30355501%02d", n)))
	}
	for _, tt := range []struct {
		want  string
		spill func(n int) string
	}{
		{"too few spills: 3 different", func(n int) string { return house("30w", n%3) }},
		{"more than one layout", func(n int) string { return house([]string{"alt15", "cbn40"}[n%2], n) }},
		{"no spill has a ten-digit", func(n int) string { return fmt.Sprint("PRINTER TEST PAGE ", n) }},
	} {
		var samples Samples
		for n := range 12 {
			samples.Add(tt.spill(n))
		}
		if _, err := samples.Draft("site"); err == nil || !strings.Contains(err.Error(), tt.want) {
			t.Errorf("got %v, want %q", err, tt.want)
		}
	}
}

func FuzzDraft(f *testing.F) {
	f.Add("303-555-0100 RESD\rX=-104.1 Y=38.2 UNC 4", "CBN 303-555-0101\rLAT:")
	f.Fuzz(func(_ *testing.T, a, b string) {
		var samples Samples
		for n := range 6 {
			samples.Add(a + strings.Repeat(b, n%3) + fmt.Sprint("\r", n))
		}
		_, _ = samples.Draft("site")
	})
}
