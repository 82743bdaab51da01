package e2e

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"spillway/internal/peer"
)

const (
	baresipModules = "/usr/lib/baresip/modules"
	// controlHost tells baresip's control socket from its others, since it does not say which port it took.
	controlHost = "127.0.0.2"
)

// Nothing is looked up by name. The DNS server is set so that the machine's own is not taken.
const baresipConfig = `module_path ` + baresipModules + `
net_interface %s
sip_listen %[1]s:0
ctrl_tcp_listen ` + controlHost + `:0
dns_server %s
rtp_ports 10000-19999
audio_source aufile,voice.wav
audio_player aubridge,speaker
audio_alert aubridge,bell
audio_path .
snd_path .
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module srtp.so
module_tmp account.so
module_app menu.so
module_app debug_cmd.so
module_app ctrl_tcp.so
`

// phoneSetup is how a baresip differs from one that takes µ-law over UDP and says nothing.
type phoneSetup struct {
	law       law
	says      sound
	transport string
	srtp      bool
}

// phone is a baresip, worked through its control socket.
type phone struct {
	*process
	name, uri string
	srtp      bool
	control   net.Conn

	mu     sync.Mutex
	unread []phoneNews
}

// phoneNews is an event, or the response to a command.
type phoneNews struct {
	Response, OK      bool
	Type, Param, Data string
	PeerURI           string
	PeerDisplayName   string
	RTCP              struct{ RTT int } `json:"rtcp_stats"`
}

func newPhone(tb testing.TB, name string, s phoneSetup) *phone {
	tb.Helper()
	baresip, gcc, dir := peer.Program(tb, "baresip", "baresip-core"), peer.Program(tb, "gcc", "gcc"), tb.TempDir()
	host, shim := ownHost(), filepath.Join(dir, "loopback.so")
	outputOf(tb, "", gcc, "-shared", "-fPIC", fmt.Sprintf("-DHOST=%q", host), "-o", shim, "testdata/loopback.c")
	if s.says.input == nil {
		s.says = silence
	}
	s.says.write(tb, filepath.Join(dir, "voice.wav"), "-b", "16")

	config := fmt.Sprintf(baresipConfig, host, listenUDP(tb, host).LocalAddr())
	account := fmt.Sprintf("<sip:%s@%s>;regint=0;audio_codecs=%s", name, host, cmp.Or(s.law, uLaw).Name)
	if s.srtp {
		account += ";mediaenc=srtp-mand"
	}
	if s.transport == "tls" {
		config += "sip_certificate " + selfSigned(tb, dir, host) + "\n"
	}
	must(tb, os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600))
	must(tb, os.WriteFile(filepath.Join(dir, "accounts"), []byte(account+"\n"), 0o600))
	cmd := exec.Command(baresip, "-4", "-s", "-f", dir, "-e", "/sipstat")
	cmd.Env = append(os.Environ(), "LD_PRELOAD="+shim)

	p := &phone{process: launch(tb, dir, cmd), name: name, srtp: s.srtp}
	p.prints("server transactions:") // the end of its list of addresses
	p.keepsToLoopback()
	p.connect()
	transport := cmp.Or(s.transport, "udp")
	address := regexp.MustCompile(`(\S+) \(` + strings.ToUpper(transport)).FindStringSubmatch(p.read("output"))
	p.uri = fmt.Sprintf("sip:%s@%s;transport=%s", name, address[1], transport)
	return p
}

func listenUDP(tb testing.TB, host string) *net.UDPConn {
	tb.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	must(tb, err)
	tb.Cleanup(func() { conn.Close() })
	return conn
}

