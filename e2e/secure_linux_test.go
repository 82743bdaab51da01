package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// selfSigned writes a certificate for an address, and its key, to tls.pem in a folder.
func selfSigned(tb testing.TB, dir, host string) (path string) {
	tb.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(tb, err)
	subject := &x509.Certificate{
		Subject: pkix.Name{CommonName: host}, IPAddresses: []net.IP{net.ParseIP(host)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	certificate, err := x509.CreateCertificate(rand.Reader, subject, subject, key.Public(), key)
	must(tb, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(tb, err)
	path = filepath.Join(dir, "tls.pem")
	must(tb, os.WriteFile(path, slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	), 0o600))
	return path
}

// TestSRTPWithAnotherStack has a desk on TCP and one on TLS in one call, so that the wait for RTCP is shared.
func TestSRTPWithAnotherStack(t *testing.T) {
	t.Parallel()
	first := newPhone(t, "01", phoneSetup{says: tone(firstPitch), srtp: true, transport: "tcp"})
	second := newPhone(t, "02", phoneSetup{says: tone(secondPitch), srtp: true, transport: "tls", law: aLaw})
	ours, theirs := selfSigned(t, t.TempDir(), "127.0.0.1"), filepath.Join(second.dir, "tls.pem")
	d := startCentre(t, fmt.Sprintf("tls: {certificate: %q, key: %[1]q, client_ca: %q}", ours, theirs), "", first, second)
	caller := dial(t, d, script{scenario: "released.xml"})
	second.rings()
	first.answers()
	d.frees(second)
	d.act("parties", `{"to": "02"}`)
	second.answers()
	hears(first, callerPitch, secondPitch)
	hears(second, callerPitch, firstPitch)
	hears(caller, firstPitch, secondPitch)

	for _, desk := range []*phone{first, second} {
		desk.prints("SRTP is Enabled")
		// baresip knows the round trip only when a report of ours quotes one of its own (RFC 3550, 6.4.1).
		desk.await("round trip", func(n phoneNews) bool { return n.Type == "CALL_RTCP" && n.RTCP.RTT > 0 })
	}

	first.press("hangup")
	d.expect(attendance, "active 02 caller:connected call_taker01:left call_taker02:connected")

	// Each re-INVITE brings the keys again.
	second.press("hold")
	hears(caller)
	second.press("resume")
	hears(caller, secondPitch)
	second.echoes()
	hears(caller, callerPitch)

	second.press("hangup")
	caller.finishes()
	d.expect(attendance, "ended released 02 caller:left call_taker01:left call_taker02:left")
	for _, desk := range []*phone{first, second} {
		if strings.Contains(desk.read("output"), "failed to decrypt") {
			t.Errorf("%s could not decrypt all that it was sent", desk.name)
		}
	}
}
