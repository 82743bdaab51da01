package body

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/secure"
)

const (
	voice     = "m=audio 6000 RTP/AVP 0"
	plainText = "m=text 11000 RTP/AVP 98, a=rtpmap:98 t140/1000"                                                 // RFC 4103 section 7.2
	redText   = "m=text 11000 RTP/AVP 98 100, a=rtpmap:98 t140/1000, a=rtpmap:100 red/1000, a=fmtp:100 98/98/98" // the same
	srtpText  = "m=text 11000 RTP/SAVP 98, a=rtpmap:98 t140/1000"
	chat      = "m=message 7394 TCP/MSRP *, a=path:msrp://tcc.example.com:7394/2s93;tcp"

	ourPath     = "msrp://192.0.2.2:2855/k3x9;tcp"
	ourVoice    = "m=audio 20000 RTP/AVP 0, " + pcmu + ", " + twoWay
	ourText     = "m=text 20002 RTP/AVP 98, a=rtpmap:98 t140/1000"
	ourRedTypes = " 100 98, a=rtpmap:100 red/1000, a=fmtp:100 98/98/98, a=rtpmap:98 t140/1000"
	ourChat     = "m=message 2855 TCP/MSRP *, a=accept-types:message/cpim text/plain *, a=accept-wrapped-types:*, a=path:" + ourPath
)

func textAuthor() *Author {
	a := author()
	a.TextPort, a.ChatPath, a.ChatPort = 20002, ourPath, 2855
	return a
}

func TestParseText(t *testing.T) {
	const usual = "192.0.2.1:11000 98 0 30 true true"
	for media, want := range map[string]string{
		plainText:                          usual,
		list(voice, "a=inactive", redText): "192.0.2.1:11000 98 100 30 true true",
		list(srtpText, longTag):            usual,
		list(srtpText, unusable):           "none",

		list(plainText, "a=fmtp:98 x=1; CPS=6;y=2"): "192.0.2.1:11000 98 0 6 true true",
		list(plainText, "a=fmtp:98 cps=0"):          usual,
		list(plainText, "a=rtpmap:100 red/1000"):    usual,
		list("a=sendonly", plainText):               "192.0.2.1:11000 98 0 30 true false",
		list(plainText, "c=IN IP4 0.0.0.0"):         "0.0.0.0:11000 98 0 30 true false",
		list(plainText, redText):                    usual,

		list("m=text 0 RTP/AVP 97, a=rtpmap:97 t140/1000", plainText): usual,
		"m=text 11000 RTP/AVP 98, a=rtpmap:98 T140/1000":              usual,
		"m=text 11000 RTP/AVP 98, a=rtpmap:98 t140/8000":              "none",
		"m=text 11000 RTP/AVP 100, a=rtpmap:100 red/1000":             "none",
		"m=text 11000 UDP/TLS/RTP/SAVP 98, a=rtpmap:98 t140/1000":     "none",
	} {
		s, got := ParseSDP(description(media)), "none"
		if x := s.Text; x != nil {
			got = fmt.Sprint(x.Addr, x.T140, x.Red, x.CPS, x.Sends, x.Receives)
		}
		if got != want || s.HasMedia() != (want != "none") {
			t.Errorf("%s: got %s", media, got)
		}
	}
}

func TestParseChat(t *testing.T) {
	const path = "&{[msrp://tcc.example.com:7394/2s93;tcp] false "
	for media, want := range map[string]string{
		chat: path + "false false}",
		list(chat, "a=accept-types:text/plain, a=accept-wrapped-types:*"): path + "false false}",
		list(chat, "a=accept-types:text/plain Message/CPIM;x=1"):          path + "false true}",
		list(chat, "a=accept-types:message/*"):                            path + "false true}",
		list(chat, "a=accept-types:*, a=setup:passive"):                   path + "true true}",
		list("a=setup:passive", chat):                                     path + "true false}",
		list("a=setup:passive", chat, "a=setup:actpass"):                  path + "false false}",

		"m=message 9 tcp/tls/msrp *, a=path:msrps://a:1/b;tcp  msrps://c:2/d;tcp": "&{[msrps://a:1/b;tcp msrps://c:2/d;tcp] true false false}",

		"m=message 7394 TCP/MSRP *":                           "<nil>",
		"m=message 7394 TCP/MSRP *, a=path:":                  "<nil>",
		"m=message 0 TCP/MSRP *, a=path:msrp://a:1/b;tcp":     "<nil>",
		"m=message 80 TCP/WS/MSRP *, a=path:msrp://a:80/b;ws": "<nil>",
	} {
		if s := ParseSDP(description(media)); fmt.Sprint(s.Chat) != want || s.HasMedia() != (want != "<nil>") {
			t.Errorf("%s: got %v", media, s.Chat)
		}
	}
}

func TestUnusable(t *testing.T) {
	for media, want := range map[string]string{
		list(voice, redText, chat):                       "[]",
		list(srtpText, plainText, "m=video 2 RTP/AVP 9"): "[video]",
		list(srtpText, "m=message 7394 TCP/MSRP *"):      "[real-time text text messages]",
	} {
		if got := ParseSDP(description(media)).Unusable(); fmt.Sprint(got) != want {
			t.Errorf("%s: got %q", media, got)
		}
	}
}

