package e2e

import (
	"bytes"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"spillway/internal/access/audit"
	"spillway/internal/certs"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const userPassword = "blue heron at dusk"

// startGuarded is start with sign-in and, given a certificate, TLS.
func startGuarded(tb testing.TB, settings, certificate string) *daemon {
	tb.Helper()
	d, keys := prepare(tb, settings), "sign_in: true"
	if certificate != "" {
		keys += fmt.Sprintf(", tls: {certificate: %q, key: %[1]q}", certificate)
	}
	path := filepath.Join(d.dir, "spillway.yaml")
	text, err := os.ReadFile(path)
	must(tb, err)
	must(tb, os.WriteFile(path, bytes.Replace(text, []byte("http: {"), []byte("http: {"+keys+", "), 1), 0o600))
	d.run()
	return d
}

// administer runs a command beside the daemon, and returns what it prints.
func (d *daemon) administer(input string, arguments ...string) string {
	d.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(binary, arguments...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = d.dir, strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		d.Fatalf("%v: %v: %s", arguments, err, &stderr)
	}
	return strings.TrimSpace(string(out))
}

func (d *daemon) addUser(name, role string) {
	d.Helper()
	d.administer(userPassword+"\r\n", "user", "add", name, "--role", role)
}

// visitor is a browser, or with a token a program.
type visitor struct {
	*daemon
	client        *http.Client
	scheme, token string
}

func (d *daemon) visitor(certificate string) visitor {
	jar, _ := cookiejar.New(nil)
	transport := &http.Transport{ForceAttemptHTTP2: true}
	d.Cleanup(transport.CloseIdleConnections)
	v := visitor{daemon: d, client: &http.Client{Jar: jar, Transport: transport, Timeout: patience}, scheme: "http://"}
	if certificate != "" {
		trust, err := (&certs.Client{CA: certificate}).Load()
		must(d, err)
		transport.TLSClientConfig, v.scheme = trust, "https://"
	}
	return v
}

func (v visitor) open(route, body string) *http.Response {
	v.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, v.scheme+v.address["http"]+path, strings.NewReader(body))
	must(v, err)
	if v.token != "" {
		request.Header.Set("Authorization", "Bearer "+v.token)
	}
	response, err := v.client.Do(request)
	must(v, err)
	return response
}

func (v visitor) answer(route, body string) string {
	v.Helper()
	response := v.open(route, body)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(v, err)
	return fmt.Sprint(response.StatusCode, " ", string(text))
}

// gets wants an answer, which begins with its status, to hold some text.
func (v visitor) gets(route, body, want string) string {
	v.Helper()
	got := v.answer(route, body)
	if !strings.Contains(got, want) {
		v.Fatalf("%s gets %s, want %s", route, got, want)
	}
	return got[len("200 "):]
}

func (v visitor) comesToGet(route, want string) {
	v.Helper()
	eventually(v, func() string {
		got := v.answer(route, "")
		return unless(strings.Contains(got, want), "%s gets %s, want %s", route, got, want)
	})
}

func (v visitor) signedIn(name string) visitor {
	v.Helper()
	v.gets("POST /v1/session", fmt.Sprintf(`{"name": %q, "password": %q}`, name, userPassword), `200 {"sign_in":true,"user":{"name":"`+name)
	return v
}

func TestNothingListensBeyondLoopbackUnguarded(t *testing.T) {
	t.Parallel()
	secure := fmt.Sprintf("tls: {certificate: %q, key: %[1]q}", peer.Certificate(t))
	for keys, want := range map[string]string{
		"listen: '0.0.0.0:0'": "no sign-in and no TLS", "listen: '[::]:0', sign_in: true": "give http.tls", "listen: '0.0.0.0:0', " + secure: "set http.sign_in",
		"listen: '0.0.0.0:0', sign_in: true, " + secure: "",
	} {
		path := filepath.Join(t.TempDir(), "spillway.yaml")
		must(t, os.WriteFile(path, []byte("http: {"+keys+"}"), 0o600))
		out, err := exec.Command(binary, "config", "check", "--config", path).CombinedOutput()
		if (err == nil) != (want == "") || !bytes.Contains(out, []byte(want)) {
			t.Fatalf("%s: %v: %s", keys, err, out)
		}
		if want != "" {
			if out, err = exec.CommandContext(t.Context(), binary, "run", "--config", path).CombinedOutput(); err == nil || !bytes.Contains(out, []byte(want)) {
				t.Errorf("%s: run gives %v: %s", keys, err, out)
			}
		}
	}
}

