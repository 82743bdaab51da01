package sip

import (
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"spillway/internal/call"
	"spillway/internal/sim"
)

const plainInvite = "INVITE urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK1\r\nFrom: <sip:8005550100@h>;tag=1\r\nTo: <urn:service:sos>\r\n" +
	"Call-ID: x\r\nCSeq: 1 INVITE\r\nContent-Length: 0\r\n\r\n"

func whereAndWhat(r call.Record) string {
	words := []string{string(r.Kind)}
	for _, l := range r.Locations {
		words = append(words, fmt.Sprint(l.Source, ":", l.Lat))
	}
	if t := r.Telematics; t != nil {
		words = append(words, t.Provider, t.Trigger, t.Vehicle.Model)
		if t.Crash != nil && t.Crash.DeltaVKPH != nil {
			words = append(words, fmt.Sprint(*t.Crash.DeltaVKPH))
		}
	}
	for _, party := range r.Parties {
		words = append(words, string(party.Role))
	}
	for _, warning := range r.Warnings {
		words = append(words, "["+portNumber.ReplaceAllString(warning, "")+"]")
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func cargoBench(t *testing.T, network string, adjust func(*Rules)) bench {
	t.Helper()
	t.Parallel()
	rules := patient
	rules.Fetch.Timeout = 10 * time.Second
	adjust(&rules)
	b := newBenchWith(t, network, nil, rules)
	b.tell = whereAndWhat
	return b
}

func (b bench) exchange(c *sim.Caller, method, sdp string, headers []string, parts ...sim.Part) sim.Message {
	b.Helper()
	b.must(c.Send(sim.Attach(c.Request(method, sdp), headers, parts...)))
	answer := b.got(c.Await(200, method))
	if method == "INVITE" {
		b.must(c.Send(c.Request("ACK", "")))
	}
	return answer
}

// madeIDs are those that a live call gets, and a replay does not.
var madeIDs = cmpopts.IgnoreFields(call.Facts{}, "CallID", "IncidentID")

// replayed is the record that a capture of one message gives.
func replayed(rules Rules, message string) call.Record {
	s := newStory()
	NewMonitor(rules, s.Report).Datagram(host(1, 5060), host(2, 5060), []byte(message))
	return s.records[0]
}

func TestLocationByValueAndItsUpdates(t *testing.T) {
	b := cargoBench(t, "udp", func(*Rules) {})
	c := b.caller()
	b.exchange(c, "INVITE", c.Offer("0"), nil, sim.Circle(38.1, -104, 20))
	if answer := b.exchange(c, "UPDATE", "", nil, sim.Circle(38.2, -104, 10)); answer.Body != "" {
		t.Errorf("an UPDATE with no offer got %q", answer.Body)
	}
	b.exchange(c, "INVITE", c.Offer("0"), nil, sim.Circle(38.3, -104, 5))
	b.must(c.HangUp())
	b.expect("unknown sip:38.1 sip:38.2 sip:38.3 caller")
}

func TestANameThatComesAloneAfterTheInvite(t *testing.T) {
	b := cargoBench(t, "udp", func(*Rules) {})
	b.retell(func(r call.Record) string { return r.Caller.Name })
	c := b.caller()
	b.must(c.Dial())
	b.exchange(c, "UPDATE", "", nil, sim.Part{
		Type: "application/EmergencyCallData.NENA-CallerInfo+xml", ID: "who", Header: "Call-Info: %s;purpose=EmergencyCallData.NENA-CallerInfo",
		Content: "<NENA-CallerInfo><CallerData><vcard><fn><text>Pat Sample</text></fn></vcard></CallerData></NENA-CallerInfo>",
	})
	b.expect("Pat Sample")
	b.must(c.HangUp())
}

func TestWhatAnInviteCarries(t *testing.T) {
	const invite = plainInvite
	here, there, broken, mislabelled := sim.Circle(38, -104, 9), sim.Circle(39, -104, 9), sim.CallCentre(), sim.Circle(38, -104, 9)
	there.ID, broken.Content = "second", "<a><b></a>"
	mislabelled.Type, mislabelled.Header = "text/plain", "Geolocation: <cid:other>, %s"
	rules := patient
	rules.Telematics.Providers = []CallCentre{{"Sample Assist", "8005550199"}}
	for name, tc := range map[string]struct{ message, want string }{
		"the first that is listed is best": {sim.Attach(invite, nil, here, there), "unknown sip:39 sip:38 caller"},
		"a wrong type":                     {sim.Attach(invite, nil, mislabelled), "unknown sip:38 caller"},
		"a part with a broken header":      {strings.Replace(sim.Attach(invite, nil, there, here), "Content-ID: <second>", "Content-ID  <second>", 1), "unknown sip:39 sip:38 caller"},
		"broken XML spoils only itself": {sim.Attach(invite, nil, broken, here),
			"unknown sip:38 caller [a part of the call (application/emergencycalldata.providerinfo+xml) could not be read whole: line 1 closes an element that is not the open one]"},
		"a location that is missing": {sim.Attach(invite, []string{"Geolocation: <cid:gone>"}), "unknown caller [the call names a location in its body, and there is none]"},
		"a reference":                {sim.Attach(invite, []string{"Geolocation: <https://lis.example/1>"}), "unknown caller [the call points to a location, which a replay does not fetch]"},
		"a call centre's block":      {sim.Attach(invite, nil, sim.CallCentre()), "telematics Sample Assist operator vehicle"},
		"a call centre's number":     {strings.NewReplacer("0100", "0199", "urn:service:sos", "sip:3035550120@h").Replace(invite), "telematics Sample Assist operator vehicle"},
		"a vehicle by itself":        {strings.ReplaceAll(invite, "sos", "sos.ecall.manual"), "telematics manual vehicle"},
		"an ordinary number":         {strings.ReplaceAll(invite, "urn:service:sos", "sip:3035550120@h"), "admin caller"},
		"but with a location":        {sim.Attach(strings.ReplaceAll(invite, "urn:service:sos", "sip:3035550120@h"), nil, here), "unknown sip:38 caller"},
		"911":                        {strings.ReplaceAll(invite, "urn:service:sos", "sip:911@h"), "unknown caller"},
	} {
		if got := whereAndWhat(replayed(rules, tc.message)); got != tc.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, tc.want)
		}
	}
}

