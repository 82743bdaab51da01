package spill

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/words"
)

var (
	home  = call.Address{HouseNumber: "1204", Street: "W LARKSPUR LN", Detail: "APT 4B", Community: "ALDER FLATS", State: "CO"}
	mast  = call.Address{HouseNumber: "880", Street: "SIGNAL HILL RD", Community: "SABLE CREEK", State: "CO"}
	point = call.Location{Describes: call.OfCaller, Source: call.SourceSIP, Lat: 38.9, Lon: -104.7}
	civic = call.Location{Describes: call.OfCaller, Source: call.SourceSIP, Address: home}
)

func TestScreens(t *testing.T) {
	crash := func(r *call.Record) {
		r.Kind, r.Location = call.Telematics, point
		r.Telematics = &call.TelematicsData{Provider: "Sample Assist", CaseNumber: "48213", Crash: &call.Crash{Summary: "FIRE; rollover; on its roof"}}
	}
	foreign := func(r *call.Record) { r.Caller = call.Caller{Callback: "+442079460123", Name: "A TOURIST"} }
	for _, tt := range []struct {
		name, layout string
		change       func(*call.Record)
		want         string // class | callback | pANI | street | latitude | name | comments
	}{
		{"nothing but a number", "30w", func(*call.Record) {}, "VOIP|3035550101"},
		{"a fix", "30w", func(r *call.Record) { r.Location = point }, "WPH2|3035550101|38.9"},
		{"an address", "30w", func(r *call.Record) { r.Location = civic }, "VOIP|3035550101|W LARKSPUR LN"},
		{"both, apart", "30w", func(r *call.Record) { r.Location, r.Locations = point, []call.Location{civic, point} }, "VOIP|3035550101|W LARKSPUR LN|38.9"},
		{"a cell", "30w", func(r *call.Record) { r.Location = point; r.Location.Describes = call.OfTower }, "WPH1|3035550101|38.9"},
		{"a default", "30w", func(r *call.Record) { r.Location = civic; r.Location.Inferred, r.Location.Method = true, "Default" }, "WPH1|3035550101|W LARKSPUR LN|DEFAULT LOC"},
		{"a fix with no reference system", "30w", func(r *call.Record) { r.Location = point; r.Location.Inferred = true }, "WPH2|3035550101|38.9|CONFIRM LOC"},
		{"a damaged spill", "30w", func(r *call.Record) { r.Location = point; r.Location.Damaged = true }, "WPH2|3035550101|38.9|CONFIRM LOC"},
		{"a fix outlasts a later Phase I", "30w", func(r *call.Record) {
			r.Kind, r.Class, r.Location, r.Tower = call.Wireless, "WPH1", point, mast
		}, "WPH2|3035550101|SIGNAL HILL RD|38.9"},
		{"Phase II that says tower", "cbn40", func(r *call.Record) {
			r.Kind, r.Class, r.Location = call.Wireless, "WPH2", call.Location{Describes: call.OfTower, Lat: 38.9, Lon: -104.7, ConfidencePct: 90}
		}, "WPH1|3035550101|38.9"},
		{"an address beside a tower's", "30w", func(r *call.Record) {
			r.Kind, r.Class, r.Location, r.Tower = call.Wireless, "WPH2", civic, mast
		}, "VOIP|3035550101|W LARKSPUR LN"},
		{"an apartment under the callback", "30w", func(r *call.Record) { r.Kind, r.Class, r.Location = call.Wireless, "WDL2", civic }, "WDL2|3035550101|W LARKSPUR LN|APT 4B"},
		{"an INVITE from a pANI", "30w", func(r *call.Record) { r.Caller.Callback, r.Location = "3035110177", point }, "WPH2|pANI 3035110177|38.9"},
		{"a pANI like any number", "alt15", func(r *call.Record) { r.Caller, r.Location = call.Caller{PANI: "3035550177"}, civic }, "WDL2|pANI 3035550177|W LARKSPUR LN"},
		{"a handset without service", "30w", func(r *call.Record) { r.Caller = call.Caller{Callback: "9115550101"} }, "VOIP|9115550101|NO CALLBACK"},
		{"a foreign number", "30w", foreign, "VOIP|A TOURIST|+442079460123"},
		{"a foreign number, and no comments", "alt15", foreign, "VOIP|+442079460123; A TOURIST"},
		{"a carrier is no caller", "30w", func(r *call.Record) { r.Provider.Name, r.Location = "ACME", civic }, "VOIP|3035550101|W LARKSPUR LN"},
		{"a crash", "30w", crash, "TLMA|3035550101|38.9|Sample Assist; CASE 48213|FIRE; rollover;"},
		{"a crash, and no comments", "alt15", crash, "TLMA|3035550101|38.9|Sample Assist; CASE 48213; FIRE;"},
		{"a text", "30w", func(r *call.Record) { r.Kind = call.Text }, "TEXT|3035550101"},
		{"a text with a fix", "30w", func(r *call.Record) { r.Kind, r.Location = call.Text, point }, "WPH2|3035550101|38.9|TEXT"},
		{"a hang-up with a TTY", "cbn40", func(r *call.Record) { r.TTY, r.Abandoned, r.Comments = true, true, "GATE" }, "VOIP|3035550101|TTY; ABANDONED; GATE"},
		{"accents", "30w", func(r *call.Record) { r.Caller.Name = "Peña\u0085O’Neil\x03 Weiß 漢" }, "VOIP|3035550101|Pena O'Neil Weiss ?"},
		{"words that a reader would obey", "30w", func(r *call.Record) {
			r.Location, r.Caller.Name = civic, "X NO RECORD FOUND"
			r.Location.Address.Detail = "CALLBK=(303)555-0199"
		}, "VOIP|3035550101|W LARKSPUR LN|callbk=(303)555-0199; x no r"},
	} {
		r := call.Record{Facts: call.Facts{Kind: call.Unknown, Caller: call.Caller{Callback: "3035550101", CanCallBack: true}}}
		tt.change(&r)
		w := newWriter(defaults(tt.layout))
		s := w.readBack(w.compose(&r))
		got := words.Join("|", s.Class, s.Callback, words.If(s.PANI != "", "pANI "+s.PANI), s.Address.Street,
			words.If(s.Fix.Known(), fmt.Sprint(s.Fix.Lat)), cmp.Or(s.Name, s.Carrier), s.Comments)
		if got != tt.want || s.Misfit {
			t.Errorf("%s: got %s, want %s\n%s", tt.name, got, tt.want, s.Text)
		}
	}
}

