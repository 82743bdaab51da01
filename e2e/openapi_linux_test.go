package e2e

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/conform"
	"spillway/internal/sim"
	"spillway/schema"
)

// integrator is a client that holds each answer to the OpenAPI file.
type integrator struct {
	*daemon
	contract *conform.Contract
	answered map[string]bool // by route and status
}

// ask fills in a route's one variable from the argument, which may end in a query. Of a stream it reads one event.
func (v integrator) ask(want int, route, argument, body string, changes ...func(*http.Request)) []byte {
	v.Helper()
	method, path, _ := strings.Cut(route, " ")
	value, query, _ := strings.Cut(argument, "?")
	path = strings.NewReplacer("{id}", value, "{name}", value).Replace(path) + "?" + query
	request, err := http.NewRequest(method, "http://"+v.address["http"]+path, strings.NewReader(body))
	must(v, err)
	for _, change := range changes {
		change(request)
	}
	response, err := (&http.Client{Timeout: patience}).Do(request)
	must(v, err)
	defer response.Body.Close()

	var answer []byte
	mediaType, in := response.Header.Get("Content-Type"), bufio.NewReader(response.Body)
	if mediaType != "text/event-stream" {
		answer, err = io.ReadAll(in)
	}
	for mediaType == "text/event-stream" && err == nil && !bytes.HasSuffix(answer, []byte("}\n\n")) {
		var line []byte
		line, err = in.ReadBytes('\n')
		answer = append(answer, line...)
	}
	must(v, err)
	if err := v.contract.Answer(route, response.StatusCode, mediaType, answer); err != nil || response.StatusCode != want {
		v.Fatalf("%s %s gets %d, want %d: %v\n%s", method, path, response.StatusCode, want, err, answer)
	}
	v.answered[fmt.Sprint(route, " ", want)] = true
	return answer
}

// example is the body that the file shows for a route.
func (v integrator) example(route string) string {
	example := v.contract.Operation(route).At("requestBody", "content", "application/json", "example")
	if example == nil {
		return ""
	}
	text, err := json.Marshal(example)
	must(v, err)
	return string(text)
}

func (v integrator) accepts(action, id, body string) []byte {
	v.Helper()
	return v.ask(http.StatusAccepted, "POST /v1/calls/{id}/"+action, id, body)
}

func (v integrator) awaits(id, what string, is func(call.Record) bool) {
	v.Helper()
	eventually(v, func() string {
		var r call.Record
		must(v, json.Unmarshal(v.ask(http.StatusOK, "GET /v1/calls/{id}", id, ""), &r))
		return unless(is(r), "the call is not %s: %+v", what, r)
	})
}

func TestDaemonFitsThePublishedFiles(t *testing.T) {
	t.Parallel()
	refuser := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnprocessableEntity) }))
	defer refuser.Close()
	var desks [3]*sim.Phone
	var positions []string
	for i := range desks {
		desk, err := sim.NewPhone(fmt.Sprintf("%02d", i+1))
		must(t, err)
		defer desk.Close()
		desks[i], positions = desk, append(positions, fmt.Sprintf("{name: %q, uri: %q}", desk.Number, desk.URI()))
	}
	cpe, database := newCable(t), newCable(t)
	town, err := filepath.Abs("../testdata/map")
	must(t, err)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %[1]s, ack: true}]
