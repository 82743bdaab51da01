package sip

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/wire"
)

// Reporter is told what a server receives. Its methods may wait, and audio never waits with them.
type Reporter interface {
	// Report gives a dialog's events in their order.
	Report(event call.Event)
	// Raw gives a message as it arrived, over UDP, TCP or TLS.
	Raw(transport, peer string, message []byte)
}

// Server answers calls.
type Server struct {
	settings Settings
	rules    Rules
	fetcher  *fetcher
	out      Reporter
	log      *slog.Logger

	transports            *sipgo.TransportLayer
	transactions          *sipgo.TransactionLayer
	endpoints             []Endpoint
	ports                 ports
	strangers, handshakes atomic.Int64

	mu       sync.Mutex
	dialogs  map[dialogKey]*dialog // those that are up, and for a while those that were
	answered map[call.Dialog]*dialog
	up       int
	serial   int

	stopping, closed context.Context
	stop, close      context.CancelFunc
	calls, loops     sync.WaitGroup
}

// Listen starts a server. When it returns, every endpoint is taking calls.
func Listen(settings Settings, rules Rules, out Reporter, log *slog.Logger) (*Server, error) {
	tuneSipgo()
	s := &Server{
		settings: settings, rules: rules, fetcher: newFetcher(rules), out: out, log: log, ports: ports{PortRange: settings.RTPPorts},
		dialogs: map[dialogKey]*dialog{}, answered: map[call.Dialog]*dialog{},
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.closed, s.close = context.WithCancel(context.Background())

	s.transports = sipgo.NewTransportLayer(net.DefaultResolver, wire.NewParser(), nil)
	s.transports.OnMessage(s.arrive) // before the transaction layer's hook, so it runs first
	s.transactions = sipgo.NewTransactionLayer(s.transports)
	s.transactions.OnRequest(s.handle)

	for _, endpoint := range settings.Listen {
		if err := s.listen(endpoint); err != nil {
			s.Close()
			return nil, fmt.Errorf("sip.listen %s: %w: choose an address of this machine and a free port", endpoint, err)
		}
	}
	return s, nil
}

func (s *Server) listen(endpoint Endpoint) error {
	if endpoint.Network == "udp" {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(endpoint.Addr))
		if err != nil {
			return err
		}
		_ = conn.SetReadBuffer(4 << 20) // room for a burst of calls; the system may allow less
		s.serve(Endpoint{"udp", addrOf(conn.LocalAddr())}, conn.Close, func() error {
			return s.transports.ServeUDP(datagrams{conn, s})
		})
		return nil
	}
	connections, loop := streams{server: s, slots: make(chan struct{}, maxConnections)}, s.transports.ServeTCP
	if endpoint.Network == "tls" {
		var err error
		if connections.tls, err = s.settings.TLS.Load(); err != nil {
			return err
		}
		loop = s.transports.ServeTLS
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(endpoint.Addr))
	if err != nil {
		return err
	}
	connections.Listener = listener
	s.serve(Endpoint{endpoint.Network, addrOf(listener.Addr())}, listener.Close, func() error { return loop(connections) })
	return nil
}

// serve runs one of sipgo's loops, which the wrapped sockets keep going until they are closed.
func (s *Server) serve(bound Endpoint, closeSocket, loop func() error) {
	s.endpoints = append(s.endpoints, bound)
	context.AfterFunc(s.closed, func() { _ = closeSocket() })
	s.loops.Go(func() {
		for s.closed.Err() == nil {
			s.guard(func() { _ = loop() })
		}
	})
}

// Endpoints returns where the server listens, with the real port in place of a 0.
func (s *Server) Endpoints() []Endpoint { return s.endpoints }

// Close refuses new calls, hangs up on those that are up, and returns when each has reported its end.
func (s *Server) Close() {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.calls.Wait()
	s.close()
	s.loops.Wait()
	s.fetcher.client.CloseIdleConnections()
	s.transactions.Close()
	_ = s.transports.Close()
}
