package body

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/secure"
)

const (
	inline   = " inline:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwd"
	longTag  = "a=crypto:1 AES_CM_128_HMAC_SHA1_80" + inline
	shortTag = "a=crypto:2 AES_CM_128_HMAC_SHA1_32" + inline
	unusable = "a=crypto:3 F8_128_HMAC_SHA1_80" + inline

	// How they are answered, once the key is masked.
	blank       = " inline:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
	ourLongTag  = "a=crypto:1 AES_CM_128_HMAC_SHA1_80" + blank
	ourShortTag = "a=crypto:2 AES_CM_128_HMAC_SHA1_32" + blank

	pcmu   = "a=rtpmap:0 PCMU/8000"
	twoWay = "a=ptime:20, a=sendrecv"
)

// description takes its media lines with commas between them.
func description(media string) []byte {
	return []byte("v=0\r\nc=IN IP4 192.0.2.1\r\n" + strings.ReplaceAll(media, ", ", "\r\n"))
}

// mediaOf undoes that, and masks keys.
func mediaOf(text []byte) string {
	_, media, _ := strings.Cut(string(secure.Mask(text)), "t=0 0\r\n")
	return strings.ReplaceAll(strings.TrimSpace(media), "\r\n", ", ")
}

func list(lines ...string) string { return strings.Join(lines, ", ") }

var exchanges = map[string]struct{ offer, answer string }{
	"digits": {
		"m=audio 6000 RTP/AVP 97 96 0, a=rtpmap:97 telephone-event/16000, a=rtpmap:96 Telephone-Event/8000, a=fmtp:96 0-16",
		list("m=audio 20000 RTP/AVP 0 96", pcmu, "a=rtpmap:96 telephone-event/8000, a=fmtp:96 0-15", twoWay),
	},
	"digits that are not listed": {
		"m=audio 6000 RTP/AVP 0, a=rtpmap:101 telephone-event/8000",
		list("m=audio 20000 RTP/AVP 0", pcmu, twoWay),
	},
	"one port": {
		"m=audio 6000 RTP/AVP 0, a=rtcp-mux",
		list("m=audio 20000 RTP/AVP 0", pcmu, "a=rtcp-mux", twoWay),
	},
	"the first usable key": {
		list("m=audio 6000 RTP/SAVP 0", unusable, shortTag+"|2^20|1:4", longTag),
		list("m=audio 20000 RTP/SAVP 0", pcmu, ourShortTag, twoWay),
	},
	"SRTP with feedback": {
		list("m=audio 6000 RTP/SAVPF 0", longTag),
		list("m=audio 20000 RTP/SAVPF 0", pcmu, ourLongTag, twoWay),
	},
	"SRTP if we can": {
		list("m=audio 6000 RTP/AVP 0", longTag),
		list("m=audio 20000 RTP/AVP 0", pcmu, ourLongTag, twoWay),
	},
	"SRTP if we can, and we cannot": {
		list("m=audio 6000 RTP/AVP 0", unusable),
		list("m=audio 20000 RTP/AVP 0", pcmu, twoWay),
	},
	"no usable key, then plain": {
		list("m=audio 6000 RTP/SAVP 0", unusable, "m=audio 6002 RTP/AVP 0"),
		list("m=audio 0 RTP/SAVP 0, m=audio 20000 RTP/AVP 0", pcmu, twoWay),
	},
	"DTLS, then plain": {
		list("m=audio 6000 UDP/TLS/RTP/SAVPF 0", longTag, "a=rtcp-mux, m=audio 6002 RTP/AVP 0"),
		list("m=audio 0 UDP/TLS/RTP/SAVPF 0, m=audio 20000 RTP/AVP 0", pcmu, twoWay),
	},
	"DTLS under another name": {
		"m=audio 6000 RTP/SAVPF 0, a=fingerprint:sha-256 00:01, a=setup:actpass",
		"m=audio 0 RTP/SAVPF 0",
	},
	"loopback, which we ignore": {
		"m=audio 6000 RTP/AVP 0 112, a=loopback:rtp-pkt-loopback, a=loopback-source, a=rtpmap:112 encaprtp/8000",
		list("m=audio 20000 RTP/AVP 0", pcmu, twoWay),
	},
}

