package sheet

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

var columns = []Column{
	{Name: "id", Aliases: []string{"site id", "key"}, Required: true},
	{Name: "street"},
	{Name: "lon", Aliases: []string{"x"}},
}

func write(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "a.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// readAll gives each row as id/street/lon.
func readAll(path string, limits ...Limits) (rows []string, err error) {
	r, err := Open(path, columns, limits...)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	for r.Next() {
		lon, _, err := r.Number(2)
		if err != nil {
			return nil, err
		}
		rows = append(rows, fmt.Sprintf("%s/%s/%g", r.Text(0), r.Text(1), lon))
	}
	return rows, r.Err()
}

func TestEverySpellingReadsAlike(t *testing.T) {
	const tidy = "id,street,lon\n007,Peña Blvd,-104.5\n8,Elm St,2\n"
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(tidy) }
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(swap(",", "\t", "\n", "\r\n"))
		return text
	}
	for name, text := range map[string]string{
		"tidy":                   tidy,
		"byte-order mark":        "\ufeff" + swap("id", `"id"`),
		"UTF-16":                 utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 without a mark":  utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":           swap("ñ", "\xf1", " ", "\xa0", "-", "\x96"),
		"both in one cell":       swap(" ", "\xa0"),
		"CR":                     swap("\n", "\r"),
		"CRLF and DOS's mark":    swap("\n", "\r\n") + "\x1a",
		"no last line end":       strings.TrimSpace(tidy),
		"semicolons":             swap(",", ";", ".", ","),
		"bars":                   swap(",", " | "),
		"sep line":               "sep=;\n" + swap(",", ";"),
		"titles":                 "Sites, \"new\" ones\n\nID\n,,\n" + tidy,
		"blank rows":             swap("\n", "\n\n , ,\n"),
		"empty columns":          swap("\n", ",,\n"),
		"rows end in a comma":    swap("5\n", "5,\n", "2\n", "2,\n"),
		"padded quotes":          swap("Elm St", ` "Elm St" `, "007", "\u00a0007\t"),
		"formula":                swap("007", `="007"`),
		"quoted formula":         swap("007", `"=""007"""`),
		"apostrophe":             swap("007", "'007", "-", "'-"),
		"quoted decimal comma":   swap("-104.5", `"−104,5°"`),
		"other names":            swap("id,street,lon", "\"Site\nID\",STREET:,_x_"),
		"the earlier alias wins": "key,site_id,x,street,lon\n1,007,1,Peña Blvd,-104.5\n1,8,1,Elm St,2\n",
		"two exports joined":     swap("8,", "\ufeffid,street,lon\n8,"),
	} {
		got, err := readAll(write(t, text))
		if want := []string{"007/Peña Blvd/-104.5", "8/Elm St/2"}; err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestQuotesInsideCells(t *testing.T) {
	got, err := readAll(write(t, "id,street,lon\n1,the \"old\" road,1\n2,\"a, \"\"b\"\"\r\n\r\nc\",2\n3,5'10\"\n4,\"\",\n"))
	want := []string{`1/the "old" road/1`, "2/a, \"b\"\n\nc/2", `3/5'10"/0`, "4//0"}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestRefusals(t *testing.T) {
	const top = "id,street,lon\n1,Elm St,2\n"
	for _, c := range []struct{ text, want string }{
		{"", "a.csv: it is empty"},
		{" \n,,\n", "no column is named id"},
		{"PK\x03\x04\x14\x00", "a.csv: it is an xlsx workbook"},
		{"\xd0\xcf\x11\xe0\xa1", "a.csv: it is an xls workbook"},
		{"\x1f\x8b\x08\x00", "a.csv: it is not text"},
		{"Sites\nname;street;lon\n", "a.csv:2: no column is named id or site id or key"},
		{"id,Street,street\n", `a.csv:1: two columns are named "Street"`},
		{"\"id,street\n1,2\n", "a.csv:1: a quote opens"},
		{top + "2,Elm St,-104,5\n", "a.csv:3: the row has 4 cells and the header 3"},
		{top + "2,Elm St, 4,\n", "a.csv:3: the row has 4 cells and the header 3"},
		{"id,street,lon,,\n2,Elm St,-104,5,\n", "a.csv:2: the row has 4 cells and the header 3"},
		{top + "2,\"Elm St,1\n3,Oak St,1\n", "a.csv:3: a quote opens"},
		{top + "2,\"Elm St,1\n3,\"Oak St\",1\n", "a.csv:3: a quote opens"},
		{top + "2,\",1\n3,\",1\n", "a.csv:3: a quote opens"},
		{top + "2,\"Elm" + strings.Repeat("\n3,Oak St,1", 200) + "\"", "a.csv:3: a quote opens"},
		{top + "2,\"a\nb\",1\r\r3,Oak St,west\n", `a.csv:6: lon is "west", which is not a number`},
		{top + strings.Repeat("x", 1100), "a.csv:3: the row is over 1000 bytes"},
		{top + strings.Repeat("\n", 600) + "2\x00,\x00", "a.csv:603: the line holds zero bytes"},
		{top + strings.Repeat("2,Oak St,1\n", 5), "a.csv:7: there are over 5 rows"},
	} {
		if _, err := readAll(write(t, c.text), Limits{Rows: 5, RowBytes: 1000}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %s", c.text, err, c.want)
		}
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		if _, err := readAll(path); err == nil || strings.Count(err.Error(), path) != 1 || !strings.Contains(err.Error(), "check the path") {
			t.Errorf("got %v", err)
		}
	}
}

func TestWhatTheHeaderHolds(t *testing.T) {
	r, err := Open(write(t, "Sites;2026\n\nSite ID;Owner;X\n"), columns)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	got := fmt.Sprint(r.Line(), r.Has(1), r.Has(2), []string{r.Header(0), r.Header(1)}, r.Unread(), r.Titles(), r.Next(), r.Err())
	if want := "3 false true [Site ID ] [Owner] [{1 [Sites 2026]}] false <nil>"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{"39,5": 39.5, "–104.25": -104.25, "+1,5E+2": 150, "12 °": 12} {
		if got, ok := ParseNumber(text); !ok || got != want {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "NaN", "Inf", "1e999", "0x10", "1_0", "1,234.5", "39.739.236", "104.9 W", "1 2"} {
		if got, ok := ParseNumber(text); ok {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

// FuzzReader holds that any bytes give clean text on rising lines, however the reads are cut.
func FuzzReader(f *testing.F) {
	f.Add("id,street\r\n1, \"a\"\"\r\nb\" \r\n=\"2\",\xf1\r")
	f.Add("sep=;\ntitle\nx;key\n1,5;'2\n\"")
	f.Add("\xff\xfei\x00d\x00\n\x001\x00")
	f.Fuzz(func(t *testing.T, text string) {
		r := &Reader{}
		if r.start(iotest.OneByteReader(strings.NewReader(text)), columns) != nil {
			return
		}
		for last := r.Line(); r.Next(); last = r.Line() {
			if r.rows.row.Len() > 0 || r.Line() <= last {
				t.Fatalf("line %d follows %d, and leaves %q unread", r.Line(), last, r.rows.row.String())
			}
			for i := range columns {
				if cell := r.Text(i); !utf8.ValidString(cell) || cell != strings.TrimSpace(cell) || strings.Contains(cell, "\r") {
					t.Fatalf("got %q", cell)
				}
			}
		}
	})
}

func BenchmarkThirtyColumns(b *testing.B) {
	const rows = 100_000
	path := write(b, "id,street,lon"+strings.Repeat(",other", 27)+"\r\n"+
		strings.Repeat(`1234,"W Larkspur Ln",-104.990251`+strings.Repeat(",Denver,,80202", 9)+"\r\n", rows))
	for b.Loop() {
		r, err := Open(path, columns)
		if err != nil {
			b.Fatal(err)
		}
		read := 0
		for r.Next() {
			if _, filled, _ := r.Number(2); filled && r.Text(1) != "" {
				read++
			}
		}
		if r.Close(); read != rows {
			b.Fatal(read, r.Err())
		}
	}
}
