package e2e

import (
	"crypto/tls"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/certs"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

// edits replaces pieces of the configuration, each with the one that follows it.
func (d *daemon) edits(pairs ...string) {
	d.Helper()
	text := d.file("spillway.yaml")
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			d.Fatalf("the configuration lacks %s", pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	must(d, os.WriteFile(filepath.Join(d.dir, "spillway.yaml"), []byte(text), 0o600))
}

func (d *daemon) file(name string) string {
	text, _ := os.ReadFile(filepath.Join(d.dir, name))
	return string(text)
}

const reloaded = `200 {"restart_needed":[]}`

func simulatedDesk(tb testing.TB, name string) *sim.Phone {
	tb.Helper()
	desk, err := sim.NewPhone(name)
	must(tb, err)
	tb.Cleanup(desk.Close)
	return desk
}

func (d *daemon) simulatedCaller(number string) *sim.Caller {
	caller, err := sim.NewCaller("udp", d.address["sip/udp"], number)
	must(d, err)
	d.Cleanup(caller.Close)
	return caller
}

// bringsTo makes a call, which a desk answers.
func (d *daemon) bringsTo(desk *sim.Phone, number string) *sim.Caller {
	d.Helper()
	caller := d.simulatedCaller(number)
	must(d, caller.Call())
	invite, err := desk.Ring()
	must(d, err)
	must(d, desk.PickUp(invite, "0"))
	must(d, caller.Connect())
	return caller
}

func TestAReloadDropsNoCall(t *testing.T) {
	t.Parallel()
	old, next, cpe := simulatedDesk(t, "01"), simulatedDesk(t, "02"), newCable(t)
	position := func(desk *sim.Phone) string { return fmt.Sprintf("{name: %q, uri: %q}", desk.Number, desk.URI()) }
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true, layout: cbn40}]
sip: {listen: 'udp://127.0.0.1:0', probe_every: 1h, positions: [%s]}
text: {presets: [{name: where, text: Where}]}
procedure: hangup-open-line`, cpe.port, position(old)), "{name: gone, type: jsonl, path: gone.jsonl}", "{name: moved, type: jsonl, path: before.jsonl}")
	v := d.visitor("")
	caller := d.bringsTo(old, "3035550163")
	cpe.send(spill("11", sim.House("3035550116")))
	tell := func(r call.Record) string { return fmt.Sprintln(r.State, r.Position, r.Inferred, r.Advice.Procedure) }
	d.expect(tell, "active 01 false hangup-open-line\n", "active 11 true hangup-open-line\n")

	d.edits("layout: cbn40", "layout: 30w", position(old), position(next), "text: Where", "text: Wo", "hangup-open-line", "distance-bands",
		"name: gone, type: jsonl, path: gone", "name: new, type: jsonl, path: new", "before.jsonl", "after.jsonl")
	v.gets("POST /v1/reload", "", reloaded)
	v.gets("GET /v1/text", "", `"text":"Wo"`)
	cpe.send(spill("12", sim.House("3035550117")))
	d.bringsTo(next, "3035550164")
	d.expect(tell, "active 01 false distance-bands\n", "active 11 true distance-bands\n", "active 12 false distance-bands\n", "active 02 false distance-bands\n")
	must(t, caller.HangUp())
	_, err := old.Accept("BYE")
	must(t, err)
	d.expectAlarms()

	d.stop()
	all := d.file("calls.jsonl")
	if gone, added := d.file("gone.jsonl"), d.file("new.jsonl"); gone == "" || added == "" || !strings.HasPrefix(all, gone) || !strings.HasSuffix(all, added) || len(added) == len(all) || len(gone)+len(added) < len(all) {
		t.Errorf("of %d bytes, the output that went has %d and the new one %d", len(all), len(gone), len(added))
	}
	if moved := d.file("before.jsonl") + d.file("after.jsonl"); moved != all || d.file("after.jsonl") == "" {
		t.Errorf("the output that moved has\n%s\nof\n%s", moved, all)
	}
}

func TestABadReloadChangesNothing(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	cpe := newCable(t)
	d := start(t, fmt.Sprintf("ali: [{name: cpe, port: %s, ack: true}]\nprocedure: hangup-open-line\n#", cpe.port))
	v, sound := d.visitor(""), d.file("spillway.yaml")
	for i, c := range []struct{ from, to, want string }{
		{"#", "colour: red", `spillway.yaml:3: unknown key`},
		{"#", "map: {addresses: missing.csv}", "missing.csv"},
		{"path: calls.jsonl}", fmt.Sprintf("path: other.jsonl}, {name: ng, type: eido, agency: psap.example, listen: %q}", taken.Addr()), "cad ng"},
	} {
		d.edits("hangup-open-line", "distance-bands", c.from, c.to)
		if got := v.answer("POST /v1/reload", ""); !strings.HasPrefix(got, "409") || !strings.Contains(got, c.want) {
			t.Errorf("%s gets %s", c.to, got)
		}
		d.expectAlarms("config")
		number := fmt.Sprint("303555011", i)
		cpe.send(spill("11", sim.House(number)))
		d.delivers(func(r call.Record) string { return r.Caller.Callback + " " + r.Advice.Procedure }, number+" hangup-open-line")
		must(t, os.WriteFile(filepath.Join(d.dir, "spillway.yaml"), []byte(sound), 0o600))
	}
	v.gets("POST /v1/reload", "", reloaded)
	d.expectAlarms()

	d.edits("ack: true", "ack: false", "#", "calls: {idle_timeout: 1h}")
	for range 2 {
		v.gets("POST /v1/reload", "", `["ali[cpe].ack","calls.idle_timeout"]`)
		d.expectAlarms("config")
	}
}

func TestAReloadRenewsCertificates(t *testing.T) {
	t.Parallel()
	first, second := peer.Certificate(t), peer.Certificate(t)
	d := prepare(t, `sip: {listen: 'tls://127.0.0.1:0', answer: auto, tls: {certificate: site.pem, key: site.pem}}`,
		`{name: ng, type: eido, agency: psap.example, listen: "127.0.0.1:0", tls: {certificate: site.pem, key: site.pem}}`)
	d.edits("http: {", "http: {tls: {certificate: site.pem, key: site.pem}, ")
	install := func(certificate string) {
		text, err := os.ReadFile(certificate)
		must(t, err)
		must(t, os.WriteFile(filepath.Join(d.dir, "site.pem"), text, 0o600))
	}
	dial := func(address, certificate string) (*tls.Conn, error) {
		trust, err := (&certs.Client{CA: certificate}).Load()
		must(t, err)
		return tls.Dial("tcp", address, trust)
	}
	install(first)
	d.run()
	d.edits(`listen: "127.0.0.1:0", tls`, fmt.Sprintf("listen: %q, tls", d.address["cad/ng"]))
	v := d.visitor(first)
	v.gets("POST /v1/reload", "", reloaded)
	conn, err := dial(d.address["sip/tls"], first)
	must(t, err)
	caller, err := sim.CallerOn(conn, "tls", "3035550163")
	must(t, err)
	defer caller.Close()
	must(t, caller.Dial())

	install(second)
	v.gets("POST /v1/reload", "", reloaded)
	for _, listener := range []string{"sip/tls", "http", "cad/ng"} {
		if conn, err := dial(d.address[listener], second); err != nil {
			t.Errorf("%s: %v", listener, err)
		} else {
			_ = conn.Close()
		}
	}
	v.gets("GET /v1/calls", "", `"state":"active"`) // on the connection that was open
	must(t, caller.HangUp())
}

func TestADrainRefusesOnlyWhatIsNew(t *testing.T) {
	t.Parallel()
	desk, cpe := simulatedDesk(t, "01"), newCable(t)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true}]
sip: {listen: 'udp://127.0.0.1:0', probe_every: 1h, positions: [{name: "01", uri: %q, lines: 5}]}`, cpe.port, desk.URI()))
	v := d.visitor("")
	caller := d.bringsTo(desk, "3035550163")
	v.gets("POST /v1/drain", "", "202")
	for _, method := range []string{"INVITE", "OPTIONS"} {
		_, err := d.simulatedCaller("3035550164").Ask(method, "", 503)
		must(t, err)
	}
	if err := d.simulatedCaller("3035550165").Text("help"); !strings.Contains(fmt.Sprint(err), "503") {
		t.Errorf("a text gets %v", err)
	}
	cpe.send(spill("11", sim.House("3035550116")))
	d.expect(brief, "3035550163 active", "3035550164 ended refused", "3035550165 ended refused", "3035550116 active")
	v.comesToGet("GET /v1/status", `"sip_calls":1`)

	must(t, caller.HangUp())
	_, err := desk.Accept("BYE")
	must(t, err)
	v.comesToGet("GET /v1/status", `"sip_calls":0`)
	v.gets("GET /v1/status", "", `"draining":true`)
	v.gets("DELETE /v1/drain", "", "200")
	d.bringsTo(desk, "3035550166")
}