func TestExchanges(t *testing.T) {
	for name, tc := range exchanges {
		a, theirs := author(), ParseSDP(description(tc.offer))
		answer := a.Answer(theirs)
		if got := mediaOf(answer); got != tc.answer {
			t.Errorf("%s: got %s", name, got)
		}
		if ours := a.Key(); ours != ParseSDP(answer).Key || (ours == theirs.Key) != (ours == secure.Key{}) {
			t.Errorf("%s: we send with %q, and they with %q", name, ours, theirs.Key)
		}
		if err := new(sdp.SessionDescription).Unmarshal(answer); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestControl(t *testing.T) {
	for media, want := range map[string]string{
		"6000 RTP/AVP 0":                                     "192.0.2.1:6001 false",
		"6000 RTP/AVP 0, a=rtcp:7001":                        "192.0.2.1:7001 false",
		"6000 RTP/AVP 0, a=rtcp:7001 IN IP6 2001:db8::1":     "[2001:db8::1]:7001 false",
		"6000 RTP/AVP 0, a=rtcp:x":                           "192.0.2.1:6001 false",
		"6000 RTP/AVP 0, a=rtcp-fb:* nack":                   "192.0.2.1:6001 false",
		"6000 RTP/AVP 0, a=rtcp-mux, a=rtcp:7001":            "192.0.2.1:6000 true",
		"6000 RTP/AVP 0, a=rtcp:7001 IN IP4 sbc.example.com": "invalid AddrPort false",
		"6000 RTP/AVP 0, c=IN IP4 0.0.0.0":                   "invalid AddrPort false",
		"65535 RTP/AVP 0":                                    "invalid AddrPort false",
	} {
		if s := ParseSDP(description("m=audio " + media)); fmt.Sprint(s.Control, s.Muxed) != want {
			t.Errorf("%s: got %v %v", media, s.Control, s.Muxed)
		}
	}
}

func TestFirstOffer(t *testing.T) {
	const rest = " 0 8 101, " + pcmu + ", a=rtpmap:8 PCMA/8000, a=rtpmap:101 telephone-event/8000, a=fmtp:101 0-15"
	for isSecure, want := range map[bool]string{
		false: list("m=audio 20000 RTP/AVP"+rest, twoWay),
		true:  list("m=audio 20000 RTP/SAVP"+rest, ourLongTag, twoWay),
	} {
		a := author()
		a.Secure = isSecure
		if first := a.Offer(); mediaOf(first) != want || a.Key() != ParseSDP(first).Key || string(a.Offer()) != string(first) {
			t.Errorf("got %q, then %q", first, a.Offer())
		}
	}
}

func TestOurKeyLastsAsLongAsTheSuite(t *testing.T) {
	a := author()
	a.Secure = true
	a.Offer()
	for _, tc := range []struct {
		crypto string
		kept   bool
	}{
		{longTag, true},
		{strings.Replace(longTag, "AAEC", "BBEC", 1), true},
		{strings.Replace(longTag, ":1", ":9", 1), true},
		{shortTag, false},
		{unusable, false},
		{shortTag, false},
	} {
		before, theirs := a.Key(), ParseSDP(description(list("m=audio 6000 RTP/AVP 0", tc.crypto)))
		a.Answer(theirs)
		before.Tag = theirs.Key.Tag
		if now := a.Key(); (now == before) != tc.kept || now.Tag != theirs.Key.Tag || now.Suite != theirs.Key.Suite {
			t.Errorf("%s: %q became %q", tc.crypto, before, now)
		}
	}
}

func TestOfferAfterHold(t *testing.T) {
	for theirs, ours := range map[string]string{"sendonly": "recvonly", "inactive": "inactive"} {
		a := author()
		held := string(a.Answer(ParseSDP(description(list(
			"m=video 7000 RTP/AVP 31, m=audio 6000 RTP/SAVP 8 96, a=rtpmap:96 telephone-event/8000", shortTag, "a="+theirs)))))
		if !strings.Contains(held, ours) || string(a.Again()) != held {
			t.Errorf("answered %q, and refreshed with %q", held, a.Again())
		}
		want := strings.NewReplacer("spillway 5 1", "spillway 5 2", ours, "sendrecv").Replace(held)
		for _, got := range [][]byte{a.Offer(), a.Offer(), a.Again()} {
			if string(got) != want {
				t.Errorf("after %s, got %q", theirs, got)
			}
		}
	}
}

func FuzzExchange(f *testing.F) {
	for _, tc := range exchanges {
		f.Add(description(tc.offer))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		a, theirs := author(), ParseSDP(text)
		if !theirs.HasAudio() {
			return
		}
		a.Mirrors = true
		agreed := func(s *Session) string {
			return fmt.Sprint(s.chosen, s.Codecs, s.Digits, s.Muxed, s.Key.Tag, s.Key.Suite)
		}
		for _, ours := range [][]byte{a.Answer(theirs), a.Offer()} {
			if s := ParseSDP(ours); agreed(s) != agreed(theirs) || s.Key != a.Key() {
				t.Fatalf("%q does not agree to %s", ours, agreed(theirs))
			}
		}
	})
}
