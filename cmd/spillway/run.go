package main

import (
	"errors"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/bridge"
	"spillway/internal/service"
)

func runCommand() *cobra.Command {
	var file configFlag
	var job service.Job
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run the daemon",
		Long: "Run the daemon until Ctrl-C or SIGTERM. The log goes to standard error.\n" +
			"SIGHUP reloads the configuration. SIGUSR1 refuses new SIP calls, and stops after the last has ended.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if job.Drain < 0 {
				return usageError{errors.New("--drain must be 0s or more")}
			}
			job.Start = func(output io.Writer) (service.Daemon, *slog.Logger, error) {
				c, err := file.load()
				if err != nil {
					return nil, nil, err
				}
				log := newLog(output, c.Log)
				daemon, err := bridge.Start(c, log)
				if err != nil {
					return nil, nil, err
				}
				daemon.SetVersion(cmd.Root().Version)
				log.Info("ready", "version", cmd.Root().Version, "config", file.path)
				return daemon, log, nil
			}
			return job.Run(cmd.ErrOrStderr())
		},
	}
	file.add(cmd)
	cmd.Flags().DurationVar(&job.Drain, "drain", 0, "before stopping, refuse new SIP calls and wait up to this `TIME` for the present ones")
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