var textExchanges = map[string]struct{ offer, answer string }{
	"text alone":       {plainText, list(ourText, "a=sendrecv")},
	"text on hold":     {list(plainText, "a=sendonly"), list(ourText, "a=recvonly")},
	"text twice":       {list(plainText, redText), list(ourText, "a=sendrecv, m=text 0 RTP/AVP 98")},
	"chat alone":       {list(chat, "a=max-size:2048"), ourChat},
	"either connects":  {list(chat, "a=setup:actpass"), list(ourChat, "a=setup:passive")},
	"they connect":     {list(chat, "a=setup:active"), list(ourChat, "a=setup:passive")},
	"they only listen": {list(chat, "a=setup:passive"), list(ourChat, "a=setup:active")},
	"everything": {
		list(chat, "m=video 7000 RTP/AVP 31", redText, voice),
		list(ourChat, "m=video 0 RTP/AVP 31, m=text 20002 RTP/AVP"+ourRedTypes, "a=sendrecv", ourVoice),
	},
	"other payload types": {
		"m=text 11000 RTP/AVP 112 111, a=rtpmap:111 t140/1000, a=rtpmap:112 RED/1000, a=fmtp:112 111/111/111/111",
		"m=text 20002 RTP/AVP 112 111, a=rtpmap:112 red/1000, a=fmtp:112 111/111/111, a=rtpmap:111 t140/1000, a=sendrecv",
	},
	"only the text has a key": {
		list(voice, srtpText, shortTag),
		list(ourVoice, "m=text 20002 RTP/SAVP 98, a=rtpmap:98 t140/1000", ourShortTag, "a=sendrecv"),
	},
}

func TestTextExchanges(t *testing.T) {
	for name, tc := range textExchanges {
		a, theirs := textAuthor(), ParseSDP(description(tc.offer))
		answer := a.Answer(theirs)
		if got := mediaOf(answer); got != tc.answer {
			t.Errorf("%s: got %s", name, got)
		}
		if err := new(sdp.SessionDescription).Unmarshal(answer); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if got := mediaOf(a.Offer()); got != strings.ReplaceAll(tc.answer, "recvonly", "sendrecv") {
			t.Errorf("%s: then offered %s", name, got)
		}
		if fmt.Sprint(theirs.Text) != fmt.Sprint(ParseSDP(description(tc.offer)).Text) {
			t.Errorf("%s: their session was changed", name)
		}
	}
}

func TestDeclinedStreamsStayDeclined(t *testing.T) {
	a := &Author{Host: netip.MustParseAddr("2001:db8::2")}
	answer := string(a.Answer(ParseSDP(description(list(voice, longTag, srtpText, longTag, chat)))))
	if want := "v=0\r\no=spillway 0 1 IN IP6 2001:db8::2\r\ns=-\r\nc=IN IP6 2001:db8::2\r\nt=0 0\r\n" +
		"m=audio 0 RTP/AVP 0\r\nm=text 0 RTP/SAVP 98\r\nm=message 0 TCP/MSRP *\r\n"; answer != want {
		t.Errorf("got %q", answer)
	}
	a.Addr, a.TextPort, a.ChatPath, a.ChatPort = author().Addr, 20002, ourPath, 2855
	if got := a.Offer(); string(got) != answer || a.Key() != (secure.Key{}) || a.TextKey() != (secure.Key{}) {
		t.Errorf("then offered %q", got)
	}
}

func TestFirstOfferOfText(t *testing.T) {
	for isSecure, want := range map[bool]string{
		false: list("m=text 20002 RTP/AVP"+ourRedTypes, "a=sendrecv"),
		true:  list("m=text 20002 RTP/SAVP"+ourRedTypes, ourLongTag, "a=sendrecv"),
	} {
		a, voiceOnly, textOnly := textAuthor(), author(), &Author{Host: author().Addr.Addr(), TextPort: 20002}
		a.Secure, voiceOnly.Secure, textOnly.Secure = isSecure, isSecure, isSecure
		first := a.Offer()
		if mediaOf(first) != list(mediaOf(voiceOnly.Offer()), want) || string(a.Offer()) != string(first) {
			t.Errorf("got %q, then %q", first, a.Offer())
		}
		if a.TextKey() != ParseSDP(first).Text.Key || isSecure && a.TextKey() == a.Key() {
			t.Errorf("text has the key %q, and audio %q", a.TextKey(), a.Key())
		}
		if got := mediaOf(textOnly.Offer()); got != want {
			t.Errorf("with no audio, got %s", got)
		}
	}
}

func FuzzTextExchange(f *testing.F) {
	for _, tc := range textExchanges {
		f.Add(description(tc.offer))
	}
	agreed := func(s *Session) string {
		terms := fmt.Sprint(len(s.streams), s.chosen)
		if x := s.Text; x != nil {
			terms += fmt.Sprint(" text ", s.textLine, x.T140, x.Red, x.Key.Tag, x.Key.Suite)
		}
		if s.Chat != nil {
			terms += fmt.Sprint(" chat ", s.chatLine, s.Chat.Secure, s.chatSetup)
		}
		return terms
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		a, theirs := textAuthor(), ParseSDP(text)
		if !theirs.HasMedia() {
			return
		}
		for _, ours := range [][]byte{a.Answer(theirs), a.Offer()} {
			if s := ParseSDP(ours); agreed(s) != agreed(theirs) || s.Text != nil && s.Text.Key != a.TextKey() {
				t.Fatalf("%q does not agree to %s", ours, agreed(theirs))
			}
		}
	})
}
