package sip

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"spillway/internal/call"
	"spillway/internal/certs"
	"spillway/sip/internal/chat"
	"spillway/sip/internal/msrp"
	"spillway/sip/internal/ration"
	"spillway/sip/internal/switchboard"
	"spillway/sip/internal/wire"
)

// Reporter is told what a server receives. Its methods may wait, and audio never waits with them.
type Reporter interface {
	// Report gives a dialog's events in their order.
	Report(event call.Event)
	// Raw gives a message as it arrived, over UDP, TCP, TLS or MSRP.
	Raw(transport, peer string, message []byte)
	// Sync returns once all that has been reported is stored.
	Sync()
	// Trouble raises a subject's alarm or, given nil, clears it.
	Trouble(subject string, err error)
}

// Server answers calls.
type Server struct {
	settings Settings
	rules    Rules
	fetcher  *fetcher
	out      Reporter
	log      *slog.Logger

	domain string      // of the ids that it makes
	mark   string      // ends each Call-ID that it makes
	tls    *certs.Live // nil without a certificate

	transports                        *sipgo.TransportLayer
	transactions                      *sipgo.TransactionLayer
	endpoints                         []Endpoint
	ports                             *ports
	board                             *switchboard.Board // nil if it answers calls itself
	staffing                          atomic.Pointer[staffing]
	draining                          atomic.Bool
	hub                               *msrp.Hub
	doors                             map[msrpDoor]uint16
	takers                            chat.Takers
	called                            sync.Map // the addresses that it has called
	letters                           *rate.Limiter
	rations                           ration.Book
	dialling                          singleflight.Group
	strangers, handshakes, msrpFaults atomic.Int64

	mu sync.Mutex
	directory

	// In the order in which they end: new calls are refused, last words are given up, sockets close.
	stopping, parting, closed context.Context
	stop, part, close         context.CancelFunc
	calls, loops              sync.WaitGroup
}

// partingWait is how long a server that is stopping awaits the answers to its BYEs.
const partingWait = 2 * time.Second

// Listen starts a server. When it returns, every endpoint is taking calls.
func Listen(settings Settings, rules Rules, out Reporter, log *slog.Logger) (*Server, error) {
	tuneSipgo()
	s := &Server{
		settings: settings, rules: rules, fetcher: newFetcher(rules), out: out, log: log, ports: newPorts(settings.RTPPorts),
		directory: newDirectory(), mark: "@" + newTag(), domain: settings.Domain,
		letters: rate.NewLimiter(promptLetters, promptLetters),
	}
	if s.domain == "" {
		host, _ := os.Hostname()
		s.domain = cmp.Or(host, "spillway.invalid")
	}
	if settings.TLS != nil {
		config, err := settings.TLS.Load()
		if err != nil {
			return nil, fmt.Errorf("sip.tls: %w", err)
		}
		s.tls = certs.NewLive(config)
	}
	s.stopping, s.stop = context.WithCancel(context.Background())
	s.parting, s.part = context.WithCancel(context.Background())
	s.closed, s.close = context.WithCancel(context.Background())

	s.transports = sipgo.NewTransportLayer(net.DefaultResolver, wire.NewParser(), nil)
	s.transports.OnMessage(s.arrive) // before the transaction layer's hook, so it runs first
	s.transactions = sipgo.NewTransactionLayer(s.transports)
	s.transactions.OnRequest(s.handle)

	s.mu.Lock() // a call that comes to the first endpoint waits until all are known
	defer s.mu.Unlock()
	for _, endpoint := range settings.Listen {
		if err := s.listen(endpoint); err != nil {
			s.stop()
			s.close()
			return nil, fmt.Errorf("sip.listen %s: %w: choose an address of this machine and a free port", endpoint, err)
		}
	}
	if err := s.listenMSRP(); err != nil {
		s.stop()
		s.close()
		s.hub.Close()
		return nil, err
	}
	if len(settings.Positions) > 0 {
		s.openBoard()
	}
	s.start(func() { s.every(s.stopping, time.Second, s.raiseFloodAlarm) })
	return s, nil
}

func (s *Server) listen(endpoint Endpoint) error {
	if endpoint.Network == "udp" {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(endpoint.Addr))
		if err != nil {
			return err
		}
		socket := s.newDatagrams(conn)
		s.serve(Endpoint{"udp", addrOf(conn.LocalAddr())}, conn.Close, func() error { return s.transports.ServeUDP(socket) })
		<-socket.reading
		return nil
	}
	config, loop := (*tls.Config)(nil), s.transports.ServeTCP
	if endpoint.Network == "tls" {
		config, loop = s.tls.Server(), s.transports.ServeTLS
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(endpoint.Addr))
	if err != nil {
		return err
	}
	connections := s.newStreams(listener, config)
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

// RenewCertificate replaces that of a server that began with one. Open connections keep theirs.
func (s *Server) RenewCertificate(config *tls.Config) { s.tls.Renew(config) }

// drainReason is what the network is told of a call that comes during a drain.
const drainReason = "this server is being taken out of service"

// Drain refuses new calls and texts, or takes them again. Those that have begun go on.
func (s *Server) Drain(on bool) { s.draining.Store(on) }

// Calls returns how many calls and text sessions have not ended.
func (s *Server) Calls() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.conferences)
}

// Close refuses new calls, hangs up on those that are up, and returns when each has reported its end.
func (s *Server) Close() {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	defer time.AfterFunc(partingWait, s.part).Stop()
	s.calls.Wait()
	s.part()
	s.hub.Close()
	s.close()
	s.loops.Wait()
	s.fetcher.client.CloseIdleConnections()
	s.transactions.Close()
	_ = s.transports.Close()
}
