package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/show"
)

// version is set by a release build. Any other shows the commit that it was built from, if known.
var version = "0.1.0-dev"

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "spillway",
		Short: "One clean record of each 9-1-1 call, for the dispatch system",
		Long: "Spillway reads ALI spills, takes SIP calls and decodes TTY tones, and gives the dispatch\n" +
			"system one record of each call. To see it work, run: spillway demo",
		Version:       fullVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("spillway {{.Version}}\n")
	root.AddCommand(demoCommand(), runCommand(), replayCommand(), exportCommand(), transcriptCommand(), ttyCommand(), configCommand(), procedureCommand(),
		portsCommand(), probeCommand(), layoutCommand(), sendCommand(), loadCommand(), captureCommand(), userCommand(), auditCommand(), serviceCommand())
	root.AddCommand(statusCommand(), reloadCommand(), drainCommand(), backupCommand(), restoreCommand())
	return root
}

func fullVersion() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range build.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s (%.12s)", version, setting.Value)
			}
		}
	}
	return version
}

// usageError is a command line that makes no sense, found after cobra has accepted it.
type usageError struct{ error }

// errShown is a failure that a command's own output has told of.
var errShown = errors.New("see the output")

// execute returns the exit code: 1 for a failure, and 2 for wrong usage, which is any error before a
// command has begun its work.
func execute(root *cobra.Command) int {
	working := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		working = err == nil
		return err
	}
	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	if errors.Is(err, errShown) {
		return 1
	}
	if _, misused := errors.AsType[usageError](err); misused || !working {
		fmt.Fprintf(os.Stderr, "spillway: %s; see \"%s --help\"\n", strings.Join(strings.Fields(show.Safe(err.Error())), " "), cmd.CommandPath())
		return 2
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(os.Stderr, "spillway:", show.Safe(line))
	}
	return 1
}

// group is a command that only holds others.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	cmd.AddCommand(commands...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var names []string
		for _, sub := range cmd.Commands() {
			names = append(names, sub.Name())
		}
		return usageError{fmt.Errorf("%s needs a command: %s", use, strings.Join(names, ", "))}
	}
	return cmd
}

// untilStopped returns a context that ends at Ctrl-C or SIGTERM. A second signal kills the process.
func untilStopped(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// configFlag is the --config of the commands that need a configuration.
type configFlag struct{ path string }

func (f *configFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "config", "", "configuration `FILE` (default "+config.Places()+")")
}

func (f *configFlag) load() (c *config.Config, err error) {
	if f.path == "" {
		if f.path, err = config.Find(); err != nil {
			return nil, err
		}
	}
	return config.Load(f.path)
}