func TestLayoutsWithLittleRoomForAClass(t *testing.T) {
	const spans = `name: site
spans:
  - {line: 1, columns: 1-16, text: "ANI={callback}"}
  - {line: 2, columns: 1-3, text: "ST="}
  - {line: 2, columns: 4-30, field: street}
  - {line: 3, columns: 1-11, field: lat}
  - {line: 3, columns: 13-23, field: lon}
`
	r := call.Record{Facts: call.Facts{Kind: call.Wireless, Class: "WPH2", Caller: call.Caller{Callback: "3035550101"}, Location: point, Tower: mast}}
	for class, want := range map[string]string{"  - {line: 4, columns: 1, field: class}": "H SIGNAL HILL RD 38.9", "": "  38.9"} {
		settings := defaults("30w")
		var err error
		if settings.Layout, err = ali.ParseLayout([]byte(spans + class)); err != nil {
			t.Fatal(err)
		}
		w := newWriter(settings)
		if s := w.readBack(w.compose(&r)); fmt.Sprint(s.Class, " ", s.Address.Street, " ", s.Fix.Lat) != want {
			t.Errorf("want %q of\n%s", want, s.Text)
		}
	}
}

func FuzzCallersText(f *testing.F) {
	for _, text := range []string{"\x02\x03\x06\x15\r\n\x11\x13\x7f", "\u0082\u0083\u009b\u2028", "\x82\x83\xff", "Ã© Â\u0083 ÿ", "TEL=", "ESN", "X=", strings.Repeat("é1 ", 100)} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r := call.Record{Facts: call.Facts{
			Kind: call.VoIP, Class: text, ESN: text, PSAP: text, Comments: text, Location: point,
			Caller: call.Caller{Callback: "3035550101", CanCallBack: true, Name: text}, Provider: call.Provider{ID: text},
			Telematics: &call.TelematicsData{CaseNumber: text}, Agencies: []call.Agency{{Role: "fire", Name: text, Phone: text}},
		}}
		r.Location.Method, r.Location.Address = text, call.Address{HouseNumber: text, Street: "ELM ST", Detail: text, Community: text, State: text}
		for _, layout := range ali.Layouts() {
			for charset, highest := range map[string]byte{"ascii": '~', "latin1": 0xfe} {
				settings := defaults(layout.Name())
				settings.Charset = charset
				w := newWriter(settings)
				screen := layout.Write(w.compose(&r))
				for _, b := range []byte(screen) {
					if b < ' ' && b != '\r' || 0x7f <= b && b < 0xc0 || b > highest {
						t.Fatalf("%#x in %q", b, screen)
					}
				}
				if s := w.reader.Read(ali.Frame{Text: screen}); s.Misfit || s.Callback != "3035550101" || s.Address.Street != "ELM ST" || s.Fix.Lat != point.Lat {
					t.Fatalf("%v of\n%s", s.Problems, s.Text)
				}
			}
		}
	})
}
