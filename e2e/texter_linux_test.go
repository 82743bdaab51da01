package e2e

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

const (
	texterNumber = "3035550147"
	pineCounty   = "Pine County <sip:pine@psap.example>"

	whereIsIt    = "9-1-1, where is your emergency?"
	unavailable  = "9-1-1 cannot take your text just now. Please make a voice call to 911."
	closing      = "This 9-1-1 text session has ended. If you need more help, call or text 911."
	noMedia      = "9-1-1 cannot see pictures or other attachments. Please describe it in words."
	transferring = "9-1-1 is passing your text to Pine County. Please keep texting here."
	transferred  = "Pine County is now helping you. You can also reach them at 719-555-0188."
)

// startTextCentre takes further keys of sip and of text, and the names of those who sign on.
func startTextCentre(tb testing.TB, sip, text string, takers ...string) *daemon {
	tb.Helper()
	var desks []*phone
	if !strings.Contains(sip, "answer: auto") { // a centre must have a desk, though no text rings it
		desks = []*phone{{name: "01", uri: "sip:01@" + listenUDP(tb, "127.0.0.1").LocalAddr().String()}}
	}
	d := startCentre(tb, sip, fmt.Sprintf(`text: {control_centre: [%q], presets: [{name: where, text: %q}],
  agencies: [{name: Pine County, code: PINE, contact: 719-555-0188, uri: "sip:pine@psap.example"}], %s}`, sim.CentreAddress, whereIsIt, text), desks...)
	for _, name := range takers {
		d.replies(http.StatusAccepted, "/v1/sign-on", fmt.Sprintf(`{"name": %q, "supervisor": %v}`, name, name == "Sue"))
	}
	return d
}

func (d *daemon) replies(want int, path, body string) {
	d.Helper()
	if status := d.post(path, body); status != want {
		d.Fatalf("%s with %s gets %d, want %d", path, body, status, want)
	}
}

// refuses is act, for what must not be done.
func (d *daemon) refuses(route, body string) {
	d.Helper()
	d.replies(http.StatusConflict, "/v1/calls/"+d.calls()[0].ID+"/"+route, body)
}

// texter is a session at the simulated text control centre.
type texter struct {
	testing.TB
	*sim.TextSession
}

func (d *daemon) texts(centre sim.TextCentre, headers ...string) texter {
	d.Helper()
	caller, err := sim.NewCaller("tcp", d.address["sip/tcp"], "+1"+texterNumber)
	must(d, err)
	return openText(d, centre, caller, headers...)
}

func openText(tb testing.TB, centre sim.TextCentre, caller *sim.Caller, headers ...string) texter {
	tb.Helper()
	session, err := centre.Open(caller, headers, sim.Centroid(38.95, -104.72))
	must(tb, err)
	tb.Cleanup(session.Close)
	return texter{tb, session}
}

func (x texter) says(text string) {
	x.Helper()
	must(x, x.Say(text))
}

// opensWith says the first words, after which the location is asked for.
func (x texter) opensWith(text string) {
	x.Helper()
	x.says(text)
	x.passes("centre", "#L")
}

// passes checks the daemon's next messages, and whom they reach.
func (x texter) passes(wantTo string, texts ...string) {
	x.Helper()
	for _, want := range texts {
		if to, text, err := x.Pass("200 OK"); err != nil || to != wantTo || text != want {
			x.Fatalf("the %s gets %q (%v), want the %s to get %q", to, text, err, wantTo, want)
		}
	}
}

// isClosedWith checks that the texter gets one last message, and nothing more.
func (x texter) isClosedWith(text string) {
	x.Helper()
	x.passes("texter", text)
	_, err := x.Accept("BYE")
	if must(x, err); x.Unread() > 0 {
		x.Errorf("%d messages came after the last", x.Unread())
	}
}

func standing(r call.Record) string {
	text := cmp.Or(r.Text, &call.TextSession{})
	words := []string{string(r.Kind), string(r.State), string(r.EndReason), text.Owner, string(text.Transfer), text.TransferTo}
	for _, mark := range []struct {
		name string
		is   bool
	}{
		{fmt.Sprint("watched:", text.Watchers), len(text.Watchers) > 0}, {"from:" + text.TransferredFrom, text.TransferredFrom != ""},
		{"abandoned", r.Abandoned}, {"bounced", text.Bounced}, {"accidental", text.Accidental}, {"test", r.Test}, {"outgoing", r.Outgoing},
	} {
		if mark.is {
			words = append(words, mark.name)
		}
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func whereabouts(r call.Record) string {
	return fmt.Sprintf("%s %v centroid=%v", r.Location.Describes, r.Location.Lat, r.Location.Centroid)
}

func turn(m call.Message) string {
	words := []string{string(m.From), m.Name, map[bool]string{true: "private"}[m.Private], map[bool]string{true: "damaged"}[m.Damaged]}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ") + ": " + m.Text
}

func dialogue(r call.Record) string {
	var turns []string
	for _, m := range r.Transcript {
		turns = append(turns, turn(m))
	}
	return strings.Join(turns, " | ")
}

func lastDelivery(r call.Record) string { return string(r.Transcript[len(r.Transcript)-1].Delivery) }

// printsTranscript checks that the API and the command give the same page, with these phrases in this order.
func (d *daemon) printsTranscript(phrases ...string) {
	d.Helper()
	id := d.calls()[0].ID
	response, err := http.Get("http://" + d.address["http"] + "/v1/calls/" + id + "/transcript")
	must(d, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(d, err)
	if printed := startTool(d, d.dir, "transcript", id).exits(0); printed != string(page) || strings.Contains(printed, "\x1b") {
		d.Errorf("the command prints\n%s\nand the API\n%s", printed, page)
	}
	rest, found := string(page), false
	for _, phrase := range phrases {
		if _, rest, found = strings.Cut(rest, phrase); !found {
			d.Fatalf("%q is not in its place in\n%s", phrase, page)
		}
	}
}