calls: {cdr_wait: 0s}
procedure: distance-bands
map: {addresses: %[5]s/addresses.csv, roads: %[5]s/roads.geojson, boundaries: %[5]s/boundaries.geojson, jurisdiction: Sample County}
ali_database: {links: [{name: east, port: %[2]s}]}
telematics: {accept_crash_data: true}
text: {commands_by_message: true, gateway: 'sip:%[3]s', presets: [{name: where, text: Where}], agencies: [{name: North, contact: 303-555-0111}]}
sip: {listen: ['udp://127.0.0.1:0', 'tcp://127.0.0.1:0'], ring: longest_idle, gateway: 'sip:+1@%[3]s', positions: [%[4]s]}`,
		cpe.port, database.port, strings.TrimPrefix(desks[2].URI(), "sip:03@"), strings.Join(positions[:2], ", "), town),
		fmt.Sprintf("{name: hook, type: webhook, url: %q}", refuser.URL))
	v := integrator{d, conform.Strict(t), map[string]bool{}}

	cpe.send(spill("11", sim.House("3035550116")))
	cpe.send(spill("12", sim.PhaseI("3035550175", "3035110177")))
	cpe.send(spill("12", sim.PhaseII("3035550175", "3035110177", 38.9, -104.7, 12)))
	cpe.send(erase("11"))
	d.expect(brief, "3035550116 ended erased", "3035550175 active")
	ended := d.calls()[0].ID
	v.takesACrashCall(desks)
	v.takesATextSession(ended)
	v.readsEverything(ended)
	v.makesEveryMistake(ended)
	integrator{startGuarded(t, "", ""), v.contract, v.answered}.lacksCredentials()

	for _, route := range v.contract.Routes() {
		for _, status := range v.contract.Operation(route).At("responses").Keys() {
			if status[0] != '5' && !v.answered[route+" "+status] {
				t.Errorf("%s has not been seen to answer %s", route, status)
			}
		}
	}
	d.outputConforms()
}

// takesACrashCall has every action accepted.
func (v integrator) takesACrashCall(desks [3]*sim.Phone) {
	picksUp := func(desk *sim.Phone) {
		invite, err := desk.Ring()
		must(v, err)
		must(v, desk.PickUp(invite, "0"))
	}
	caller, err := sim.NewCaller("tcp", v.address["sip/tcp"], "3035550163")
	must(v, err)
	defer caller.Close()
	must(v, caller.Send(sim.Attach(caller.Request("INVITE", caller.Offer("0")), []string{"Recv-Info: EmergencyCallData.VEDS"},
		sim.Circle(38.87, -104.81, 6), sim.CallCentre(), sim.Crash("one@car.example", 54))))
	picksUp(desks[0])
	must(v, caller.Connect())
	v.expect(func(r call.Record) string {
		return fmt.Sprint(r.State, " ", r.Telematics != nil && r.Telematics.Crash != nil)
	},
		"ended false", "active false", "active true")
	id := v.calls()[2].ID

	for _, action := range []string{"rebid", "tty-query", "messages", "case-number", "observations", "hold", "resume", "parties"} {
		v.accepts(action, id, v.example("POST /v1/calls/{id}/"+action))
	}
	picksUp(desks[1])
	v.accepts("crash-data", id, "")
	_, err = caller.Accept("INFO")
	must(v, err)
	v.accepts("transfer", id, v.example("POST /v1/calls/{id}/transfer"))
	picksUp(desks[2])
	v.awaits(id, "transferred", func(r call.Record) bool { return len(r.Transfers) > 0 })
	v.ask(http.StatusOK, "GET /v1/status", "", "")
	v.accepts("release", id, "")
	for _, party := range []*sim.Caller{caller, desks[0].Caller, desks[1].Caller, desks[2].Caller} {
		_, err = party.Accept("BYE")
		must(v, err)
	}
	eventually(v, func() string {
		status := v.ask(http.StatusOK, "GET /v1/status", "", "")
		return unless(bytes.Count(status, []byte(`"idle"`)) == 2, "a desk is not idle: %s", status)
	})

	var back struct{ ID string }
	must(v, json.Unmarshal(v.accepts("callback", id, v.example("POST /v1/calls/{id}/callback")), &back))
	picksUp(desks[0])
	picksUp(desks[2])
	v.awaits(back.ID, "answered", func(r call.Record) bool { return r.Outgoing && r.State == call.Active })
	must(v, desks[2].HangUp())
	_, err = desks[0].Accept("BYE")
	must(v, err)
}

func (v integrator) takesATextSession(ended string) {
	for _, step := range [][2]string{{"on", `{"name": "Ana"}`}, {"on", `{"name": "Ben"}`}, {"off", `{"name": "Ben"}`}} {
		v.ask(http.StatusAccepted, "POST /v1/sign-"+step[0], "", step[1])
	}
	texter, err := sim.NewCaller("udp", v.address["sip/udp"], "3035550142")
	must(v, err)
	defer texter.Close()
	must(v, texter.Text("Help"))
	calls := v.calls()
	id := calls[len(calls)-1].ID
	for _, action := range []string{"watch", "claim", "locate"} {
		v.accepts(action, id, v.example("POST /v1/calls/{id}/"+action))
	}
	v.accepts("transfer", id, `{"by": "Ana", "to": "North"}`)
	v.accepts("confirm-transfer", id, v.example("POST /v1/calls/{id}/confirm-transfer"))
	v.accepts("messages", id, `{"by": "Ana", "preset": "where", "private": true}`)
	v.ask(http.StatusOK, "GET /v1/text", "", "")
	v.ask(http.StatusOK, "GET /v1/calls/{id}/transcript", id, "")
	v.accepts("text", ended, v.example("POST /v1/calls/{id}/text"))
}

func (v integrator) readsEverything(id string) {
	eventually(v, func() string {
		aside := v.ask(http.StatusOK, "GET /v1/outputs/{name}/set-aside", "hook", "")
		return unless(bytes.Contains(aside, []byte(id)), "the call is not set aside: %s", aside)
	})
	for _, argument := range []string{id, id + "?limit=1"} {
		v.ask(http.StatusOK, "GET /v1/calls", argument, "")
		v.ask(http.StatusOK, "GET /v1/calls/{id}/revisions", argument, "")
	}
	v.ask(http.StatusOK, "GET /v1/calls", "?kind=admin", "")
	v.ask(http.StatusOK, "GET /v1/events", "?after=0", "")
	v.ask(http.StatusOK, "GET /v1/status", "", "")
	v.ask(http.StatusOK, "GET /healthz", "", "")
	v.ask(http.StatusOK, "GET /metrics", "", "")
	v.ask(http.StatusOK, "GET /v1/procedure", "", "")
	v.ask(http.StatusOK, "POST /v1/reload", "", "")
	v.ask(http.StatusAccepted, "POST /v1/drain", "", "")
	v.ask(http.StatusOK, "DELETE /v1/drain", "", "")
	v.ask(http.StatusOK, "GET /v1/audit", "?limit=20", "")
	v.ask(http.StatusOK, "GET /v1/session", "", "")
	for _, format := range []string{"jsonl", "csv", "geojson"} {
		v.ask(http.StatusOK, "GET /v1/export", "?words=larkspur&format="+format, "")
	}
	if sketch := v.ask(http.StatusOK, "GET /v1/map", "?lat=38.934&lon=-104.7188", ""); !bytes.Contains(sketch, []byte("12 West Larkspur Lane")) {
		v.Errorf("the map is %s", sketch)
	}
	if view := v.ask(http.StatusOK, "GET /v1/links/{name}/frames", "cpe", ""); !bytes.Contains(view, []byte(`"text":"LARKSPUR LN"`)) || !bytes.Contains(view, []byte(`"sent":true,"hex":"06"`)) {
		v.Errorf("the link has carried %s", view)
	}
	v.ask(http.StatusOK, "GET /v1/outputs/{name}/set-aside", "log", "")
	v.ask(http.StatusAccepted, "POST /v1/outputs/{name}/resend", "hook", "")
	for route, want := range map[string]string{"GET /v1/schema.json": schema.Record, "GET /v1/openapi.yaml": schema.OpenAPI} {
		if string(v.ask(http.StatusOK, route, "", "")) != want {
			v.Errorf("%s is not the file", route)
		}
	}
}

// makesEveryMistake earns each refusal that the file lists.
func (v integrator) makesEveryMistake(ended string) {
	for _, route := range v.contract.Routes() {
		subject, listed := ended, v.contract.Operation(route).At("responses").Keys()
		if strings.Contains(route, "{name}") {
			subject = "log"
		}
		mistake := func(status int, argument, body string, changes ...func(*http.Request)) {
			if slices.Contains(listed, fmt.Sprint(status)) {
				v.ask(status, route, argument, body, changes...)
			}
		}
		mistake(http.StatusBadRequest, subject+"?colour=red", `{"colour": "red"}`)
		mistake(http.StatusForbidden, subject, "", func(r *http.Request) { r.Host = "spillway.example" })
		mistake(http.StatusNotFound, "absent", v.example(route))
		mistake(http.StatusRequestEntityTooLarge, subject, strings.Repeat(" ", 20<<10))
		switch {
		case strings.HasSuffix(route, "/callback"):
			mistake(http.StatusConflict, subject, `{"to": "vehicle"}`)
		case strings.HasSuffix(route, "/reload"):
			v.edits("log: {", "logs: {")
			mistake(http.StatusConflict, subject, "")
		case strings.HasSuffix(route, "/sign-on"):
			for i := range 999 { // with Ana, as many as may
				v.ask(http.StatusAccepted, route, "", fmt.Sprintf(`{"name": "Taker %d"}`, i))
			}
			mistake(http.StatusConflict, subject, `{"name": "One more"}`)
		default:
			mistake(http.StatusConflict, subject, v.example(route))
		}
	}
}

// lacksCredentials earns the refusals of a daemon with sign-in.
func (v integrator) lacksCredentials() {
	const signIn, wrong = "POST /v1/session", `{"name": "Ben", "password": "a wrong guess"}`
	badToken := func(r *http.Request) { r.Header.Set("Authorization", "Bearer spillway_OLD") }
	v.addUser("Ana", "viewer")
	v.ask(http.StatusOK, signIn, "", v.example(signIn))
	v.ask(http.StatusOK, "DELETE /v1/session", "", "")
	v.ask(http.StatusUnauthorized, signIn, "", wrong)
	guesser := v.visitor("")
	eventually(v, func() string { // a wait that outlasts any stall of the machine
		got := guesser.answer(signIn, wrong)
		return unless(strings.Contains(got, "wait 4 s") || strings.Contains(got, "wait 8 s"), "a guess gets %s", got)
	})
	v.ask(http.StatusTooManyRequests, signIn, "", wrong)
	for range 10 {
		v.ask(http.StatusOK, "GET /healthz", "", "", badToken)
	}
	for _, route := range v.contract.Routes() {
		if v.contract.Operation(route)["security"] == nil {
			v.ask(http.StatusUnauthorized, route, "absent", "")
			v.ask(http.StatusTooManyRequests, route, "absent", "", badToken)
		}
	}
}
