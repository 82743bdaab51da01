package xmltree

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

func TestParse(t *testing.T) {
	const whole = `<?xml version="1.0" encoding="UTF-16"?><p:a><b><q:C x:uom=" m ">  Peña &amp;` + "\n" + ` Sons </q:C></b><c>2</c></p:a>`
	inUTF16, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(whole)
	for name, tc := range map[string]struct{ document, want, fault string }{
		"undeclared prefixes": {whole, "Peña & Sons m", ""},
		"UTF-16":              {inUTF16, "Peña & Sons m", ""},
		"a code page":         {strings.Replace(whole, "ñ", "\xf1", 1), "Peña & Sons m", ""},
		"a bare namespace":    {strings.Replace(whole, "<b>", "<b xmlns=http://h.example/b>", 1), "Peña & Sons m", ""},
		"a bare ampersand":    {strings.Replace(whole, "&amp;", "&", 1), "Peña & Sons m", ""},
		"cut after the value": {whole[:len(whole)-12], "Peña & Sons m", "not"},
		"cut in the value":    {`<a><c>38.9`, " ", "stops short"},
		"crossed elements":    {`<a><c>1</b></a>`, " ", "line 1 closes"},
		"entities of its own": {`<!DOCTYPE a [<!ENTITY e SYSTEM "file:///x">]><a><c>&e;</c></a>`, "&e; ", ""},
		"too deep":            {strings.Repeat("<a>", 1000), " ", "40 levels"},
		"too many":            {"<a>" + strings.Repeat("<b/>", 20000), " ", "10000 elements"},
		"too large":           {strings.Repeat(" ", MaxBytes+1), " ", "256 kB"},
		"nothing":             {"", " ", "not XML"},
	} {
		root, err := Parse([]byte(tc.document))
		if c := root.Find("c"); c.Text()+" "+c.Attr("uom") != tc.want {
			t.Errorf("%s: got %q and %q", name, c.Text(), c.Attr("uom"))
		}
		if (err == nil) != (tc.fault == "") || err != nil && !strings.Contains(err.Error(), tc.fault) {
			t.Errorf("%s: the error is %v, want %q", name, err, tc.fault)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`<a x="1"><b><![CDATA[c]]></b></a>`))
	f.Fuzz(func(t *testing.T, document []byte) {
		root, err := Parse(document)
		if root.Whole() != (err == nil) || !utf8.ValidString(root.Text()) {
			t.Errorf("whole is %v, with error %v and text %q", root.Whole(), err, root.Text())
		}
	})
}
