package secure

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"testing"
)

// vectors give what follows the clear header when packet(0xcafebabe, 0x1234) and goodbye are sealed.
// They were worked out without pion, from the formulas of RFC 3711, 6188 and 7714 on OpenSSL's AES.
var vectors = []struct{ key, rtp, rtcp string }{
	{"1 AES_CM_128_HMAC_SHA1_80 inline:" + counting30, "566b7ea7d9ac7a6441b1c77513223b0de96d", "07ab7a0a9636901d80000001ee9ae8457fab837c0f79"},
	{"1 AES_CM_128_HMAC_SHA1_80 inline:" + counting30 + "|258:4", "566b7ea7d9ac7a640000010241b1c77513223b0de96d", "07ab7a0a9636901d8000000100000102ee9ae8457fab837c0f79"},
	{"1 AES_CM_128_HMAC_SHA1_32 inline:" + counting30, "566b7ea7d9ac7a6441b1c775", "07ab7a0a9636901d80000001ee9ae8457fab837c0f79"},
	{"1 AES_256_CM_HMAC_SHA1_80 inline:" + counting46, "5634584cced8828b07f412cb1329f6198cdf", "15f6ae22c71823d680000001b87d52f758fb7d68561a"},
	{"1 AES_256_CM_HMAC_SHA1_32 inline:" + counting46, "5634584cced8828b07f412cb", "15f6ae22c71823d680000001b87d52f758fb7d68561a"},
	{"1 AEAD_AES_128_GCM inline:" + counting28, "d4494623c42962096620f212f96803cc9499539ce1af99d9", "4ad627131055f535680e55ee86dd7768c05f45a4a9405c5080000001"},
	{"1 AEAD_AES_128_GCM inline:" + counting28 + "|258:4", "d4494623c42962096620f212f96803cc9499539ce1af99d900000102", "4ad627131055f535680e55ee86dd7768c05f45a4a9405c508000000100000102"},
	{"1 AEAD_AES_256_GCM inline:" + counting44, "4bd048b43cf160a6dfa6b766c84d2d341fbc5bf2a66c0873", "38b53d64009194f26ffc54af469f21baa80ab2dadc56bd1880000001"},
}

var goodbye = []byte("\x80\xc9\x00\x01\xca\xfe\xba\xbe\x81\xcb\x00\x01\xca\xfe\xba\xbe")

func packet(ssrc uint32, seq uint16) []byte {
	p := []byte("\x80\x00..\x00\x00\x00\xa0....555-0142")
	binary.BigEndian.PutUint16(p[2:], seq)
	binary.BigEndian.PutUint32(p[8:], ssrc)
	return p
}

func key(value string) Key {
	k, _ := ParseKey(value)
	return k
}

func pair(value string) (out, in *Stream) { return NewStream(key(value)), NewStream(key(value)) }

func TestVectors(t *testing.T) {
	for _, v := range vectors {
		out, in := pair(v.key)
		for _, tc := range []struct {
			plain  []byte
			header int
			want   string
			seal   func([]byte) []byte
			open   func([]byte) ([]byte, bool)
		}{
			{packet(0xcafebabe, 0x1234), 12, v.rtp, out.Seal, in.Open},
			{goodbye, 8, v.rtcp, out.SealControl, in.OpenControl},
		} {
			want := hex.EncodeToString(tc.plain[:tc.header]) + tc.want
			sealed := tc.seal(tc.plain)
			for i := range sealed {
				damaged := bytes.Clone(sealed)
				damaged[i] ^= 1
				_, opensDamaged := tc.open(damaged)
				if _, opensCut := tc.open(sealed[:i]); opensDamaged || opensCut {
					t.Errorf("%s: opened though spoilt at byte %d", v.key, i)
				}
			}
			if got, ok := tc.open(sealed); !ok || !bytes.Equal(got, tc.plain) {
				t.Errorf("%s: opened as %x", v.key, got)
			}
			if hex.EncodeToString(sealed) != want {
				t.Errorf("%s: sealed as %x, want %s", v.key, sealed, want)
			}
			if _, ok := tc.open(sealed); ok {
				t.Errorf("%s: opened twice", v.key)
			}
		}
	}
}

