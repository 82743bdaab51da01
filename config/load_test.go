package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"spillway/internal/form"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"spillway/ali"
)

func loadIn(tb testing.TB, dir, text string) (*Config, error) {
	tb.Helper()
	path := filepath.Join(dir, "site.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return Load(path)
}

func mustLoad(t *testing.T, dir, text string) *Config {
	t.Helper()
	c, err := loadIn(t, dir, text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSampleHasEveryKeyAndTellsTheDefaults(t *testing.T) {
	dir := t.TempDir()
	without := regexp.MustCompile(`(?m)^.*: .*# default.*\n`).ReplaceAllString(Sample, "")
	if a, b := mustLoad(t, dir, Sample), mustLoad(t, dir, without); !reflect.DeepEqual(a, b) || len(without) > len(Sample)*2/3 {
		t.Errorf("with its defaults\n%+v\nand without\n%+v", a, b)
	}
	for _, key := range form.Keys(reflect.TypeFor[Config]()) {
		if !strings.Contains(Sample, key+":") {
			t.Errorf("the sample lacks %s", key)
		}
	}
}

func TestValuesStayAsTyped(t *testing.T) {
	dir := t.TempDir()
	c := mustLoad(t, dir, `
ALI:
  - {Name: 0123, port: COM3, baud: 01200, ack: Yes, parity: EVEN}
  - {name: 1.10, port: COM4}
  - {name: no, port: COM5}
calls: {pani_window: 90 s}
sip: {answer: auto, allow: [192.0.2.1, "2001:db8::/32"], advertise: 192.0.2.2}
fetch: {hosts: LIS.example}
cad: [{name: a.b, type: JSONL, path: Out/Calls.jsonl}]`)
	if l := c.ALI[0]; l.Name != "0123" || l.Baud != 1200 || !l.Ack || l.Parity != "even" || c.ALI[1].Name != "1.10" || c.ALI[2].Name != "no" {
		t.Errorf("links are %+v", c.ALI)
	}
	if c.Calls.PANIWindow != 90*time.Second || c.CAD[0].Name != "a.b" || c.CAD[0].JSONL.Path != filepath.Join(dir, "Out", "Calls.jsonl") {
		t.Errorf("got %+v", c)
	}
	if got := fmt.Sprint(c.SIP.Allow, c.SIP.Advertise, c.Fetch.Hosts); got != "[192.0.2.1/32 2001:db8::/32] 192.0.2.2 [lis.example]" {
		t.Errorf("got %s", got)
	}
	if c.SIP.TLS != nil || c.HTTP != nil || c.ALI[1].Ack || c.DataDir != filepath.Join(dir, "data") {
		t.Errorf("what is left out is not off: %+v", c)
	}
}

func TestSavedByNotepad(t *testing.T) {
	dir := t.TempDir()
	text := strings.Replace(Sample, "name: cpe", "name: Peñasco", 1)
	want := mustLoad(t, dir, text)
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16 LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16 BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 with no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		saved, _ := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		if got, err := loadIn(t, dir, saved); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	if got, err := loadIn(t, dir, strings.ReplaceAll(text, "  ", "\u00a0 ")+"\x1a"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("no-break spaces: %v", err)
	}
	if got, err := loadIn(t, dir, "# caf\xe9, in a code page\n"+text); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("a comment in a code page: %v", err)
	}
}

func TestEachMistakeGetsOneLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        `site.yaml: it sets nothing`,
		"\x00\x01\x02PK":                          `site.yaml: this is not a text file`,
		"just words":                              `site.yaml:1: the configuration is made of "key: value" lines`,
		"http:\n\tlisten: x":                      `site.yaml:2: a tab indents this line: use spaces`,
		"ali: [\n":                                `site.yaml:1: did not find expected node content: check`,
		`data_dir: "C:\Users\data"`:               `site.yaml:1: a backslash stands in double quotes`,
		"log:\n---\nhttp:":                        `site.yaml:2: a second document`,
		"\ndata-dir: x":                           `site.yaml:2: unknown key "data-dir": write data_dir`,
		"colour: red":                             `site.yaml:1: unknown key "colour": remove it, or write data_dir, retention, ali,`,
		"data_dir: a\nDATA_DIR: b":                `site.yaml:2: data_dir is set on line 1 already`,
		"data_dir: “a”":                           `site.yaml:1: data_dir is "“a”": it is in curly quotes`,
		"data_dir: caf\xe9":                       `save the file as UTF-8`,
		"data_dir: site.yaml":                     `site.yaml:1: data_dir is a file`,
		"ali:\n  name: a":                         `site.yaml:2: ali is a list`,
		"ali:\n- name: a":                         `site.yaml:2: ali[0] has no port`,
		"ali:\n- name: a\n  prot: x":              `site.yaml:3: unknown key "ali[0].prot": write port`,
		"calls:\n  idle_timeout: 30":              `site.yaml:2: calls.idle_timeout is "30": write a time with its unit, from 1s to 24h`,
		"sip:\n  max_calls: 5":                    `site.yaml:1: sip has no one to answer: add positions, each with name and uri, or on a bench "answer: auto"`,
		"http: {listen: 8911}":                    `site.yaml:1: http.listen is "8911": write an address and a port`,
		"http: {listen: '0.0.0.0:1'}":             `with no sign-in and no TLS: write 127.0.0.1:1, or set http.sign_in to true, and give http.tls a`,
		"http: {listen: '[::]:1', sign_in: true}": `with no TLS: write 127.0.0.1:1, or give http.tls`,
		"http: {tls: {certificate: a, key: b}}":   `http.tls cannot be used`,
		"http: {hosts: ['https://psap.example']}": `write a name or an address alone`,
		"cad: [{name: a, type: jsonl}]":           `cad[0] has no path`,
		"cad: [{name: a, type: fax}]":             `cad[0].type is "fax": write jsonl, spill`,
		"cad: [{name: a, type: webook, url: x}]":  `cad[0].type is "webook"`,
		"cad: [{name: a, type: jsonl, path: x, baud: 300}]":          `unknown key "cad[0].baud"`,
		"cad: [{name: a, type: jsonl, path: .}]":                     `cad[0].path is a folder`,
		"ali: [{name: a, port: b, baud: fast}]":                      `ali[0].baud is "fast": write a whole number, from 300 to 115200`,
		"ali: [{name: a, port: b, ack: maybe}]":                      `write true or false`,
		"ali: [{name: a, port: b, layout: 31w}]":                     `ali[0].layout "31w" is no built-in layout: write 30w`,
		"ali: [{name: a, port: b, layout: gone.yaml}]":               `gone.yaml: `,
		"ali:\n- {name: a, port: b}\n- {name: a, port: c}":           `site.yaml:3: ali[1].name is "a", as ali[0].name is`,
		"sip: {answer: auto, listen: ['127.0.0.1:5060']}":            `sip.listen[0] is "127.0.0.1:5060": write udp://`,
		"sip: {answer: auto, listen: []}":                            `sip.listen is empty`,
		"sip: {answer: auto, rtp_ports: 5000}":                       `write the first and the last port`,
		"sip: {answer: auto}\nhttp: {listen: '127.0.0.1:5060'}":      `site.yaml:2: http.listen wants port 5060, as sip.listen[1] does`,
		"ali: [{name: a, port: 'tcp-listen://0.0.0.0:8911'}]\nhttp:": `http.listen wants port 8911, as ali[0].port does`,
		"cad: [{name: a, type: jsonl, path: data/journal.db}]":       `cad[0].path is a file of the journal`,
		"sip: {answer: auto, listen: ['tls://:5061']}":               `sip.listen[0] needs a certificate`,
		"sip: {answer: auto, tls: {certificate: a, key: b}}":         `sip.tls cannot be used`,
		"sip: {answer: auto, allow: [esrp.example]}":                 `write an IP address or a range`,
		"sip: {answer: auto, advertise: 0.0.0.0}":                    `write the IP address at which`,
		"fetch: {hosts: ['https://lis.example/x']}":                  `write a host alone`,
		"telematics: {providers: [{name: a, number: 555-0100}]}":     `write a whole telephone number`,
		"ali_database: {timeout: 5s}":                                `ali_database has no links`,
		"#" + strings.Repeat("x", form.MaxFileBytes):                 `site.yaml: it is over 1024 kB`,
	} {
		if _, err := loadIn(t, t.TempDir(), text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60q\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestEveryMistakeIsListedInOrder(t *testing.T) {
	_, err := loadIn(t, t.TempDir(), "http: {listen: x}\nali:\n- {name: a, port: 'udp://x:1'}\nlog: {level: loud}\ntypo: 1")
	var lines []int
	all, _ := errors.AsType[Mistakes](err)
	for _, m := range all {
		lines = append(lines, m.Line)
	}
	if !reflect.DeepEqual(lines, []int{1, 3, 4, 5}) {
		t.Errorf("got %v", err)
	}
}

func TestEnvironmentSetsKeysThatTheFileLacks(t *testing.T) {
	t.Setenv("SPILLWAY_HTTP_LISTEN", ":9000")
	t.Setenv("SPILLWAY_LOG_LEVEL", "DEBUG")
	if c := mustLoad(t, t.TempDir(), "log: {level: error, format: json}"); c.HTTP.Listen != "127.0.0.1:9000" || c.Log != (Log{"debug", "json"}) {
		t.Errorf("got %+v, %+v", c.HTTP, c.Log)
	}
	t.Setenv("SPILLWAY_LOG_LEVEL", "loud")
	if _, err := loadIn(t, t.TempDir(), "log:"); err == nil || !strings.HasPrefix(err.Error(), `SPILLWAY_LOG_LEVEL: it is "loud"`) {
		t.Errorf("got %v", err)
	}
}

func TestLayoutFileIsFoundBesideTheConfiguration(t *testing.T) {
	dir := t.TempDir()
	source := strings.Replace(ali.LayoutNamed("30w").Source(), "name: 30w", "name: ours", 1)
	if err := os.WriteFile(filepath.Join(dir, "ours.yaml"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := mustLoad(t, dir, "ali: [{name: a, port: b, layout: ours.yaml}]").ALI[0].Layouts(); len(got) != 1 || got[0].Name() != "ours" {
		t.Errorf("got %v", got)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(Sample)
	f.Add("ali: &a [*a, {name: *a}]\nsip: ~")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "layout") { // it would open whatever path was made up
			text = strings.ReplaceAll(strings.ToLower(text), "layout", "")
		}
		c, err := loadIn(t, dir, text)
		if _, explained := errors.AsType[Mistakes](err); explained == (c != nil) {
			t.Errorf("got %v and %v", c, err)
		}
	})
}
