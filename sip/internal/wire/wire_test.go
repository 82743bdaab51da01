package wire

import (
	"bytes"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	sipgo "github.com/emiago/sipgo/sip"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"spillway/internal/peer"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

const invite = "INVITE urn:service:sos SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK1\r\n" +
	"From: <sip:3035550100@192.0.2.1>;tag=7\r\n" +
	"To: <urn:service:sos>\r\n" +
	"Call-ID: c1\r\n" +
	"CSeq: 1 INVITE\r\n" +
	"Content-Type: application/sdp\r\n" +
	"Content-Length: 5\r\n\r\nv=0\r\n"

const bye = "BYE sip:psap@192.0.2.2 SIP/2.0\r\nCall-ID: c2\r\nl: 0\r\n\r\n"

var path = Path{"UDP", netip.MustParseAddrPort("192.0.2.1:5060"), netip.MustParseAddrPort("192.0.2.2:5060")}

func parse(t *testing.T, raw string) *sipgo.Request {
	t.Helper()
	repaired := Repair([]byte(raw), path)
	message, err := NewParser().ParseSIP(repaired)
	if err != nil {
		t.Fatalf("%v in %q", err, repaired)
	}
	return message.(*sipgo.Request)
}

func values(request *sipgo.Request, name string) (all []string) {
	for _, h := range request.GetHeaders(name) {
		all = append(all, h.Value())
	}
	return all
}

func TestBentInviteKeepsItsCallerAndBody(t *testing.T) {
	for name, tc := range map[string]struct{ old, bent, note string }{
		"as it should be":          {"", "", ""},
		"a leading CRLF":           {"INVITE urn", "\r\n\r\nINVITE urn", "it begins with an empty line"},
		"Referred-By":              {"Call-ID", "Referred-By: bob\r\nCall-ID", "its Referred-By header is malformed"},
		"Record-Route":             {"Call-ID", "Record-Route: <<\r\nCall-ID", "its Record-Route header is malformed"},
		"sound routes":             {"Call-ID", "Record-Route: <sip:[2001:db8::1]:5061;lr;ftag=a>, \"P\" <sip:p.example;transport=tcp;lr=on> ; x\r\nb: <tel:+13035550100>\r\nCall-ID", ""},
		"spaces round a tag":       {";tag=7", " ; tag = 7", ""},
		"spaces in Via":            {"SIP/2.0/UDP 192.0.2.1:5060;", "SIP / 2.0 / UDP  192.0.2.1 : 5060 ; ", ""},
		"a fold":                   {";tag=7", "\r\n\t;tag=7", ""},
		"compact and lower case":   {"From:", "f :", ""},
		"a very long header":       {"Call-ID", "Subject: " + strings.Repeat("x", 40_000) + "\r\nCall-ID", "its head is over 32 kB, and its Subject header was not read"},
		"many, shorter than From":  {";tag=7\r\n", ";tag=7;x=" + strings.Repeat("y", 90) + "\r\n" + strings.Repeat("Subject: "+strings.Repeat("x", 90)+"\r\n", 400), "its head is over 32 kB, and its Subject header was not read"},
		"a header of our own":      {"Call-ID", HeaderRepaired + ": forged\r\nCall-ID", ""},
		"no Content-Length":        {"Content-Length: 5\r\n", "", ""},
		"To without a scheme":      {"<urn:service:sos>\r", "<911>\r", "To header is malformed"},
		"an empty port":            {"@192.0.2.1>", "@192.0.2.1:>", "From header is malformed"},
		"a bad request URI":        {"INVITE urn:service:sos", "INVITE 911", "request URI"},
		"a bad Contact":            {"Call-ID", "Contact: <>\r\nCall-ID", "Contact header is malformed"},
		"a line that is no header": {"Call-ID", "oops\r\nCall-ID", "not a header"},
		"a length too large":       {"Length: 5", "Length: 6", "Content-Length is wrong"},
		"a length too small":       {"Length: 5", "Length: 2", "Content-Length is wrong"},
		"no Call-ID":               {"Call-ID: c1\r\n", "", "no Call-ID"},
		"no To":                    {"To: <urn:service:sos>\r\n", "", "no To"},
		"no Via":                   {"Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK1\r\n", "", "no Via"},
		"CSeq without a method":    {"1 INVITE", "1", "CSeq"},
	} {
		t.Run(name, func(t *testing.T) {
			request := parse(t, strings.Replace(invite, tc.old, tc.bent, 1))
			if _, err := sipgo.ServerTxKeyMake(request); err != nil || request.To() == nil || request.CallID() == nil {
				t.Errorf("it cannot be answered (%v): %s", err, request)
			}
			if from := request.From(); from.Address.User != "3035550100" || from.Params.GetOr("tag", "") != "7" || string(request.Body()) != "v=0\r\n" {
				t.Errorf("From is %q and the body %q", from.Value(), request.Body())
			}
			if notes := strings.Join(values(request, HeaderRepaired), "; "); !strings.Contains(notes, tc.note) || tc.note == "" && notes != "" {
				t.Errorf("notes are %q, want %q", notes, tc.note)
			}
		})
	}
	if request := parse(t, strings.ReplaceAll(invite, "\r\n", "\n")); string(request.Body()) != "v=0\n" {
		t.Errorf("with LF alone, the body is %q", request.Body())
	}
}

func TestListsAndCompactNamesAreSpeltOut(t *testing.T) {
	request := parse(t, strings.Replace(invite, "Call-ID", "k: timer\r\nP-Asserted-Identity: \"Sample, A\" <sip:a,b@h>, <tel:+1>\r\nCall-ID", 1))
	want := []string{"timer", `"Sample, A" <sip:a,b@h>`, "<tel:+1>"}
	if diff := cmp.Diff(want, append(values(request, "Supported"), values(request, "P-Asserted-Identity")...)); diff != "" {
		t.Error(diff)
	}
}

func TestFit(t *testing.T) {
	repaired := Repair([]byte(invite+strings.Repeat("x", 1000)), path)
	fitted := Fit(repaired, len(repaired)-100)
	if message, err := NewParser().ParseSIP(fitted); err != nil || len(message.Body()) != 905 {
		t.Errorf("%v in %q", err, fitted)
	}
}

func TestUser(t *testing.T) {
	for value, want := range map[string]string{
		`"A <b>" <sip:+13035550100@h;user=phone>;tag=1`: "+13035550100", "sip:3035550100@h;tag=1": "3035550100",
		"<tel:+1-303-555-0100;phone-context=x>": "+1-303-555-0100", "<sip:%2B13035550100;npdi@h>": "+13035550100",
		`"open <sip:3035550100@h>`: "3035550100", "<911>": "911", "<sip:192.168.10.12>": "",
	} {
		if got := ParseAddress(value).User(); got != want {
			t.Errorf("%s: user %q, want %q", value, got, want)
		}
	}
}

func split(chunks ...[]byte) (texts []string) {
	var s Splitter
	var messages [][]byte
	for _, chunk := range chunks {
		messages = s.Append(messages, chunk)
	}
	for _, m := range s.Flush(messages) {
		texts = append(texts, string(m))
	}
	return texts
}

func TestSplitter(t *testing.T) {
	length := func(n string) string { return strings.Replace(invite, "Length: 5", "Length: "+n, 1) }
	noLength := strings.Replace(invite, "Content-Length: 5\r\n", "", 1)
	huge := length("999999") + strings.Repeat("x", 999994)
	for name, tc := range map[string]struct {
		in   string
		want []string
	}{
		"junk between":           {"\r\nGET / HTTP/1.1\r\n\r\n" + bye + "\r\n\r\njunk" + invite, []string{bye, invite}},
		"one byte too long":      {length("6") + bye, []string{length("6"), bye}},
		"much too long":          {length("45") + bye + bye, []string{length("45"), bye, bye}},
		"too long, then silence": {length("500"), []string{length("500")}},
		"too short":              {length("1") + bye + length("0"), []string{length("1"), bye, length("0")}},
		"no length":              {noLength + bye, []string{noLength, bye}},
		"a head with no end":     {invite[:60] + strings.Repeat("X: y\r\n", MaxHead) + bye, []string{bye}},
		"a body past the limit":  {huge + "\r\n" + bye, []string{huge[:len(length("999999"))-5+MaxBody], bye}},
		"a start line in a body": {length("21") + "SIP/2.0 200 OK\r\n" + bye, []string{length("21") + "SIP/2.0 200 OK\r\n", bye}},
	} {
		if got := split([]byte(tc.in)); !slices.Equal(got, tc.want) {
			t.Errorf("%s: got %.300q", name, got)
		}
	}
}

func TestAnySplitGivesTheSameMessages(t *testing.T) {
	folded := strings.Replace(invite, ";tag=7", "\r\n ;tag=7", 1)
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.SampledFrom([]string{invite, folded, bye}), 1, 5).Draw(t, "messages")
		stream := []byte(strings.Join(want, rapid.SampledFrom([]string{"", "\r\n", "\r\n\r\n"}).Draw(t, "between")))
		if got := split(slices.Collect(slices.Chunk(stream, rapid.IntRange(1, 300).Draw(t, "size")))...); !slices.Equal(got, want) {
			t.Fatalf("got %q", got)
		}
	})
}

