package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"spillway/drivers"
	"spillway/internal/probe"
	"spillway/internal/show"
)

func probeCommand() *cobra.Command {
	var baud int
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "probe PORT",
		Short: "Listen to a line, and print its configuration",
		Long: "Listen to a line without ever writing to it, find its speed, parity, framing and layout, and\n" +
			"print the configuration to paste. Each wrong speed takes one heartbeat or spill to rule out,\n" +
			"so test calls make it quicker. Ctrl-C prints what is known so far.",
		Example: "  spillway probe /dev/ttyUSB0\n  spillway probe tcp://192.0.2.10:10001 > spillway.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			port := drivers.Port{Baud: baud, DataBits: 8, Parity: "none", StopBits: 1}
			if err := setPort(&port, args[0]); err != nil {
				return usageError{err}
			}
			if timeout <= 0 {
				return usageError{errors.New("--timeout must be more than 0, like 10m")}
			}
			ctx, stop := untilStopped(cmd)
			defer stop()
			ctx, cancel := context.WithTimeout(ctx, timeout)
			defer cancel()

			note := func(line string) { fmt.Fprintln(cmd.ErrOrStderr(), show.Safe(line)) }
			found, err := probe.Run(ctx, port.Address, baud, note)
			if err != nil {
				return err
			}
			note(found.Summary())
			_, err = io.WriteString(cmd.OutOrStdout(), found.Configuration(port.Address))
			return err
		},
	}
	cmd.Flags().IntVar(&baud, "baud", 9600, "the speed to try first")
	cmd.Flags().DurationVar(&timeout, "timeout", 30*time.Minute, "stop after this long, and print what is known")
	return cmd
}
