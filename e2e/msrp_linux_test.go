package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

// manyScripts has characters of one to four bytes, and an emoji that is made of several.
const manyScripts = "¡Fuego! 火事です حريق 👩‍👩‍👧"

// trusting returns the TLS of a text control centre on 127.0.0.1, and the daemon's keys for it.
func trusting(t *testing.T) (centre *tls.Config, sip string) {
	t.Helper()
	path := selfSigned(t, t.TempDir(), "127.0.0.1")
	pair, err := tls.LoadX509KeyPair(path, path)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(pair.Leaf)
	return &tls.Config{Certificates: []tls.Certificate{pair}, RootCAs: roots, ServerName: "127.0.0.1"},
		fmt.Sprintf("tls: {certificate: %q, key: %[1]q, client_ca: %[1]q}", path)
}

func TestMSRPConnectsEitherWayAndResumes(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ listens, secure bool }{
		"they connect": {}, "we connect": {listens: true}, "they connect by TLS": {secure: true}, "we connect by TLS": {true, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			centre, sip := sim.TextCentre{Listens: tc.listens}, ""
			if tc.secure {
				centre.TLS, sip = trusting(t)
			}
			d := startTextCentre(t, sip, "", "Ana")
			var x texter
			if tc.secure {
				conn, err := tls.Dial("tcp", d.address["sip/tls"], centre.TLS)
				must(t, err)
				caller, err := sim.CallerOn(conn, "tls", "+1"+texterNumber)
				must(t, err)
				x = openText(t, centre, caller)
			} else {
				x = d.texts(centre)
			}
			must(t, x.Write(sim.Words{Content: manyScripts, ChunkSize: 1}))
			x.passes("centre", "#L")
			d.act("claim", by("Ana", ""))

			// The connection goes in the middle of a character, and a reply is written while there is none.
			chunks := x.Chunks(sim.Words{Content: "hurry 🚒", ChunkSize: 2})
			last := len(chunks) - 1
			must(t, x.Transmit(chunks[:last]...))
			x.Drop()
			d.act("messages", by("Ana", `"text": "Ya vamos 🚒"`))
			must(t, x.Resume())
			x.passes("texter", "Ya vamos 🚒")
			d.expect(lastDelivery, "delivered")
			must(t, x.Transmit(chunks[last:]...))
			must(t, x.Transmit(chunks...)) // as a centre does that has missed the responses
			x.says("caf\xe9")

			d.act("release", by("Ana", ""))
			x.isClosedWith(closing)
			d.delivers(dialogue, "caller: "+manyScripts+" | call_taker Ana: Ya vamos 🚒 | caller: hurry 🚒 | caller damaged: caf\uFFFD | system: "+closing)
		})
	}
}

// relayConfig has Kamailio answer each SEND for its own hop, and pass every request on (RFC 4976).
const relayConfig = `#!KAMAILIO
listen=tcp:%s
children=1
tcp_children=1
tcp_accept_no_cl=yes
auto_aliases=no
dns=no
rev_dns=no
disable_sctp=yes
loadmodule "pv.so"
loadmodule "msrp.so"
request_route { drop; }
event_route[msrp:frame-in] {
	if (!msrp_is_request()) { exit; }
	if ($msrp(method) == "SEND") { msrp_reply("200", "OK"); }
	msrp_relay();
}
`

// startRelay returns the URI of a Kamailio that is ready.
func startRelay(t *testing.T) string {
	t.Helper()
	program, dir, address := peer.Program(t, "kamailio", "kamailio"), t.TempDir(), "127.0.0.1:"+freePort(t)
	must(t, os.WriteFile(filepath.Join(dir, "relay.cfg"), fmt.Appendf(nil, relayConfig, address), 0o600))
	relay := launch(t, dir, exec.Command(program, "-DD", "-E", "-f", filepath.Join(dir, "relay.cfg"), "-Y", dir, "-w", dir))
	t.Cleanup(func() { // to be killed would leave its children behind
		_ = relay.cmd.Process.Signal(syscall.SIGTERM)
		<-relay.exited
	})
	eventually(t, func() string {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			return err.Error()
		}
		conn.Close()
		return ""
	})
	relay.keepsToLoopback()
	return "msrp://" + address + "/relay;tcp"
}

func TestTextThroughKamailio(t *testing.T) {
	t.Parallel()
	for name, listens := range map[string]bool{"they connect": false, "we connect": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			relay, long := startRelay(t), strings.Repeat(manyScripts, 50)
			d := startTextCentre(t, "", "", "Ana")
			x := d.texts(sim.TextCentre{Relay: relay, Listens: listens})
			x.opensWith("help")
			must(t, x.Write(sim.Words{Content: long, ChunkSize: 499}))
			d.expect(dialogue, "caller: help | caller: "+long) // the relay's 200 does not say that it is stored
			d.act("claim", by("Ana", ""))
			d.act("messages", by("Ana", `"text": %q`, "Ya vamos 🚒"))
			x.passes("texter", "Ya vamos 🚒")
			d.expect(lastDelivery, "delivered")
			d.act("release", by("Ana", ""))
			x.isClosedWith(closing)
			d.delivers(standing, "text ended released Ana")
		})
	}
}