func TestNilStreamIsPlain(t *testing.T) {
	s := NewStream(Key{})
	opened, ok := s.Open(s.Seal(goodbye))
	control, controlOK := s.OpenControl(s.SealControl(goodbye))
	if s != nil || !ok || !controlOK || &opened[0] != &goodbye[0] || &control[0] != &goodbye[0] {
		t.Errorf("got %x and %x", opened, control)
	}
}

func TestSealNeverPassesPlainText(t *testing.T) {
	if out, _ := pair(usual); out.Seal([]byte("short")) != nil || out.SealControl([]byte("short")) != nil {
		t.Error("got a packet")
	}
}

func TestOrderOfArrival(t *testing.T) {
	out, in := pair(usual)
	sealed := map[uint16][]byte{}
	for seq := uint16(65400); seq != 200; seq++ {
		sealed[seq] = bytes.Clone(out.Seal(packet(1, seq)))
	}
	for _, tc := range []struct {
		seq  uint16
		want bool
	}{{65400, true}, {1, true}, {65535, true}, {65535, false}, {0, true}, {199, true}, {72, true}, {71, false}} {
		if _, ok := in.Open(sealed[tc.seq]); ok != tc.want {
			t.Errorf("%d: got %v", tc.seq, ok)
		}
	}
}

func TestAnyMasterKeyOpens(t *testing.T) {
	in := NewStream(key(usual + "|1:4;" + another + "|2:4"))
	for i, value := range []string{usual + "|1:4", "1 " + DefaultSuite + " " + another + "|2:4"} {
		if _, ok := in.Open(NewStream(key(value)).Seal(packet(1, uint16(i)))); !ok {
			t.Errorf("%s is refused", value)
		}
	}
}

func TestRekey(t *testing.T) {
	var plain *Stream
	s := plain.Rekey(key(usual))
	if s == nil || s.Rekey(key("2"+usual[1:]+"|2^31")) != s {
		t.Error("the same secret did not keep its stream")
	}
	if s.Rekey(NewKey(1, DefaultSuite)) == s || s.Rekey(Key{}) != nil || plain.Rekey(Key{}) != nil {
		t.Error("another secret kept the stream")
	}
}

func TestSourcesAreBounded(t *testing.T) {
	out, in := pair(usual)
	forger := NewStream(NewKey(1, DefaultSuite))
	for ssrc := range uint32(2 * maxSources) {
		_, forged := in.Open(forger.Seal(packet(ssrc+1e6, 1)))
		_, forgeryKept := in.context.ROC(ssrc + 1e6)
		_, opened := in.Open(out.Seal(packet(ssrc, 1)))
		_, kept := in.context.ROC(ssrc)
		if want := ssrc < maxSources; forged || forgeryKept || opened != want || kept != want {
			t.Fatalf("source %d: forgery %v, kept %v; real %v, kept %v", ssrc, forged, forgeryKept, opened, kept)
		}
	}
	if _, ok := in.Open(out.Seal(packet(0, 2))); !ok {
		t.Error("the first source is shut out")
	}
}

func BenchmarkSealAndOpen(b *testing.B) {
	for suite := range suites {
		b.Run(suite, func(b *testing.B) {
			out, in := pair(NewKey(1, suite).String())
			p := make([]byte, 12+160)
			copy(p, packet(1, 0))
			b.ReportAllocs()
			for seq := uint16(0); b.Loop(); seq++ {
				binary.BigEndian.PutUint16(p[2:], seq)
				if _, ok := in.Open(out.Seal(p)); !ok {
					b.Fatal("refused")
				}
			}
		})
	}
}

func FuzzStream(f *testing.F) {
	for i := range vectors {
		f.Add(uint8(i), packet(1, 1))
		f.Add(uint8(i), goodbye)
	}
	f.Fuzz(func(t *testing.T, vector uint8, data []byte) {
		out, in := pair(vectors[int(vector)%len(vectors)].key)
		before := bytes.Clone(data)
		in.Open(data)
		in.OpenControl(data)
		if got, ok := in.Open(out.Seal(data)); ok && !bytes.Equal(got, before) {
			t.Fatalf("RTP came back as %x", got)
		}
		if got, ok := in.OpenControl(out.SealControl(data)); ok && !bytes.Equal(got, before) {
			t.Fatalf("RTCP came back as %x", got)
		}
		if !bytes.Equal(data, before) {
			t.Fatal("the input was changed")
		}
	})
}
