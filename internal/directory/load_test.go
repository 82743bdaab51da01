package directory

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
	"spillway/internal/sheet"
)

const number = "3035550175"

var larkspur = call.Address{HouseNumber: "12", Street: "W LARKSPUR LN", Detail: "APT 4B", Community: "ELMTON", State: "CO", PostalCode: "80202"}

func write(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func load(t *testing.T, text string) *Profiles {
	t.Helper()
	profiles, err := LoadProfiles(write(t, "p.csv", text))
	if err != nil {
		t.Fatal(err)
	}
	return profiles
}

func wantNotes(t *testing.T, profiles *Profiles, want ...string) {
	t.Helper()
	got := profiles.Notes()
	if len(got) != len(want) {
		t.Fatalf("got notes %q, want %q", got, want)
	}
	for i := range got {
		if !strings.Contains(got[i], want[i]) {
			t.Errorf("got note %q, want %q", got[i], want[i])
		}
	}
}

func TestLayoutsReadAlike(t *testing.T) {
	want := &call.Profile{Name: "Ada Peña", Address: larkspur, Lat: 39.75, Lon: -104.5, Deaf: true, WantsText: true, Notes: "Key under mat"}
	for name, text := range map[string]string{
		"one cell": "phone,name,address,lat,lon,deaf,speech_disabled,wants_text,notes\n" +
			`3035550175,Ada Peña,"12 W LARKSPUR LN APT 4B, ELMTON, CO 80202",39.75,-104.5,yes,no,yes,Key under mat`,
		"an envelope's lines": "Number,Name,Surname,Address,Y,X,Deaf/HoH,Text,Note\n" +
			"3035550175,Ada,Peña,\"12 W LARKSPUR LN APT 4B\nELMTON, CO 80202\",39.75,-104.5,1,TRUE,\"Key\nunder  mat\"",
		"Excel in Europe": "Registry 2026\r\n\r\nPhone #;First name;Last name;House no.;Street;Apt;City;State;ZIP;Latitude;Longitude;Deaf;Hard of hearing;Prefers text?;Comments\r\n" +
			"(303) 555-0175;Ada;Pe\xf1a;12;W LARKSPUR LN;APT 4B;ELMTON;CO;80202;39,75;-104,5;N;X;y;Key under mat\r\n;;;\r\n",
		"a street with its number": "mobile,name,street,unit,city,state,zip,lat,lon,hoh,sms,notes\n" +
			"+13035550175,Ada Peña,12 W LARKSPUR LN,APT 4B,ELMTON,CO,80202,39.75,-104.5,y,y,Key under mat",
		"every part apart": "tn,name,address,pre dir,street name,street type,unit,city,state,zip,lat,lon,dhh,sms,notes\n" +
			"3035550175,Ada Peña,12,W,LARKSPUR,LN,APT 4B,ELMTON,CO,80202,39.75,-104.5,y,y,Key under mat",
		"both ways": "phone,name,address,house,street,unit,city,lat,lon,deaf,sms,notes\n" +
			`3035550175,Ada Peña,"12 W LARKSPUR LN APT 4B, ELMTON, CO 80202",12,W Larkspur Ln,4B,Elmton,39.75,-104.5,y,y,Key under mat`,
	} {
		t.Run(name, func(t *testing.T) {
			profiles := load(t, text)
			if diff := cmp.Diff(want, profiles.Find(number)); diff != "" {
				t.Error(diff)
			}
			if utf8.ValidString(text) {
				wantNotes(t, profiles)
			} else {
				wantNotes(t, profiles, ":4: the file is not UTF-8")
			}
		})
	}
}

func TestAnotherCodePageIsNotMisreadSilently(t *testing.T) {
	for name, readAs := range map[string]string{"Pe\xa4a": `'¤'`, "Pe\x96a": `'–'`, "Bogot\xa0": `'\u00a0'`} { // DOS, Mac Roman, DOS
		profiles := load(t, "phone,name,deaf\n3035550101,Ann,y\n3035550175,"+name+",y\n")
		wantNotes(t, profiles, ":3: the file is not UTF-8, so it is read as Windows-1252, which gives "+readAs)
	}
}

func TestNoNameStandsForTwoColumns(t *testing.T) {
	owners := map[string]string{}
	for _, column := range columns {
		for _, name := range append([]string{column.Name}, column.Aliases...) {
			if owner, taken := owners[sheet.Fold(name)]; taken {
				t.Errorf("%s stands for both %s and %s", name, owner, column.Name)
			}
			owners[sheet.Fold(name)] = column.Name
		}
	}
}

func TestFindGivesACopyForEachOfARowsNumbers(t *testing.T) {
	profiles := load(t, "home phone,cell,speech disabled,zip\n303-555-0175,303-555-0176,yes,2134\n")
	profiles.Find(number).SpeechDisabled = false
	want := &call.Profile{SpeechDisabled: true, Address: call.Address{PostalCode: "02134"}}
	for number, want := range map[string]*call.Profile{number: want, "3035550176": want, "3035550177": nil, "": nil} {
		if diff := cmp.Diff(want, profiles.Find(number)); diff != "" {
			t.Error(number, diff)
		}
	}
}

func TestAddressesThatDisagreeInOneRowAreBothKept(t *testing.T) {
	got := load(t, "phone,address,house,street,city\n3035550175,\"12 ELM ST, ELMTON, CO\",112,ELM ST,OAKTON\n").Find(number)
	if got.Address.HouseNumber != "12" || got.Address.Community != "ELMTON" || got.Notes != "Also listed: 112 ELM ST, OAKTON." {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyTheCityColumnNamesTheTownOfAFirstLine(t *testing.T) {
	got := load(t, "phone,house,address,city\n3035550175,12,\"ELM ST, BACK HOUSE\",OAKTON\n").Find(number)
	want := &call.Profile{Address: call.Address{HouseNumber: "12", Street: "ELM ST", Detail: "BACK HOUSE", Community: "OAKTON"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestANumberOnTwoRows(t *testing.T) {
	const header, ada = "phone,name,address,lat,lon,deaf,wants text,notes\n", "3035550175,Ada,12 ELM ST,39.5,-104.5,y,,Dog\n"
	for name, c := range map[string]struct{ rows, notes string }{
		"another address":   {ada + "303.555.0175,Ben,40 OAK ST,,,,y,Oxygen\n", "Dog Also listed: Ben, 40 OAK ST. Oxygen"},
		"another flat":      {ada + "3035550175,Ada,12 ELM ST APT 2,,,,y,Dog\n", "Dog Also listed: 12 ELM ST, APT 2."},
		"other coordinates": {ada + "3035550175,Ada,12 Elm St,39.6,-104.5,,y,\n", "Dog Also listed: 39.6, -104.5."},
		"no address first":  {"3035550175,,,,,,y,\n" + ada, "Dog"},
		"no point first":    {"3035550175,Ada,12 ELM ST,,,,y,\n" + ada, "Dog"},
	} {
		t.Run(name, func(t *testing.T) {
			profiles := load(t, header+c.rows)
			want := &call.Profile{
				Name: "Ada", Address: call.Address{HouseNumber: "12", Street: "ELM ST"}, Lat: 39.5, Lon: -104.5, Deaf: true, WantsText: true, Notes: c.notes,
			}
			if diff := cmp.Diff(want, profiles.Find(number)); diff != "" {
				t.Error(diff)
			}
			wantNotes(t, profiles, "p.csv:3: the number is on line 2 as well")
		})
	}
	wantNotes(t, load(t, header+ada+ada))
}

func TestNothingIsSkippedWithoutANote(t *testing.T) {
	profiles := load(t, "3035550170,y\nphone,deaf,Blood type,notes\n,y\n555-0176,y\n3035550175,y,,"+strings.Repeat("é", 1001)+"\n")
	wantNotes(t, profiles,
		"p.csv:1: skipped: the row has a phone number, but stands above", "p.csv:2: columns that are not read: Blood type",
		"p.csv:3: skipped: the row has no phone number", "p.csv:4: skipped: phone is not one phone number", "p.csv:5: text is cut")
	if got := profiles.Find(number).Notes; got != strings.Repeat("é", 999)+"…" {
		t.Errorf("got %s", got)
	}
	wantNotes(t, load(t, "phone,deaf\n"), "p.csv: it has a header and no profiles")

	notes := load(t, "phone,deaf\n3035550175,y\n"+strings.Repeat(",y\n", 130)).Notes()
	if len(notes) != 101 || !strings.HasSuffix(notes[100], "and 30 more notes") {
		t.Errorf("got %d notes, ending in %s", len(notes), notes[len(notes)-1])
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	const point = "phone,lat,lon\n3035550175,"
	for text, want := range map[string]string{
		"name,address\nAda,12 Elm St\n":           "p.csv:1: no column is named phone number",
		"3035550175,12 Elm St\n":                  "p.csv:1: no column has a known name",
		"phone,name,where\n3035550175,Ada,here\n": "p.csv:1: no column gives an address or a need",
		"phone,lat\n3035550175,39\n":              "p.csv:1: only one of lat and lon has a column",
		"phone,deaf\n555-0175,y\n":                "p.csv: no row has a phone number under phone",
		"phone,deaf\n\n3.03556E+09,y\n":           "p.csv:3: a spreadsheet has rounded",
		"phone,Deaf?\n3035550175,partly\n":        `p.csv:2: Deaf? is "partly": write yes or no`,
		"phone,address\n3035550175,1 Elm St, 4\n": "p.csv:2: the row has 3 cells",
		point + "-104.5,39.5":                     "p.csv:2: lat and lon are swapped",
		point + "-71.1,42.3":                      "p.csv:2: lat and lon are swapped",
		point + "1696000,3142000":                 "p.csv:2: lat and lon are projected",
		point + "39.5,104.5":                      "p.csv:2: lon is east of Greenwich",
		point + "39.5,255.5":                      "p.csv:2: lat or lon is out of range",
		point + "39.5,":                           "p.csv:2: only one of lat and lon is given",
		point + "39.5,NaN":                        `p.csv:2: lon is "NaN", which is not a number`,
	} {
		if _, err := LoadProfiles(write(t, "p.csv", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func checkTidy(t *testing.T, p *call.Profile) {
	t.Helper()
	for _, text := range textsOf(p) {
		if !utf8.ValidString(*text) || strings.ContainsFunc(*text, unicode.IsControl) || utf8.RuneCountInString(*text) > maxMergedNotes {
			t.Fatalf("got %q", *text)
		}
	}
	if err := checkPoint(p.Lat, p.Lon); err != nil {
		t.Fatal(err)
	}
}

func FuzzLoadProfiles(f *testing.F) {
	f.Add("phone,cell,address,city,lat,lon,deaf,notes\n3035550175,3035550176,\"1 A St\nElmton\",B,39,-104,y,n\n3035550175,,2 B St,,,,,\x1b\n")
	f.Add("tel;house;street;unit;zip\n3,035550175E+09;1;A St;2;501\n")
	path := write(f, "p.csv", "")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		profiles, err := LoadProfiles(path)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path+":") {
				t.Fatal(err)
			}
			return
		}
		for number := range profiles.byNumber {
			checkTidy(t, profiles.Find(number))
		}
	})
}

func BenchmarkLoadAMillion(b *testing.B) {
	const rows = 1_000_000
	var text strings.Builder
	text.WriteString("phone,name,address,lat,lon,deaf,wants text,notes\r\n")
	for i := range rows {
		// A million numbers do not fit among those kept for fiction, so these have a country code that is not assigned.
		fmt.Fprintf(&text, "+999 %03d 555-01%02d %d,Ada Quill,\"%d W Larkspur Ln Apt 4B, Elmton, CO 80202\",39.75,-104.5,yes,no,Key under mat\r\n",
			i/100%1000, i%100, i/100_000, i%9000+1)
	}
	path := write(b, "p.csv", text.String())
	for b.Loop() {
		if profiles, err := LoadProfiles(path); err != nil || profiles.Len() != rows {
			b.Fatal(err)
		}
	}
}