// controlBlock returns the control block that a message's Call-Info points to, read by the standard library.
func (b bench) controlBlock(m sim.Message) string {
	b.Helper()
	_, params, err := mime.ParseMediaType(m.Header.Get("Content-Type"))
	b.must(err)
	for parts := multipart.NewReader(strings.NewReader(m.Body), params["boundary"]); ; {
		part, err := parts.NextPart()
		b.must(err)
		pointer := "<cid:" + strings.Trim(part.Header.Get("Content-ID"), "<>") + ">;purpose=EmergencyCallData.Control"
		if m.Header.Get("Call-Info") == pointer && part.Header.Get("Content-Disposition") == "by-reference" {
			content, _ := io.ReadAll(part)
			return string(content)
		}
	}
}

func TestCrashDataIsAcknowledgedAndCanBeAskedForAgain(t *testing.T) {
	b := cargoBench(t, "tcp", func(r *Rules) { r.Telematics.AcceptCrashData = true })
	c := b.caller()
	expectControl := func(m sim.Message, want string) {
		t.Helper()
		if got := b.controlBlock(m); !strings.Contains(got, want) {
			t.Errorf("the control block is %q, want %q", got, want)
		}
	}
	invite := sim.Attach(c.Request("INVITE", c.Offer("0")), []string{"Recv-Info: x, " + vedsPackage}, sim.Circle(38, -104, 9), sim.CallCentre(), sim.Crash("one@car", 40))
	b.must(c.Send(invite))
	if ringing := b.got(c.Await(180, "INVITE")); ringing.Body != "" {
		t.Errorf("the 180 has %q", ringing.Body)
	}
	expectControl(b.got(c.Await(200, "INVITE")), `ref="one@car"`)
	b.must(c.Send(c.Request("ACK", "")))
	const story = "telematics sip:38 Sample Assist Roadster %d operator vehicle"
	b.expect(fmt.Sprintf(story, 40))

	b.mu.Lock()
	if diff := cmp.Diff(b.records[0].Facts, replayed(b.server.rules, invite).Facts, madeIDs); diff != "" {
		t.Errorf("a replay differs: %s", diff)
	}
	b.mu.Unlock()

	b.exchange(c, "OPTIONS", "", nil) // the call is up
	b.must(b.server.RequestCrashData("1"))
	expectControl(b.awaitRequest(c, "INFO"), `action="send-data"`)
	b.exchange(c, "INFO", "", nil, sim.Crash("two@car", 50))
	b.expect(fmt.Sprintf(story, 50))

	// What was asked for gets no ack, so the next INFO is for this, which was not.
	b.exchange(c, "INFO", "", nil, sim.Crash("three@car", 60))
	expectControl(b.awaitRequest(c, "INFO"), `ref="three@car"`)
	b.must(c.HangUp())
	b.expect(fmt.Sprintf(story, 60))
}

