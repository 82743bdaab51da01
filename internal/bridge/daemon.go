// Package bridge wires the daemon together. Read it from this file:
//
//	port ─ link ─ feed ─┐                  ┌─ courier ─ output, one of each for every CAD
//	                    ├─ hub ─ journal ──┤
//	SIP server ─────────┘ (tracker)        └─ HTTP API
package bridge

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/call"
	"spillway/internal/certs"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/sip"
)

const (
	// journalCheck is how often the journal is asked for what a failing disk has left to be dealt with.
	journalCheck = 250 * time.Millisecond
	// diskPatience is how long a write is awaited. Equipment that gets no ACK sends its frame again after about as long.
	diskPatience = 2 * time.Second
	// hubPatience is how long the hub may be held up before that is an alarm.
	hubPatience = 5 * time.Second
)

// Daemon is Spillway at work.
type Daemon struct {
	// Where it listens, with the real port in place of a 0.
	ALI  map[string]string
	SIP  []sip.Endpoint
	HTTP string

	log     *slog.Logger
	board   *health.Board
	journal *journal.Journal
	hub     *hub
	adviser atomic.Pointer[adviser.Adviser]
	sip     *sip.Server
	httpTLS *certs.Live
	links   []*link
	outputs atomic.Pointer[[]*output]
	stops   []func() error

	started   *config.Config
	config    atomic.Pointer[config.Config] // as last reloaded
	draining  atomic.Bool
	switching sync.Mutex // the drain
	reloading sync.Mutex
	recalling sync.Mutex
}

// Start returns once every listener is up. A link that cannot be opened is an alarm, not an error.
func Start(c *config.Config, log *slog.Logger) (*Daemon, error) {
	d := &Daemon{log: log, started: c, board: health.NewBoard(log), ALI: map[string]string{}}
	d.config.Store(c)
	d.reloading.Lock() // the API is up a moment before the start is over
	defer d.reloading.Unlock()
	// Each part starts after those that it feeds, and so stops before them. The hub comes before the
	// couriers only because it stores their cursors.
	for _, start := range []func(*config.Config) error{d.openJournal, d.retireOutputs, d.startHub, d.startOutputs, d.startLookUps, d.followJournal, d.startLinks, d.startSIP, d.startHTTP, d.startRetention} {
		if err := start(c); err != nil {
			return nil, errors.Join(err, d.stop())
		}
	}
	return d, nil
}

// Stop hangs up SIP calls, stores and delivers all that has arrived, and closes everything. Calls
// known only by their spills stay open for the next start.
func (d *Daemon) Stop() error {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	return d.stop()
}

func (d *Daemon) stop() (err error) {
	for _, stop := range slices.Backward(d.stops) {
		err = errors.Join(err, stop())
	}
	d.stops = nil
	return err
}

func (d *Daemon) openJournal(c *config.Config) (err error) {
	if d.journal, err = journal.Open(c.DataDir); err == nil {
		d.journal.Patience, d.stops = diskPatience, append(d.stops, d.journal.Close)
	}
	return err
}

func (d *Daemon) startHub(c *config.Config) (err error) {
	advice := c.Adviser()
	d.adviser.Store(advice)
	d.hub = newHub(c.Calls, d.journal, d.board, d.log)
	d.hub.tracker.ReviewBy(advice.Review)
	if d.hub.enquirer, err = adviser.NewEnquirer(advice, d); err != nil {
		return err
	}
	for _, settings := range c.ALI {
		d.links = append(d.links, d.cpeLink(settings))
	}
	d.hub.clerk = d.addDatabase(c.Database)
	go d.hub.run()
	d.stops = append(d.stops, d.hub.stop)
	return nil
}

// followJournal checks the journal before any call is taken, and from then on, which also shows a hub that is held up.
func (d *Daemon) followJournal(*config.Config) error {
	d.hub.consult(d.checkJournal)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	d.stops = append(d.stops, func() error { cancel(); running.Wait(); return nil })
	running.Go(func() {
		for {
			select {
			case <-time.After(journalCheck):
				patience, done := context.WithTimeout(context.Background(), hubPatience)
				d.board.Set("tracker/stalled", d.hub.await(patience, d.checkJournal))
				done()
			case <-ctx.Done():
				return
			}
		}
	})
	return nil
}

// checkJournal runs on the hub's goroutine.
func (d *Daemon) checkJournal(now call.Moment) {
	if open := d.journal.Restored(); len(open) > 0 {
		d.hub.apply(now, open)
		d.log.Info("open calls restored", "count", len(open))
	}
	for output, n := range d.journal.Lost() {
		d.board.Set("cad/"+output+"/lost", fmt.Errorf("up to %d revisions never reached %s, and the journal no longer has them: "+
			"check its calls against another record; this stands until the next start", n, output))
	}
}

func (d *Daemon) startLinks(*config.Config) error {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	d.stops = append(d.stops, func() error { cancel(); running.Wait(); return nil })

	for _, l := range d.links {
		running.Go(func() { l.Keep(ctx, l) })
	}
	// A serial server that does not answer must not hold up the rest for long.
	patience, done := context.WithTimeout(ctx, time.Second)
	defer done()
	for _, l := range d.links {
		select {
		case d.ALI[l.Name] = <-l.firstTry:
		case <-patience.Done():
		}
	}
	return nil
}

func (d *Daemon) startSIP(c *config.Config) error {
	d.board.Show("draining", func() any { return d.draining.Load() })
	d.board.Show("sip_calls", func() any { return d.sipCalls() })
	if c.SIP == nil {
		return nil
	}
	server, err := sip.Listen(*c.SIP, c.Rules, d.hub, d.log)
	if err != nil {
		return err
	}
	d.stops = append(d.stops, func() error { server.Close(); return nil })
	d.sip, d.SIP = server, server.Endpoints()
	for _, endpoint := range d.SIP {
		d.log.Info("SIP listening", "address", endpoint.String())
	}
	if len(c.SIP.Positions) == 0 {
		d.log.Warn("sip.answer is auto: calls are answered with no person on the line, which is for a bench only")
		return nil
	}
	d.board.Show("positions", func() any { return server.Desks() })
	d.board.Show("waiting", func() any { return server.Waiting() })
	return nil
}
