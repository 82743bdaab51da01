// Package demo runs the real daemon against simulated equipment on loopback, and tells what happens.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"spillway/config"
	"spillway/internal/bridge"
	"spillway/internal/sim"
)

const configuration = `
ali: [{name: cpe, port: "tcp-listen://127.0.0.1:0", ack: true}]
sip: {listen: "udp://127.0.0.1:0", positions: [{name: "04", uri: "%s"}], probe_every: 1h, domain: psap.example}
telematics: {accept_crash_data: true}
text: {presets: [{name: where, text: "9-1-1, where is your emergency?"}]}
procedure: hangup-open-line
cad: [{name: log, type: jsonl, path: calls.jsonl}]
http: {listen: "127.0.0.1:0"}
`

// Run plays every scene once. It leaves no file behind.
func Run(ctx context.Context, out io.Writer) (err error) {
	dir, err := os.MkdirTemp("", "spillway-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	desk, err := sim.NewPhone("desk4")
	if err != nil {
		return err
	}
	defer desk.Close()
	c, err := configure(dir, desk.URI())
	if err != nil {
		return err
	}
	daemon, err := bridge.Start(c, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, daemon.Stop()) }()

	s := &stage{ctx: ctx, out: out, desk: desk, sip: daemon.SIP[0].Addr.String(), api: fmt.Sprint("http://", daemon.HTTP)}
	if s.cpe, err = sim.DialCPE(strings.TrimPrefix(daemon.ALI["cpe"], "tcp-listen://")); err != nil {
		return err
	}
	defer s.cpe.Close()
	s.records.path = c.CAD[0].JSONL.Path
	defer s.records.close()

	fmt.Fprintf(out, `Spillway is running, with simulated equipment on this machine. Every caller is invented.
  ALI spills   %s
  SIP calls    %s
  records      http://%s/v1/calls

Lines marked > are what happens at the 9-1-1 centre. Below each is the record that the
dispatch system (CAD) then gets: one for each call, revised as more is learnt.
`, daemon.ALI["cpe"], daemon.SIP[0], daemon.HTTP)

	err = s.play()
	if ctx.Err() != nil {
		return nil // the user stopped it
	}
	if err == nil {
		fmt.Fprint(out, "\nNext: \"spillway replay FILE\" reads your own captures, and \"spillway config sample\" starts a configuration.\n")
	}
	return err
}

func configure(dir, desk string) (*config.Config, error) {
	path := filepath.Join(dir, "spillway.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, configuration, desk), 0o600); err != nil {
		return nil, err
	}
	c, err := config.Load(path)
	if err != nil {
		return nil, err
	}
	// Whatever the environment says, invented calls must not reach a real journal.
	c.DataDir, c.HTTP.Listen = dir, "127.0.0.1:0"
	return c, nil
}