func TestCrashDataIsNotTakenWithoutConsent(t *testing.T) {
	b := cargoBench(t, "udp", func(*Rules) {})
	crash, disguised := sim.Crash("one@car", 40), sim.Crash("one@car", 40)
	disguised.Type = "text/plain"
	for _, part := range []sim.Part{crash, disguised} {
		c := b.caller()
		answer := b.exchange(c, "INVITE", c.Offer("0"), []string{"Recv-Info: " + vedsPackage}, sim.Circle(38, -104, 9), part)
		if answer.Header.Get("Content-Type") != "application/sdp" || answer.Header.Get("Recv-Info") != "" {
			t.Errorf("the answer is %v", answer)
		}
		b.exchange(c, "INFO", "", nil, part)
		b.must(c.Send(strings.Replace(sim.Attach(c.Request("INFO", ""), nil, part), "boundary=part", "boundary=lost", 1)))
		b.got(c.Await(200, "INFO"))
		if err := b.server.RequestCrashData("1"); err == nil {
			t.Error("crash data was asked for")
		}
		b.must(c.HangUp())
	}
	const story = "telematics sip:38 vehicle [the call offers crash data, which this centre does not accept: ask the operator]"
	b.expect(story + "; " + story)
	b.mu.Lock()
	defer b.mu.Unlock()
	if raw := b.raw.String(); strings.Contains(raw, "Roadster") || strings.Count(raw, "gml:pos>38") != 2 {
		t.Errorf("the raw input is %s", raw)
	}
}

func TestLocationByReference(t *testing.T) {
	var strangerAsked atomic.Bool
	stranger := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strangerAsked.Store(true) }))
	t.Cleanup(stranger.Close)
	var asked atomic.Int32
	release := make(chan struct{})
	lis := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request, _ := io.ReadAll(r.Body)
		switch isHELD := strings.Contains(string(request), "locationRequest"); {
		case r.URL.Path == "/held" && isHELD:
			fmt.Fprintf(w, "<locationResponse>%s</locationResponse>", sim.Circle(37+float64(asked.Add(1)), -104, 9).Content)
		case r.URL.Path == "/get" && !isHELD:
			fmt.Fprint(w, sim.Circle(41, -104, 9).Content)
		case r.URL.Path == "/slow":
			<-release
			fmt.Fprint(w, sim.Circle(42, -104, 9).Content)
		case r.URL.Path == "/provider":
			fmt.Fprint(w, sim.CallCentre().Content)
		case r.URL.Path == "/away":
			http.Redirect(w, r, stranger.URL, http.StatusTemporaryRedirect)
		case r.URL.Path == "/huge":
			fmt.Fprint(w, strings.Repeat(" ", 1<<20))
		default:
			w.WriteHeader(http.StatusMethodNotAllowed)
		}
	}))
	t.Cleanup(lis.Close)
	b := cargoBench(t, "udp", func(r *Rules) {
		r.Fetch.Hosts = []Host{{"127.0.0.1", fmt.Sprint(netip.MustParseAddrPort(lis.Listener.Addr().String()).Port())}}
	})

	var sofar []string
	ring := func(header, want string) *sim.Caller {
		t.Helper()
		c := b.caller()
		b.exchange(c, "INVITE", c.Offer("0"), []string{header})
		sofar = append(sofar, want)
		b.expect(strings.Join(sofar, "; "))
		return c
	}
	at := func(url string) string { return "Geolocation: <" + url + ">" }
	const refused = `unknown caller [a location was not fetched from "127.0.0.1": `

	c := ring(at(lis.URL+"/held"), "unknown fetched:38 caller")
	b.exchange(c, "OPTIONS", "", nil)
	b.must(b.server.Refetch("1"))
	sofar[0] = "unknown fetched:38 fetched:39 caller"
	for _, c := range []*sim.Caller{
		c, ring(at(lis.URL+"/get"), "unknown fetched:41 caller"),
		ring("Call-Info: <"+lis.URL+"/provider>;purpose=EmergencyCallData.ProviderInfo", "telematics Sample Assist caller"),
		ring(at(stranger.URL), refused+"its host is not in fetch.hosts]"),
		ring(at(lis.URL+"/away"), refused+"its host is not in fetch.hosts]"),
		ring(at(lis.URL+"/huge"), refused+"the answer is over 256 kB]"),
		ring(at(lis.URL+"/slow"), "unknown caller"), // answered, and ended, while its fetch is under way
	} {
		b.must(c.HangUp())
	}
	close(release)
	sofar[len(sofar)-1] = "unknown fetched:42 caller"
	b.expect(strings.Join(sofar, "; "))
	if strangerAsked.Load() {
		t.Error("a host that is not listed was contacted")
	}
}

func TestFetchGivesUp(t *testing.T) {
	lis := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		<-r.Context().Done()
	}))
	defer lis.Close()
	rules := Rules{Fetch: FetchSettings{Hosts: make([]Host, 1), Timeout: 100 * time.Millisecond}}
	if err := rules.Fetch.Hosts[0].UnmarshalText([]byte(lis.Listener.Addr().String())); err != nil {
		t.Fatal(err)
	}
	got := newFetcher(rules).fetch(t.Context(), "1", reference{url: lis.URL + "/secret", isLocation: true}).Warnings
	if len(got) != 1 || !strings.HasSuffix(got[0], "no answer within 100ms") || strings.Contains(got[0], "secret") {
		t.Errorf("warnings are %q", got)
	}
}
