package secure

import (
	"strings"
	"testing"
)

// The bytes 0, 1, 2 and so on, to each length that a suite takes.
const (
	counting28 = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGw=="
	counting30 = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd"
	counting44 = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8gISIjJCUmJygpKis="
	counting46 = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8gISIjJCUmJygpKissLQ=="
)

const (
	usual   = "1 AES_CM_128_HMAC_SHA1_80 inline:" + counting30
	another = "inline:MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5"
)

var attributes = map[string]struct{ value, want string }{
	"bare":                 {usual, usual},
	"untidy":               {" 01\taes_cm_128_hmac_sha1_80  INLINE:" + counting30 + " ", usual},
	"tag 0":                {"0" + usual[1:], "0" + usual[1:]},
	"a lifetime":           {usual + "|2^31", usual},
	"a decimal lifetime":   {usual + "|1048576", usual},
	"an MKI":               {usual + "|1:4", usual + "|1:4"},
	"both":                 {usual + "|2^20|1066:32", usual + "|1066:32"},
	"an empty lifetime":    {usual + "||0:1", usual + "|0:1"},
	"two keys":             {usual + "|2^20|1:4;" + another + "|2^20|2:4", usual + "|1:4;" + another + "|2:4"},
	"no padding":           {"2 AEAD_AES_128_GCM inline:" + strings.TrimRight(counting28, "="), "2 AEAD_AES_128_GCM inline:" + counting28},
	"harmless parameters":  {usual + " WSH=64 FEC_ORDER=FEC_SRTP -VENDOR=1", usual},
	"nothing":              {"", ""},
	"a bad tag":            {"-" + usual, ""},
	"an unknown suite":     {"1 F8_128_HMAC_SHA1_80 inline:" + counting30, ""},
	"another method":       {strings.Replace(usual, "inline", "uri", 1), ""},
	"a short key":          {usual[:len(usual)-4], ""},
	"another suite's key":  {"1 AEAD_AES_128_GCM inline:" + counting30, ""},
	"an MKI too large":     {usual + "|256:1", ""},
	"an MKI of no length":  {usual + "|0:0", ""},
	"an MKI too long":      {usual + "|1:129", ""},
	"two keys, no MKI":     {usual + ";" + another, ""},
	"two keys, one MKI":    {usual + "|1:4;" + another + "|1:4", ""},
	"MKIs of two lengths":  {usual + "|1:4;" + another + "|2:2", ""},
	"too many keys":        {usual + "|1:1;" + another + "|2:1;" + another + "|3:1;" + another + "|4:1;" + another + "|5:1", ""},
	"key derivation":       {usual + " KDR=1", ""},
	"no encryption":        {usual + " UNENCRYPTED_SRTP", ""},
	"none of RTCP":         {usual + " WSH=64 UNENCRYPTED_SRTCP", ""},
	"no authentication":    {usual + " UNAUTHENTICATED_SRTP", ""},
	"an unknown parameter": {usual + " VENDOR=1", ""},
}

func TestParseKey(t *testing.T) {
	for name, tc := range attributes {
		if k, ok := ParseKey(tc.value); k.String() != tc.want || ok != (tc.want != "") || ok == (k == Key{}) {
			t.Errorf("%s: got %q, %v", name, k, ok)
		}
	}
}

func TestNewKey(t *testing.T) {
	for suite := range suites {
		k := NewKey(7, suite)
		if again, _ := ParseKey(k.String()); again != k || k.Tag != 7 || k.Suite != suite || k == NewKey(7, suite) {
			t.Errorf("%s: got %q", suite, k)
		}
	}
	if k := NewKey(1, "F8_128_HMAC_SHA1_80"); k != (Key{}) {
		t.Errorf("got %q", k)
	}
}

func TestMask(t *testing.T) {
	for message, want := range map[string]string{
		"a=crypto:1 X inline:ab+/9|2^20|1:4;INLINE:cd==|2:4 WSH=64\r\n": "a=crypto:1 X inline:AAAAA|2^20|1:4;INLINE:AA==|2:4 WSH=64\r\n",
		"FEC_KEY=inline:a-b_c\na=crypto:2 X inline:cut":                 "FEC_KEY=inline:AAAAA\na=crypto:2 X inline:AAA",
		"Content-Disposition: inline\r\n\r\ninline:\r\n\xff555-0142":    "Content-Disposition: inline\r\n\r\ninline:\r\n\xff555-0142",
	} {
		raw := []byte(message)
		if got := Mask(raw); string(got) != want || string(raw) != message || &got[0] == &raw[0] {
			t.Errorf("got %q, and left %q", got, raw)
		}
	}
}

func FuzzParseKey(f *testing.F) {
	for _, tc := range attributes {
		f.Add(tc.value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		k, ok := ParseKey(value)
		masked := Mask([]byte(value))
		if len(masked) != len(value) {
			t.Fatalf("masked as %q", masked)
		}
		if !ok {
			return
		}
		if again, _ := ParseKey(k.String()); again != k {
			t.Fatalf("%q is read back as %q", k, again)
		}
		if _, ok := NewStream(k).Open(NewStream(k).Seal(packet(1, 1))); !ok {
			t.Fatal("the key does not open what it seals")
		}
		blank, ok := ParseKey(string(masked))
		for _, m := range blank.secret.masters {
			if !ok || strings.Trim(m.key+m.salt, "\x00") != "" {
				t.Fatalf("masked as %q", masked)
			}
		}
	})
}
