// Package shift keeps a simulated 9-1-1 centre busy: it plays the callers, desks, carriers and colleagues
// around the real daemon, through its real ports.
package shift

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"spillway/internal/bridge"
	"spillway/internal/demo/town"
	"spillway/internal/sim"
)

// shift is what the scenes share.
type shift struct {
	sip, api string
	houses   []town.Place
	running  sync.WaitGroup
	fail     context.CancelCauseFunc

	serial  atomic.Int64 // of the last caller
	records sync.Map     // the ALI database: a spill for each number or pANI
	pickUps sync.Map     // when a desk will answer each caller's number
	texted  sync.Map     // the script of each number that the centre has texted

	cpeMu sync.Mutex
	cpe   *sim.CPE
}

// A scene is one call, which ends early if someone at the console ends it. Round counts the times that it
// has been played: in round 0 it hurries, so that the board opens full.
type scene func(s *shift, ctx context.Context, round int)

// Each scene is played again and again, beside the others, with a rest of about so long between.
var scenes = []struct {
	play scene
	rest time.Duration
}{
	{(*shift).house, 20 * time.Second},
	{(*shift).voip, 60 * time.Second},
	{(*shift).towerOnly, 40 * time.Second},
	{(*shift).traveller, 8 * time.Second},
	{(*shift).queued, 2 * time.Second},
	{(*shift).crash, 45 * time.Second},
	{(*shift).openLine, 60 * time.Second},
	{(*shift).ttyCaller, 15 * time.Second},
	{(*shift).rttCaller, 45 * time.Second},
	{(*shift).waitingText, 30 * time.Second},
	{(*shift).transferredText, 45 * time.Second},
	{(*shift).deafHangUp, 5 * time.Minute},
	{(*shift).repeatHangUp, 6 * time.Minute},
	{(*shift).unregisteredHangUp, 4 * time.Minute},
	{(*shift).tidy, 20 * time.Second},
	{(*shift).heartbeat, 20 * time.Second},
}

// Run starts a daemon with its files in dir and its API at listen, gives its address to ready, and keeps
// it busy until the context ends.
func Run(ctx context.Context, dir, listen string, ready func(url string)) (err error) {
	s := &shift{houses: town.Houses()}
	site, err := openSite()
	if err != nil {
		return err
	}
	defer site.close()
	c, err := site.configure(dir, listen, s.deafCaller())
	if err != nil {
		return err
	}
	playing, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	s.fail = fail
	daemon, err := bridge.Start(c, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, daemon.Stop()) }()
	s.sip, s.api = daemon.SIP[0].Addr.String(), "http://"+daemon.HTTP

	if s.cpe, err = sim.DialCPE(strings.TrimPrefix(daemon.ALI["cpe"], "tcp-listen://")); err != nil {
		return err
	}
	defer s.cpe.Close()
	database, err := net.Dial("tcp", strings.TrimPrefix(daemon.ALI["database"], "tcp-listen://"))
	if err != nil {
		return err
	}
	defer database.Close()
	site.serving.Go(func() { s.check("the ALI database", sim.ServeALI(database, s.find)) })
	site.serving.Go(func() { site.desks.Serve(s.desk, func(_, _ string) {}) })
	site.serving.Go(func() { site.gateway.Serve(called, func(to, words string) { s.textBack(playing, site, to, words) }) })

	s.signOn(playing)
	for _, scene := range scenes {
		s.running.Go(func() {
			for round := 0; playing.Err() == nil; round++ {
				scene.play(s, playing, round)
				wait(playing, about(scene.rest))
			}
		})
	}
	ready(s.api + "/")
	s.running.Wait()
	if ctx.Err() != nil {
		return nil // the user stopped it
	}
	return context.Cause(playing)
}

// check ends the shift if equipment that every scene needs has failed.
func (s *shift) check(what string, err error) {
	if err != nil {
		s.fail(fmt.Errorf("the demo failed at %s: %w", what, err))
	}
}

// wait reports whether the time passed before the context ended.
func wait(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// about returns a time within a quarter of d, so that scenes drift apart.
func about(d time.Duration) time.Duration { return d*3/4 + rand.N(d/2+1) }

// unhurried is about d, but nothing in the round that fills the board.
func unhurried(round int, d time.Duration) time.Duration {
	if round == 0 {
		return 0
	}
	return about(d)
}

func inTurn[T any](round int, choices ...T) T { return choices[round%len(choices)] }
