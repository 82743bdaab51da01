package sip

import (
	"crypto/tls"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"spillway/internal/peer"
	"spillway/internal/sim"
)

func selfSigned(t *testing.T) *TLSSettings {
	t.Helper()
	path := peer.Certificate(t)
	return &TLSSettings{Certificate: path, Key: path, ClientCA: path}
}

func TestTLSWithClientCertificates(t *testing.T) {
	ours := selfSigned(t)
	b := newBench(t, "tls", func(s *Settings) { s.TLS = ours })
	trusted, err := ours.Load()
	b.must(err)
	other, err := selfSigned(t).Load()
	b.must(err)
	dial := func(certificates []tls.Certificate) (*sim.Caller, error) {
		conn, err := tls.Dial("tcp", b.server.Endpoints()[0].Addr.String(), &tls.Config{RootCAs: trusted.ClientCAs, Certificates: certificates})
		if err != nil {
			return nil, err
		}
		c, err := sim.CallerOn(conn, "tls", number)
		b.must(err)
		t.Cleanup(c.Close)
		return c, c.Dial()
	}
	for _, certificates := range [][]tls.Certificate{nil, other.Certificates} {
		if _, err := dial(certificates); err == nil {
			t.Error("a peer without a trusted certificate could call")
		}
	}
	c, err := dial(trusted.Certificates)
	b.must(err)
	go b.server.Close()
	if via := b.awaitRequest(c, "BYE").Header.Get("Via"); !strings.HasPrefix(via, "SIP/2.0/TLS ") {
		t.Errorf("Via is %q", via)
	}
	b.expect(number + " ended shutdown [the call was cut off because Spillway was stopped: call back]")
}

func TestOnlyAllowedPeersAreHeard(t *testing.T) {
	onBoth(t, func(s *Settings) { s.Allow = []Network{{netip.MustParsePrefix("127.0.0.2/32")}} }, func(b bench) {
		stranger := b.caller()
		_ = stranger.Send(stranger.Request("INVITE", stranger.Offer("0"))) // its connection may be closed already

		friend := b.callerFrom(net.IP{127, 0, 0, 2})
		b.must(friend.Dial())
		b.must(friend.HangUp())
		if b.expect("3035550100 ended caller_hung_up"); b.server.strangers.Load() != 1 {
			b.Errorf("%d strangers were counted", b.server.strangers.Load())
		}
	})
}

func TestAdvertisedAddress(t *testing.T) {
	b := newBench(t, "udp", func(s *Settings) { s.Advertise.Addr = netip.MustParseAddr("127.0.0.9") })
	c := b.caller()
	answer := b.got(c.Ask("INVITE", c.Offer("0"), 200))
	if !strings.Contains(answer.Body, "c=IN IP4 127.0.0.9") || !strings.Contains(answer.Header.Get("Contact"), "@127.0.0.9:") {
		t.Errorf("the answer is %v", answer)
	}
	b.must(c.HangUp())
}

func TestIPv6(t *testing.T) {
	conn, err := net.ListenPacket("udp", "[::1]:0")
	if err != nil {
		t.Skipf("there is no IPv6 loopback: %v", err)
	}
	conn.Close()
	onBoth(t, func(s *Settings) { s.Listen[0].Addr = netip.MustParseAddrPort("[::1]:0") }, func(b bench) {
		c := b.caller()
		b.must(c.Dial())
		b.must(c.Play(b.Context(), tones(rtp.Header{}, "OK"), time.Millisecond))
		b.expect(number + ` active caller:"OK"`)
		go b.server.Close()
		b.awaitRequest(c, "BYE")
	})
}

func TestFarEndThatHasGone(t *testing.T) {
	onBoth(t, func(s *Settings) { s.ProbeEvery = 200 * time.Millisecond }, func(b bench) {
		gone, silent, talking := b.caller(), b.caller(), b.caller()
		for _, c := range []*sim.Caller{gone, silent, talking} {
			b.must(c.Dial())
		}
		gone.Close()
		go func() { // it sends audio, and answers no signalling
			_ = talking.Play(b.Context(), sim.Packets(rtp.Header{}, make([]int16, 60*8000)), sim.PacketTime)
		}()
		for !strings.HasPrefix(b.String(), number+" ended") {
			b.awaitRequest(silent, "OPTIONS")
		}
		b.must(silent.HangUp())
		b.must(talking.HangUp())
		b.expect(number + " ended unreachable [the far end stopped sending audio and answering signalling: call back]; " +
			number + " ended caller_hung_up; " + number + " ended caller_hung_up")
	})
}

func TestTLSFilesThatAreWrong(t *testing.T) {
	good, other := selfSigned(t), selfSigned(t)
	for want, settings := range map[string]TLSSettings{
		"does not match":     {Certificate: good.Certificate, Key: other.Key},
		"give a PEM":         {Certificate: "absent.pem", Key: good.Key},
		"no PEM certificate": {Certificate: good.Certificate, Key: good.Key, ClientCA: os.DevNull},
	} {
		if _, err := settings.Load(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
