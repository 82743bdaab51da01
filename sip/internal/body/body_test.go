package body

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"
)

const offer = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 6000 RTP/AVP 18 8 0\r\n"

func author() *Author { return &Author{Addr: netip.MustParseAddrPort("192.0.2.2:20000"), SessionID: 5} }

func TestParseSDP(t *testing.T) {
	const usual = "192.0.2.1:6000 [{8 PCMA} {0 PCMU}] true true"
	for name, tc := range map[string]struct{ old, edited, want string }{
		"tidy":                  {"", "", usual},
		"no last line end":      {"8 0\r\n", "8 0", usual},
		"no t=":                 {"t=0 0\r\n", "", usual},
		"c= after t=":           {"c=IN IP4 192.0.2.1\r\nt=0 0", "t=0 0\r\nc=IN IP4 192.0.2.1", usual},
		"a bad o=":              {"1 1 IN IP4", "x IN IPv4", usual},
		"fax and video first":   {"m=audio", "m=image 7000 udptl t38\r\nc=IN IP4 192.0.2.9\r\nm=video 7002 RTP/AVP 0\r\na=inactive\r\nm=audio", usual},
		"SRTP first":            {"m=audio", "m=audio 5000 RTP/SAVP 0\r\nm=audio", usual},
		"its own address":       {"8 0\r\n", "0\r\nc=IN IP6 2001:db8::1\r\n", "[2001:db8::1]:6000 [{0 PCMU}] true true"},
		"a dynamic type":        {"8 0\r\n", "97\r\na=rtpmap:97 pcmu/8000/1\r\n", "192.0.2.1:6000 [{97 PCMU}] true true"},
		"hold":                  {"8 0\r\n", "0\r\na=sendonly\r\n", "192.0.2.1:6000 [{0 PCMU}] true false"},
		"hold, the old way":     {"c=IN IP4 192.0.2.1", "c=IN IP4 0.0.0.0", "0.0.0.0:6000 [{8 PCMA} {0 PCMU}] true false"},
		"no G.711":              {" 8 0", "", "none"},
		"a stream switched off": {"6000", "0", "none"},
	} {
		s, got := ParseSDP([]byte(strings.Replace(offer, tc.old, tc.edited, 1))), "none"
		if s.HasAudio() {
			got = fmt.Sprint(s.Addr, s.Codecs, s.Sends, s.Receives)
		}
		if got != tc.want {
			t.Errorf("%s: got %s, want %s", name, got, tc.want)
		}
	}
}

func TestAnswer(t *testing.T) {
	a, session := author(), ParseSDP([]byte(offer+"m=image 7000 udptl t38\r\n"))
	want := "v=0\r\no=spillway 5 1 IN IP4 192.0.2.2\r\ns=-\r\nc=IN IP4 192.0.2.2\r\nt=0 0\r\n" +
		"m=audio 20000 RTP/AVP 8 0\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:0 PCMU/8000\r\na=ptime:20\r\na=sendrecv\r\nm=image 0 udptl t38\r\n"
	for _, got := range [][]byte{a.Answer(session), a.Answer(session), a.Offer()} {
		if string(got) != want {
			t.Errorf("got %q", got)
		}
	}
	session.Receives = false
	if got := string(a.Answer(session)); got != strings.NewReplacer("5 1", "5 2", "sendrecv", "recvonly").Replace(want) {
		t.Errorf("on hold, got %q", got)
	}
}

func TestFindSDP(t *testing.T) {
	inner := "--in\r\nContent-Type: text/plain\r\n\r\nhello\r\n--in\r\nContent-Type: Application/SDP\r\n\r\n" + offer + "--in--\r\n"
	for name, tc := range map[string]struct{ contentType, content string }{
		"alone":                   {"application/sdp", offer},
		"nested":                  {`multipart/mixed;boundary="out"`, "--out\r\nContent-Type: multipart/related; boundary=in\r\n\r\n" + inner + "\r\n--out--"},
		"no closing boundary":     {"multipart/mixed;boundary=in", strings.TrimSuffix(inner, "--in--\r\n")},
		"a wrong boundary":        {"multipart/mixed;boundary=other", inner},
		"a spoilt part before it": {"multipart/mixed; boundary=in; ;", strings.Replace(inner, "Content-Type: text/plain", "oops", 1)},
		"no type":                 {"", offer},
	} {
		if got := FindSDP(tc.contentType, []byte(tc.content)); strings.TrimSpace(string(got)) != strings.TrimSpace(offer) {
			t.Errorf("%s: got %q", name, got)
		}
	}
	if got := FindSDP("application/pidf+xml", []byte("<presence/>")); got != nil {
		t.Errorf("found %q", got)
	}
}

func FuzzOffer(f *testing.F) {
	f.Add("application/sdp", []byte(offer))
	f.Add("multipart/mixed;boundary=b", []byte("--b\r\nContent-Type: application/sdp\r\n\r\n"+offer+"--b--"))
	f.Fuzz(func(t *testing.T, contentType string, content []byte) {
		s := ParseSDP(FindSDP(contentType, content))
		if !s.HasAudio() {
			return
		}
		answer := author().Answer(s)
		if again := ParseSDP(answer); len(again.streams) != len(s.streams) || again.chosen != s.chosen {
			t.Fatalf("the answer does not mirror the offer: %q", answer)
		}
	})
}

func TestOurOfferIsStrictSDP(t *testing.T) {
	var parsed sdp.SessionDescription
	if err := parsed.Unmarshal(author().Offer()); err != nil || parsed.MediaDescriptions[0].MediaName.String() != "audio 20000 RTP/AVP 0 8 101" {
		t.Errorf("%v in %q", err, author().Offer())
	}
}

func TestPartsWhateverBoundaryIsDeclared(t *testing.T) {
	const content = "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b\r\nContent-Type: application/pidf+xml\r\n\r\n<presence/>\r\n--b--\r\n"
	for _, declared := range []string{"multipart/mixed;boundary=b", "multipart/mixed", "multipart/mixed;boundary=zz"} {
		if parts := Parts(declared, []byte(content)); len(parts) != 2 || string(parts[1].Content) != "<presence/>" {
			t.Errorf("%s: got %q", declared, parts)
		}
	}
}
