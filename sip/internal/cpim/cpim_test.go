package cpim

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

const (
	from  = "From: <tel:+12025550142>\r\n"
	plain = "Content-Type: text/plain\r\n"
)

func text(content string) Message {
	return Message{From: "tel:+12025550142", Type: "text/plain", Content: []byte(content)}
}

var noon = time.Date(2026, 3, 4, 12, 0, 0, 0, time.UTC)

var parses = []struct {
	name, in string
	want     Message
}{
	{"whole", "From: Pat Doe <sip:pat@example.com>\r\nTo: <urn:service:sos>\r\nTo: <sip:second@example.com>\r\nDateTime: 2026-03-04T07:00:00-05:00\r\n" +
		"Subject:;lang=fr feu\r\nNS: x <urn:ietf:params:imdn>\r\nx.Message-ID: 34jk\r\n\r\nContent-ID: <1@example.com>\r\nContent-Type: text/plain; charset=utf-8\r\n\r\nhelp\r\n",
		Message{"sip:pat@example.com", "Pat Doe", "urn:service:sos", noon, "34jk", "text/plain; charset=utf-8", []byte("help\r\n")}},
	{"LF and any case", "FROM: sip:pat@example.com\ndatetime: 2026-03-04t12:00:00+0000\nIMDN.message-id: 7\n\ncontent-type:TEXT/Plain\n\nhelp",
		Message{From: "sip:pat@example.com", Sent: noon, ID: "7", Type: "TEXT/Plain", Content: []byte("help")}},
	{"escapes", `From: "P \"<D>\"\t\u00e9\ud83d\ude92\\\q" <sip:pat@example.com>` + "\r\n\r\n" + plain + "\r\nhelp",
		Message{From: "sip:pat@example.com", FromName: "P \"<D>\"\té🚒\\q", Type: "text/plain", Content: []byte("help")}},
	{"folded", from + "\r\nContent-Type: text/plain;\r\n charset=utf-8\r\n\r\nhelp", Message{From: "tel:+12025550142", Type: "text/plain; charset=utf-8", Content: []byte("help")}},
	{"one block", from + "Odd: one\r\n" + plain + "Content-Length: 2\r\nX-Carrier: a b\r\n\r\nhelp", text("help")},
	{"one block, then text like MIME", from + plain + "\r\n" + plain + "\r\nhelp", text(plain + "\r\nhelp")},
	{"no MIME headers", from + "\r\nAddress: 12 Elm St\r\n\r\nhurry", text("Address: 12 Elm St\r\n\r\nhurry")},
	{"no blank line before the text", from + "\r\n" + plain + "Address: 12 Elm St\r\n\r\nhurry", text("Address: 12 Elm St\r\n\r\nhurry")},
	{"text like an extension", from + "\r\n" + plain + "X-ray: broken", text("X-ray: broken")},
	{"no blank line at all", from + "To: whoever reads this\r\nhurry", text("To: whoever reads this\r\nhurry")},
	{"text that begins blank", from + "\r\n" + plain + "\r\n\r\nhelp", text("\r\nhelp")},
	{"no text", from + "\r\n" + plain + "\r\n", text("")},
	{"its own type first", "Content-Type: Message/CPIM\r\n\r\n" + from + "\r\n" + plain + "\r\nhelp", text("help")},
	{"nested", "From: Gateway <sip:gw@example.com>\r\n\r\nContent-Type: message/cpim\r\n\r\n" + from + "\r\n" + plain + "\r\nhelp", text("help")},
	{"nested, but only text", from + "\r\nContent-Type: message/cpim\r\n\r\nhelp", text("help")},
	{"nested too deep", strings.Repeat("Content-Type: message/cpim\n\n", maxDepth) + from, Message{Type: "message/cpim", Content: []byte(from)}},
	{"base64", from + "\r\n" + plain + "Content-Transfer-Encoding: BASE64\r\n\r\naGVs\r\ncA==\r\n", text("help")},
	{"base64 cut short", from + "\r\n" + plain + "Content-Transfer-Encoding: base64\r\n\r\naGVsc", text("hel")},
	{"not base64", from + "\r\n" + plain + "Content-Transfer-Encoding: base64\r\n\r\nhelp!", text("help!")},
	{"quoted-printable", from + "\r\n" + plain + "Content-Transfer-Encoding: quoted-printable\r\n\r\ncaf=C3=\r\n=A9", text("café")},
}

func same(a, b Message) bool {
	equal := a.Sent.Equal(b.Sent) && bytes.Equal(a.Content, b.Content)
	a.Sent, a.Content = b.Sent, b.Content
	return equal && reflect.DeepEqual(a, b)
}

func TestParse(t *testing.T) {
	for _, c := range parses {
		if got, ok := Parse([]byte(c.in)); !ok || !same(got, c.want) {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, ok, c.want)
		}
	}
}

func TestTextAloneIsNotCPIM(t *testing.T) {
	for _, in := range []string{"", "help", "\r\nhelp", "Address: 12 Elm St\r\n\r\nhurry", "From: the kitchen\n\nsmoke", "To: 911\nhelp", "From: pat@example.com"} {
		if m, ok := Parse([]byte(in)); ok {
			t.Errorf("%q gave %q", in, m)
		}
	}
}

func TestMarshalThenParse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := Message{
			From: "sip:psap@example.com", FromName: rapid.String().Draw(t, "name"), To: "tel:+12025550142", Sent: noon.Add(time.Millisecond),
			ID: rapid.StringMatching(`[!-~\r\n]*`).Draw(t, "id"), Type: "text/plain; charset=utf-8",
			Content: []byte(rapid.OneOf(rapid.String(), rapid.Just(from+"\r\n"+plain+"\r\n")).Draw(t, "content")),
		}
		if got, ok := Parse(m.Marshal()); !ok || !same(got, m) {
			t.Fatalf("got %q, want %q", got, m)
		}
	})
}

func TestNoValueBeginsALine(t *testing.T) {
	const bad = "a>\r\nForged: 1\n\n"
	b := Message{From: bad, FromName: bad, To: bad, ID: bad, Type: "text/plain;" + bad}.Marshal()
	if bytes.Count(b, []byte("\n")) != 7 || bytes.Count(b, []byte("\r")) != 7 {
		t.Errorf("got %q", b)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range parses {
		f.Add([]byte(c.in))
	}
	f.Fuzz(func(t *testing.T, p []byte) {
		m, ok := Parse(p)
		if ok && !bytes.Contains(bytes.ToLower(p), []byte("transfer-encoding")) && !bytes.HasSuffix(p, m.Content) {
			t.Fatalf("the content %q is not the end of the message", m.Content)
		}
		m.Type, m.Content = "text/plain", p
		if again, _ := Parse(m.Marshal()); !bytes.Equal(again.Content, p) {
			t.Fatalf("the content came back as %q", again.Content)
		}
	})
}
