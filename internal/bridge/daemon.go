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
	"time"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/health"
	"spillway/internal/journal"
	"spillway/sip"
)

// stopGrace is how long outputs get to finish when the daemon stops. What an
// output still owes then stays in the journal for the next start.
const stopGrace = 3 * time.Second

// journalCheck is how often the journal is asked for what a failing disk has left to be dealt with.
const journalCheck = 250 * time.Millisecond

// Daemon is Spillway at work.
type Daemon struct {
	// Where it listens, with the real port in place of a 0.
	ALI  map[string]string
	SIP  []sip.Endpoint
	HTTP string

	log      *slog.Logger
	board    *health.Board
	journal  *journal.Journal
	hub      *hub
	adviser  *adviser.Adviser
	sip      *sip.Server
	text     sip.TextSettings
	links    []*link
	couriers []*cad.Courier
	stops    []func() error

	recalling sync.Mutex
}

// Start returns once every listener is up. A link that cannot be opened is an alarm, not an error.
func Start(c *config.Config, log *slog.Logger) (*Daemon, error) {
	d := &Daemon{log: log, text: c.Text, board: health.NewBoard(log), ALI: map[string]string{}}
	// Each part starts after those that it feeds, and so stops before them. The hub comes before the
	// couriers only because it stores their cursors.
	for _, start := range []func(*config.Config) error{d.openJournal, d.retireOutputs, d.startHub, d.startCouriers, d.startLookUps, d.followJournal, d.startLinks, d.startSIP, d.startHTTP} {
		if err := start(c); err != nil {
			return nil, errors.Join(err, d.Stop())
		}
	}
	return d, nil
}

// Stop hangs up SIP calls, stores and delivers all that has arrived, and closes everything. Calls
// known only by their spills stay open for the next start.
func (d *Daemon) Stop() (err error) {
	for _, stop := range slices.Backward(d.stops) {
		err = errors.Join(err, stop())
	}
	d.stops = nil
	return err
}

func (d *Daemon) openJournal(c *config.Config) (err error) {
	if d.journal, err = journal.Open(c.DataDir); err == nil {
		d.stops = append(d.stops, d.journal.Close)
	}
	return err
}

// retireOutputs deals with the outputs that the journal knows and the configuration does not.
func (d *Daemon) retireOutputs(c *config.Config) error {
	var names []string
	for _, output := range c.CAD {
		names = append(names, output.Name)
	}
	for name, owed := range d.journal.Retire(names) {
		d.board.Set("cad/"+name+"/removed", fmt.Errorf("%d revisions are owed to %s, which is no longer in the configuration: "+
			"run with an output of that name until it has caught up (of type jsonl, if its CAD is gone), then remove it", owed, name))
	}
	return nil
}

func (d *Daemon) startHub(c *config.Config) (err error) {
	d.hub, d.adviser = newHub(c.Calls, d.journal, d.board, d.log), c.Adviser()
	d.hub.tracker.ReviewBy(d.adviser.Review)
	if d.hub.enquirer, err = adviser.NewEnquirer(d.adviser, d); err != nil {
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

func (d *Daemon) startCouriers(c *config.Config) error {
	ctx, abandon := context.WithCancel(context.Background())
	finish, finished := make(chan struct{}), make(chan struct{})
	var couriers sync.WaitGroup
	d.stops = append(d.stops, func() error {
		defer abandon()
		d.hub.store(arrival{}) // all that has arrived is now in the journal
		close(finish)
		go func() { couriers.Wait(); close(finished) }()
		select {
		case <-finished:
		case <-time.After(stopGrace):
			d.log.Warn("an output is behind, and will catch up after the next start")
			abandon()
			select { // for its place to be saved, unless it hangs
			case <-finished:
			case <-time.After(time.Second):
			}
		}
		return nil
	})

	for _, output := range c.CAD {
		save := func(c journal.Cursor) {
			d.hub.post(arrival{task: func(call.Moment) { d.journal.AddCursor(output.Name, c) }})
		}
		cursor, known := d.journal.Cursor(output.Name)
		if !known {
			save(cursor)
		}
		courier, err := cad.NewCourier(output.Kind(), cad.Route{
			Site: cad.Site{Name: output.Name, Log: d.log.With("output", output.Name)},
			Type: output.Type, Feed: d.journal, Cursor: cursor, Save: save, Alarm: d.board.Set,
		})
		if err != nil {
			return fmt.Errorf("cad %s: %w", output.Name, err)
		}
		d.couriers = append(d.couriers, courier)
		couriers.Go(func() { courier.Run(ctx, finish) })
	}
	d.board.Show("outputs", func() any {
		all := []cad.Status{}
		for _, courier := range d.couriers {
			all = append(all, courier.Status())
		}
		return all
	})
	return nil
}

// followJournal checks the journal before any call is taken, and from then on.
func (d *Daemon) followJournal(*config.Config) error {
	d.hub.consult(d.checkJournal)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	d.stops = append(d.stops, func() error { cancel(); running.Wait(); return nil })
	running.Go(func() {
		for {
			select {
			case <-time.After(journalCheck):
				d.hub.post(arrival{task: d.checkJournal})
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
