package main

import (
	"io"
	"log/slog"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/bridge"
)

func runCommand() *cobra.Command {
	var file configFlag
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run the daemon",
		Long:  "Run the daemon until Ctrl-C or SIGTERM. The log goes to standard error.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := file.load()
			if err != nil {
				return err
			}
			ctx, stop := untilStopped(cmd)
			defer stop()
			// Neither a closed terminal nor a log reader that has gone is a reason to drop calls.
			signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)

			log := newLog(cmd.ErrOrStderr(), c.Log)
			daemon, err := bridge.Start(c, log)
			if err != nil {
				return err
			}
			daemon.SetVersion(cmd.Root().Version)
			log.Info("ready", "version", cmd.Root().Version, "config", file.path)
			<-ctx.Done()
			log.Info("stopping")
			defer log.Info("stopped")
			return daemon.Stop()
		},
	}
	file.add(cmd)
	return cmd
}

func newLog(w io.Writer, settings config.Log) *slog.Logger {
	var level slog.Level
	_ = level.UnmarshalText([]byte(settings.Level)) // it has been checked
	options := &slog.HandlerOptions{Level: level}
	if settings.Format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
