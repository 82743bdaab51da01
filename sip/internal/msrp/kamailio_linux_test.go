package msrp

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"spillway/internal/peer"
)

// relayConfig answers each SEND for its hop and passes it on, as in RFC 4976 but without AUTH.
const relayConfig = `#!KAMAILIO
children=1
tcp_children=1
auto_aliases=no
dns=no
rev_dns=no
disable_sctp=yes
tcp_accept_no_cl=yes
listen=tcp:%s
loadmodule "pv.so"
loadmodule "msrp.so"
request_route { drop; }
event_route[msrp:frame-in] {
	if (msrp_is_request()) {
		if ($msrp(method) == "SEND") { msrp_reply("200", "OK"); }
		msrp_relay();
	}
}
`

func TestThroughKamailio(t *testing.T) {
	program, dir := peer.Program(t, "kamailio", "kamailio"), t.TempDir()
	free, err := net.Listen("tcp", loopback.String())
	check(t, err)
	free.Close()
	config := filepath.Join(dir, "relay.cfg")
	check(t, os.WriteFile(config, fmt.Appendf(nil, relayConfig, free.Addr()), 0o600))
	cmd := exec.CommandContext(t.Context(), program, "-DD", "-E", "-f", config, "-Y", dir, "-w", dir)
	cmd.Stderr, cmd.Cancel = t.Output(), func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })

	relay := fmt.Sprintf("msrp://%s/relay;tcp", free.Addr())
	passive, _ := listening(t, Config{}, false)
	active, _ := listening(t, Config{}, false)
	passive.Connect(Peer{Path: []string{relay, active.Path()}})
	active.Connect(dialling(relay, passive.Path()))
	converse(t, active, passive, "help")
	converse(t, active, passive, strings.Repeat("🚒!", 1000))
}
