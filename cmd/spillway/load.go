package main

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"spillway/internal/load"
)

func loadCommand() *cobra.Command {
	var plan load.Plan
	var daemon daemonFlags
	var server, desks string
	cmd := &cobra.Command{
		Use:   "load --sip ADDRESS --calls N",
		Short: "Put a load on a server, and say whether it was carried",
		Long: "Make calls, spills and text sessions from invented 555-01xx numbers, at the addresses that you\n" +
			"name. With --config, check through that server's API that each has its record and its exact\n" +
			"transcript. The exit code is 0 if all were taken, all checks hold and no audio was lost.\n\n" +
			"THESE LOOK LIKE REAL 9-1-1 CALLS: they ring desks, go to CAD and stay in the journal.\n" +
			"Never aim this at a server that is in service.",
		Example: "  spillway load --sip udp://127.0.0.1:5060 --calls 500 --ali 127.0.0.1:10001 --spills 2000 --config bench.yaml\n" +
			"  spillway load --sip udp://127.0.0.1:5060 --calls 250 --sound speech --desks 127.0.0.1:5071",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if err = aimPlan(&plan, server, desks); err != nil {
				return usageError{err}
			}
			if daemon.file.path != "" {
				if plan.API, err = daemon.client(); err != nil {
					return err
				}
			}
			ctx, stop := untilStopped(cmd)
			defer stop()
			report, err := load.Run(ctx, plan)
			if err != nil {
				return err
			}
			fmt.Fprint(cmd.OutOrStdout(), report)
			return report.Verdict()
		},
	}
	daemon.add(cmd)
	flags := cmd.Flags()
	flags.Lookup("config").Usage = "the server's configuration `FILE`, to find its API; without it no record is checked"
	flags.StringVar(&server, "sip", "", "the server's `ADDRESS`, like udp://127.0.0.1:5060, or by tcp://")
	flags.StringVar(&plan.ALI, "ali", "", "`HOST:PORT` of a tcp-listen link that has ack: true")
	flags.StringVar(&desks, "desks", "", "answer as the server's position, by UDP at this `IP:PORT`")
	flags.IntVar(&plan.Calls.Count, "calls", 0, "make `N` calls")
	flags.IntVar(&plan.Spills.Count, "spills", 0, "send `N` spills, each with its erase")
	flags.IntVar(&plan.Texts.Count, "texts", 0, "open `N` text sessions by MSRP")
	flags.Float64Var(&plan.Calls.Rate, "call-rate", 50, "new calls a second")
	flags.Float64Var(&plan.Spills.Rate, "spill-rate", 50, "spills a second")
	flags.Float64Var(&plan.Texts.Rate, "text-rate", 10, "new text sessions a second")
	flags.DurationVar(&plan.Hold, "hold", 30*time.Second, "how long each call and text session lasts")
	flags.StringVar(&plan.Sound, "sound", "tty", "what callers send: tty or speech")
	flags.BoolVar(&plan.AllowRefusals, "allow-refusals", false, "let a 503 pass, in a test past the server's limits")
	return cmd
}

func aimPlan(plan *load.Plan, server, desks string) (err error) {
	if server != "" {
		if err := plan.SIP.UnmarshalText([]byte(server)); err != nil {
			return fmt.Errorf("--sip: %w", err)
		}
	}
	if desks != "" {
		if plan.Desks, err = netip.ParseAddrPort(desks); err != nil || plan.Desks.Addr().IsUnspecified() {
			return errors.New("--desks: write the IP address and port in the position's uri, like 127.0.0.1:5071")
		}
	}
	return plan.Check()
}