// connect opens the control socket, which carries JSON in netstrings.
func (p *phone) connect() {
	var err error
	for _, address := range p.bound() {
		if address.Addr().String() == controlHost {
			p.control, err = net.Dial("tcp", address.String())
		}
	}
	if p.control == nil {
		p.Fatal("baresip has no control socket: ", err)
	}
	p.Cleanup(func() { p.control.Close() })
	go func() {
		for r := bufio.NewReader(p.control); ; {
			var size int
			var news phoneNews
			_, err := fmt.Fscanf(r, "%d:", &size)
			text := make([]byte, size+1)
			if _, cut := io.ReadFull(r, text); err != nil || cut != nil || json.Unmarshal(text[:size], &news) != nil {
				return
			}
			p.mu.Lock()
			p.unread = append(p.unread, news)
			p.mu.Unlock()
		}
	}()
}

// await takes the first news of a kind.
func (p *phone) await(what string, is func(phoneNews) bool) (news phoneNews) {
	p.Helper()
	eventually(p, func() string {
		p.mu.Lock()
		defer p.mu.Unlock()
		i := slices.IndexFunc(p.unread, is)
		if i < 0 {
			return fmt.Sprintf("%s has no %s in %+v", p.name, what, p.unread)
		}
		news = p.unread[i]
		p.unread = slices.Delete(p.unread, i, i+1)
		return ""
	})
	return news
}

func (p *phone) event(kind string) phoneNews {
	p.Helper()
	return p.await(kind, func(n phoneNews) bool { return n.Type == kind })
}

// press gives a command of baresip's menu.
func (p *phone) press(command string, params ...string) {
	p.Helper()
	text, err := json.Marshal(map[string]string{"command": command, "params": strings.Join(params, " ")})
	must(p, err)
	_, err = fmt.Fprintf(p.control, "%d:%s,", len(text), text)
	must(p, err)
	response := p.await("response to "+command, func(n phoneNews) bool { return n.Response })
	if !response.OK {
		p.Fatalf("%s cannot %s: %s", p.name, command, response.Data)
	}
}

func (p *phone) rings() phoneNews {
	p.Helper()
	return p.event("CALL_INCOMING")
}

func (p *phone) picksUp() {
	p.Helper()
	p.press("accept")
	p.event("CALL_ESTABLISHED")
	p.keepsToLoopback()
}

func (p *phone) answers() {
	p.Helper()
	p.rings()
	p.picksUp()
}

// isCleared waits until a call has ended, or has stopped ringing.
func (p *phone) isCleared() {
	p.Helper()
	p.event("CALL_CLOSED")
}

// says changes what the phone sends in the call that it has.
func (p *phone) says(s sound) {
	p.Helper()
	s.write(p, filepath.Join(p.dir, "next.wav"), "-b", "16")
	p.press("ausrc", "aufile,next.wav")
}

// echoes has the phone send back what it hears. That shows what it does after a hold, which stops its recorder for good.
func (p *phone) echoes() {
	p.Helper()
	p.press("ausrc", "aubridge,speaker")
}

// heard is baresip's own recording of its latest call, which is read while it grows.
func (p *phone) heard() string {
	const header = 44
	recordings, _ := filepath.Glob(filepath.Join(p.dir, "dump-*-dec.wav"))
	if len(recordings) == 0 {
		return ""
	}
	wav := p.read(filepath.Base(slices.Max(recordings)))
	return wav[min(header, len(wav)) : len(wav)&^1]
}

// startCentre runs a daemon at an address of its own, with these desks and more of the sip section.
func startCentre(tb testing.TB, sip, others string, desks ...*phone) *daemon {
	tb.Helper()
	var positions []string
	for _, p := range desks {
		positions = append(positions, fmt.Sprintf("{name: %q, uri: %q, srtp: %v}", p.name, p.uri, p.srtp))
	}
	host := ownHost()
	listen := fmt.Sprintf("'udp://%s:0', 'tcp://%[1]s:0'", host)
	if strings.Contains(sip, "tls:") {
		listen += ", 'tls://" + host + ":0'"
	}
	return start(tb, fmt.Sprintf("sip: {listen: [%s], positions: [%s], %s}\n%s", listen, strings.Join(positions, ", "), sip, others))
}
