package load

import (
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"
)

// desks is a PBX that answers each of the server's calls at once.
type desks struct {
	conn   *net.UDPConn
	server netip.Addr
	pump   *pump
	script *script
	done   chan struct{}

	mu    sync.Mutex
	up    map[string]*deskCall // by Call-ID
	audio Audio
}

type deskCall struct {
	*stream
	port    uint16 // the server's
	playing bool
}

func newDesks(addr netip.AddrPort, server netip.Addr, p *pump, s *script) (*desks, error) {
	conn, err := listenUDP(addr)
	if err != nil {
		return nil, err
	}
	d := &desks{conn: conn, server: server, pump: p, script: s, done: make(chan struct{}), up: map[string]*deskCall{}}
	go d.listen()
	return d, nil
}

func (d *desks) listen() {
	defer close(d.done)
	for buf := make([]byte, 1<<16); ; {
		n, from, err := d.conn.ReadFromUDPAddrPort(buf)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if m := message(buf[:n]); err == nil && from.Addr().Unmap() == d.server && m.status() == 0 {
			if response := d.take(m); response != "" {
				_, _ = d.conn.WriteToUDPAddrPort([]byte(response), from) // the request will come again
			}
		}
	}
}

// take returns the response to a request, if it needs one.
func (d *desks) take(m message) string {
	d.mu.Lock()
	defer d.mu.Unlock()
	id := m.header("Call-ID")
	switch c := d.up[id]; {
	case m.is("INVITE") && !strings.Contains(m.header("From"), "55501"):
		return strings.Replace(m.accept("", ""), "200 OK", "486 Busy Here", 1) // a real caller must reach a person
	case m.is("INVITE"):
		if c == nil {
			c = &deskCall{stream: d.pump.newStream(d.script), port: m.audioPort()}
			d.up[id] = c
		}
		return m.accept("Contact: <sip:desk@"+d.conn.LocalAddr().String()+">\r\n", describe(c.local()))
	case m.is("ACK"):
		if c != nil && !c.playing {
			c.playing = true
			c.play(netip.AddrPortFrom(d.server, c.port))
		}
		return ""
	case m.is("BYE") && c != nil:
		d.audio.add(c.stop())
		delete(d.up, id)
	}
	return m.accept("", "")
}

// close waits a while for the server's last BYEs, and returns the count of all that the desks sent and heard.
func (d *desks) close() Audio {
	isBusy := func() bool {
		d.mu.Lock()
		defer d.mu.Unlock()
		return len(d.up) > 0
	}
	for began := time.Now(); isBusy() && time.Since(began) < answerWait; {
		time.Sleep(10 * time.Millisecond)
	}
	d.conn.Close()
	<-d.done
	for _, c := range d.up {
		d.audio.add(c.stop())
	}
	return d.audio
}
