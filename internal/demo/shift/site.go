package shift

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"spillway/config"
	"spillway/internal/demo/town"
	"spillway/internal/sim"
)

// The daemon's own notices, which a texter knows not to answer.
const (
	unavailableNotice  = "Please make a voice call to 911."
	closingNotice      = "This session has ended. If you need more help, call or text 911."
	transferringNotice = "We are passing you to "
	transferredNotice  = "You are now with "
)

const (
	agencyNumber = "3035550111"
	agencyURI    = "sip:north@network.example"
)

const configuration = `
ali: [{name: cpe, port: "tcp-listen://127.0.0.1:0", ack: true}]
ali_database: {links: [{name: database, port: "tcp-listen://127.0.0.1:0"}], rebid_after: 0s, rebid_every: 0s}
sip:
  listen: "udp://127.0.0.1:0"
  positions: [%s]
  ring: longest_idle
  ring_time: 1m
  gateway: "%s"
  number: 303-555-0100
  name: Sample County 9-1-1
  domain: psap.example
tty: {silent_after: 3s}
telematics: {accept_crash_data: true}
text:
  claim_within: 10m
  idle_after: 10m
  gateway: "%[2]s"
  control_centre: ["` + sim.CentreAddress + `"]
  presets:
    - {name: where, text: "9-1-1, where is your emergency?"}
    - {name: what, text: "Tell me exactly what happened."}
    - {name: hurt, text: "Is anyone hurt?"}
    - {name: voice, text: "Is it safe for you to make a voice call?"}
    - {name: coming, text: "Help is on the way. Stay where you are if it is safe."}
    - {name: hang-up, text: "This is Sample County 9-1-1. We had a call from this number. Do you have an emergency?"}
  agencies: [{name: North County, code: NORTH, contact: 303-555-0111, uri: "` + agencyURI + `"}]
  notices:
    unavailable: "` + unavailableNotice + `"
    closing: "` + closingNotice + `"
    transferring: "` + transferringNotice + `{agency}."
    transferred: "` + transferredNotice + `{agency}: {contact}"
procedure: hangup-open-line
profiles: {file: profiles.csv}
cad: [{name: dispatch, type: webhook, url: "http://%s/calls"}]
http: {listen: "127.0.0.1:0"}
` + town.Settings

// Desks 01 to 04 are the CPE's. These are SIP phones, and enough that some are free for a call back or a transfer.
const firstDesk, lastDesk = 5, 14

// site is the equipment that the daemon calls, and so must be there before it and after it.
type site struct {
	desks, gateway *sim.Exchange
	cad            *http.Server
	serving        sync.WaitGroup
}

func openSite() (*site, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	// A CAD that keeps nothing, since a file of every revision would grow for as long as the demo runs.
	discard := func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }
	s := &site{cad: &http.Server{Addr: listener.Addr().String(), Handler: http.HandlerFunc(discard), ReadHeaderTimeout: time.Minute}}
	s.serving.Go(func() { _ = s.cad.Serve(listener) }) // until close
	if s.desks, err = sim.NewExchange(); err == nil {
		if s.gateway, err = sim.NewExchange(); err == nil {
			return s, nil
		}
		s.desks.Close()
	}
	return nil, errors.Join(err, s.cad.Close())
}

func (s *site) close() {
	s.desks.Close()
	s.gateway.Close()
	_ = s.cad.Close() // nothing is lost with it
	s.serving.Wait()
}

func (s *site) configure(dir, listen string, deaf person) (*config.Config, error) {
	var positions []string
	for n := firstDesk; n <= lastDesk; n++ {
		positions = append(positions, fmt.Sprintf(`{name: "%02d", uri: "%s"}`, n, s.desks.URI(fmt.Sprint("desk", n))))
	}
	profiles := fmt.Sprintf("phone,name,address,deaf,wants text,notes\n"+
		"%s,Ada Quill,\"%s, %s, CO\",yes,yes,Lives alone. Key in the lock box by the side door.\n", deaf.number, deaf.at, deaf.at.Community())
	path := filepath.Join(dir, "spillway.yaml")
	if err := errors.Join(
		town.WriteMap(dir),
		os.WriteFile(filepath.Join(dir, "profiles.csv"), []byte(profiles), 0o600),
		os.WriteFile(path, fmt.Appendf(nil, configuration, strings.Join(positions, ", "), s.gateway.URI("+1"), s.cad.Addr), 0o600),
	); err != nil {
		return nil, err
	}
	c, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	// Whatever the environment says, invented calls must not reach a real journal.
	c.DataDir, c.HTTP.Listen = dir, listen
	return c, nil
}
