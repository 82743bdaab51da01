package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func drainCommand() *cobra.Command {
	var flags daemonFlags
	var wait, cancel bool
	cmd := &cobra.Command{
		Use:   "drain",
		Short: "Have the running daemon refuse new SIP calls, so that they reroute",
		Long: "Have the running daemon refuse new SIP calls and texts, so that the network takes them elsewhere.\n" +
			"Those that are up go on, and spills are still read. A drain lasts until --cancel or a restart.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			daemon, err := flags.client()
			if err == nil {
				err = daemon.Drain(cmd.Context(), !cancel)
			}
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			if cancel {
				fmt.Fprintln(out, "New calls are taken.")
				return nil
			}
			if fmt.Fprintln(out, `Draining: new SIP calls are refused until "spillway drain --cancel" or a restart.`); !wait {
				return nil
			}
			if err := daemon.AwaitDrained(cmd.Context(), func(n int) { fmt.Fprintln(out, "SIP calls up:", n) }); err != nil {
				return err
			}
			fmt.Fprintln(out, "Drained: no SIP call is up.")
			return nil
		},
	}
	flags.add(cmd)
	cmd.Flags().BoolVar(&wait, "wait", false, "return only when no SIP call or text session is left")
	cmd.Flags().BoolVar(&cancel, "cancel", false, "take new calls again")
	cmd.MarkFlagsMutuallyExclusive("wait", "cancel")
	return cmd
}