func TestAShiftUnderSignIn(t *testing.T) {
	t.Parallel()
	certificate, cpe := peer.Certificate(t), newCable(t)
	d := startGuarded(t, fmt.Sprintf("ali: [{name: cpe, port: %s, ack: true}]\nsip: {listen: ['udp://127.0.0.1:0'], answer: auto}", cpe.port), certificate)
	stranger := d.visitor(certificate)
	cpe.send(spill("11", sim.House("3035550116")))
	stranger.gets("GET /healthz", "", `200 {"status":"alarm"}`)
	stranger.gets("GET /v1/calls", "", "401 ")
	stranger.gets("GET /", "", "200 ")

	d.addUser("Ana", "call-taker")
	d.addUser("Sam", "supervisor")
	ana, sam := d.visitor(certificate).signedIn("Ana"), d.visitor(certificate).signedIn("Sam")
	ana.comesToGet("GET /v1/calls", "3035550116")
	stranger.gets("GET /healthz", "", `200 {"status":"ok"}`)
	stranger.gets("POST /v1/session", `{"name": "`+userPassword+`", "password": "Ana"}`, "401 ")
	ana.gets("POST /v1/sign-on", `{"name": "Sam", "supervisor": true}`, "202 ")
	sam.gets("GET /v1/text", "", `"takers":[{"name":"Ana","supervisor":false}]`)

	texter, err := sim.NewCaller("udp", d.address["sip/udp"], "3035550142")
	must(t, err)
	defer texter.Close()
	must(t, texter.Text("Help"))
	ana.comesToGet("GET /v1/calls?kind=text", "Help")
	var texts struct{ Calls []struct{ ID string } }
	must(t, json.Unmarshal([]byte(ana.gets("GET /v1/calls?kind=text", "", "200 ")), &texts))
	id := texts.Calls[0].ID
	ana.gets("POST /v1/calls/"+id+"/claim", `{"by": "Sam"}`, "202 ")
	ana.gets("POST /v1/calls/"+id+"/messages", `{"text": "Where are you?"}`, "202 ")
	sam.comesToGet("GET /v1/calls/"+id, `"owner":"Ana"`)
	ana.gets("GET /v1/export", "", "403 ")
	sam.gets("GET /v1/export?kind=wireline&format=csv", "", "200 ")
	d.administer("", "transcript", id)
	d.administer("", "export", "--since", "1h")
	d.administer("", "capture", "export", "--anonymise")

	stream := ana.open("GET /v1/events", "")
	defer stream.Body.Close()
	d.administer("", "user", "role", "ana", "viewer")
	if _, err := io.Copy(io.Discard, stream.Body); err != nil || stream.ProtoMajor != 2 {
		t.Errorf("a stream of %s ends with %v", stream.Proto, err)
	}
	ana.gets("POST /v1/calls/"+id+"/locate", "", "403 ")
	sam.comesToGet("GET /v1/text", `"takers":[]`)
	ana.gets("DELETE /v1/session", "", "200 ")

	_ = d.signal(syscall.SIGKILL)
	d.run()
	ana.gets("GET /v1/calls", "", "401 ")
	var trail struct{ Entries []audit.Entry }
	must(t, json.Unmarshal([]byte(sam.gets("GET /v1/audit?name=ana", "", "200 ")), &trail))
	var hers []string
	for _, e := range trail.Entries {
		hers = append(hers, fmt.Sprint(e.Action, " ", e.Outcome, " ", e.Call == id))
	}
	if got, want := strings.Join(hers, ", "), "sign-out done false, locate refused true, export refused false, messages done true, claim done true, "+
		"sign-on done false, sign-in done false"; got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	printed := d.administer("", "audit")
	for text, want := range map[string]bool{
		"Sam (supervisor) at 127.0.0.1  export  format=csv, kind=wireline": true, "spillway transcript  call " + id: true, "someone at 127.0.0.1  sign-in": true,
		"spillway export  format=jsonl, since=1h": true, "spillway capture export  link=cpe, anonymised": true, "Where are": false, "heron": false,
	} {
		if strings.Contains(printed, text) != want {
			t.Errorf("%q is in the trail: %v\n%s", text, !want, printed)
		}
	}
}

func TestATokenIsRevokedMidStream(t *testing.T) {
	t.Parallel()
	d := startGuarded(t, "", "")
	cad := d.visitor("")
	cad.token = d.administer("", "user", "token", "cad", "--role", "viewer")
	stream := cad.open("GET /v1/events", "")
	defer stream.Body.Close()
	d.administer("", "user", "remove", "cad")
	if _, err := io.Copy(io.Discard, stream.Body); err != nil || stream.StatusCode != http.StatusOK {
		t.Errorf("a stream of %s ends with %v", stream.Status, err)
	}
	cad.gets("GET /v1/calls", "", "401 ")
}

func TestFailedHandshakesAreLoggedOnce(t *testing.T) {
	t.Parallel()
	d := startGuarded(t, "", peer.Certificate(t))
	for range 20 {
		if conn, err := tls.Dial("tcp", d.address["http"], nil); err == nil {
			t.Fatal("the system trusts the certificate", conn.Close())
		}
	}
	if d.stop(); strings.Count(d.logSoFar(), "TLS handshake") != 1 {
		t.Error("the log does not have one line of them")
	}
}

func TestATypedPasswordIsNotShown(t *testing.T) {
	t.Parallel()
	d := startGuarded(t, "", "")
	cmd := exec.CommandContext(t.Context(), binary, "user", "add", "Ana", "--role", "viewer")
	cmd.Dir = d.dir
	terminal, err := pty.Start(cmd)
	must(t, err)
	defer terminal.Close()
	var screen []byte
	for _, question := range []string{"Password: ", "again: "} {
		for piece := make([]byte, 256); !bytes.Contains(screen, []byte(question)); {
			n, err := terminal.Read(piece)
			must(t, err)
			screen = append(screen, piece[:n]...)
		}
		eventually(t, func() string {
			modes, err := unix.IoctlGetTermios(int(terminal.Fd()), unix.TCGETS)
			return unless(err == nil && modes.Lflag&unix.ECHO == 0, "the echo is on: %v", err)
		})
		_, err = terminal.WriteString(userPassword + "\r")
		must(t, err)
	}
	must(t, cmd.Wait())
	if rest, _ := io.ReadAll(terminal); bytes.Contains(append(screen, rest...), []byte("heron")) {
		t.Errorf("the screen has %s%s", screen, rest)
	}
	d.visitor("").signedIn("Ana")
}
