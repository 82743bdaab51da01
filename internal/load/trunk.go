package load

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"spillway/sip"
)

// answerWait is how long any answer is awaited.
const answerWait = 10 * time.Second

// trunk is the one connection that carries every call's SIP, as a network's does.
type trunk struct {
	net.Conn
	server sip.Endpoint
	local  netip.AddrPort
	calls  sync.Map // of chan message, by Call-ID
	done   chan struct{}
}

func dialTrunk(server sip.Endpoint) (*trunk, error) {
	conn, err := net.DialTimeout(server.Network, server.Addr.String(), answerWait)
	if err != nil {
		return nil, err
	}
	if socket, ok := conn.(*net.UDPConn); ok {
		_ = socket.SetReadBuffer(4 << 20) // the system may allow less
	}
	t := &trunk{Conn: conn, server: server, local: netip.MustParseAddrPort(conn.LocalAddr().String()), done: make(chan struct{})}
	go t.listen()
	return t, nil
}

func (t *trunk) listen() {
	defer close(t.done)
	stream, buf := bufio.NewReader(t), make([]byte, 1<<16)
	for {
		if t.server.Network == "tcp" {
			m, err := readMessage(stream)
			if err != nil {
				return
			}
			t.take(m)
		} else if n, err := t.Read(buf); err == nil {
			t.take(message(buf[:n]))
		} else if errors.Is(err, net.ErrClosed) {
			return
		}
	}
}

func (t *trunk) take(m message) {
	if m.status() == 0 && !m.is("ACK") {
		t.send(m.accept("", ""))
	}
	if inbox, ok := t.calls.Load(m.header("Call-ID")); ok {
		select {
		case inbox.(chan message) <- m:
		default:
		}
	}
}

func (t *trunk) send(text string) {
	_ = t.SetWriteDeadline(time.Now().Add(answerWait))
	_, _ = io.WriteString(t, text) // a failure shows as an answer that never comes
}

func (t *trunk) close() {
	t.Close()
	<-t.done
}
