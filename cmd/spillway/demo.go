package main

import (
	"github.com/spf13/cobra"

	"spillway/internal/demo"
)

func demoCommand() *cobra.Command {
	var serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch the daemon take calls from simulated equipment",
		Long:  "Run the real daemon against simulated equipment on loopback. It needs no configuration, and leaves no file behind.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := untilStopped(cmd)
			defer stop()
			if serve {
				return demo.Serve(ctx, cmd.OutOrStdout())
			}
			return demo.Run(ctx, cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&serve, "serve", false, "run a simulated shift to work at the console, until Ctrl-C")
	return cmd
}