func TestAGlanceIsEnoughToRefuse(t *testing.T) {
	const want = "SIP/2.0 503 Service Unavailable\r\nVia: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK1\r\nFrom: <sip:3035550100@192.0.2.1>;tag=7\r\n" +
		"To: <urn:service:sos>;tag=T\r\nCall-ID: c1\r\nCSeq: 1 INVITE\r\nWarning: 399 a\r\nContent-Length: 0\r\n\r\n"
	for _, raw := range []string{invite, "\r\n" + strings.NewReplacer("\r\n", "\n", "From:", "f :", "Call-ID: ", "I:\r\n ", "Via", "VIA").Replace(invite)} {
		g, _ := GlanceAt([]byte(raw))
		if got := strings.Replace(string(g.Refusal("399 a")), digest("c1"), "T", 1); got != want || g.Method != "INVITE" || g.TheirTag != "7" {
			t.Errorf("%+v is refused with %q", g, got)
		}
	}
	if g, _ := GlanceAt([]byte("SIP/2.0 200 OK\r\nf: <a>;tag=1\r\nt: <b>;tag=2\r\ni: c\r\n\r\n")); g.TheirTag != "2" || g.Refusal("") != nil {
		t.Errorf("a response is %+v", g)
	}
}

func FuzzRepair(f *testing.F) {
	f.Add([]byte(invite))
	f.Add([]byte("SIP/2.0 100 sip"))
	f.Add([]byte("SIP/2.0 200 OK\nv: SIP/2.0/TCP [::1]:5;x, a\nf: \"a\\\"\" <sip:[\n\n"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		repaired := Repair(raw, path)
		if repaired == nil {
			return
		}
		g, ok := GlanceAt(raw)
		if refusal := g.Refusal("399 a"); !ok || bytes.Count(refusal, []byte("\n")) != bytes.Count(refusal, []byte("\r")) || bytes.Count(refusal, []byte("\r\n\r\n")) > 1 {
			t.Fatalf("it is SIP at a glance: %v, and refused with %q", ok, refusal)
		}
		// The stream parser is the stricter, and the one whose failure would close a connection.
		var parsed []sipgo.Message
		if err := NewParser().NewSIPStream().ParseSIPStream(repaired, func(m sipgo.Message) { parsed = append(parsed, m) }); err != nil || len(parsed) != 1 {
			t.Fatalf("%v in %q", err, repaired)
		}
		if r, ok := parsed[0].(*sipgo.Request); ok && (r.From() == nil || r.To() == nil || r.CallID() == nil || r.CSeq() == nil || r.Via() == nil) {
			t.Fatalf("a header is missing from %q", repaired)
		}
	})
}

func FuzzSplitter(f *testing.F) {
	f.Add([]byte(invite+bye), uint8(7))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		rest := string(stream)
		for _, message := range split(slices.Collect(slices.Chunk(stream, int(size)+1))...) {
			var found bool
			if _, rest, found = strings.Cut(rest, message); !found || message == "" {
				t.Fatalf("%q is not the next part of the stream", message)
			}
		}
	})
}
