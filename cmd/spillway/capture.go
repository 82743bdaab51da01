package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"spillway/internal/export"
	"spillway/internal/journal"
	"spillway/internal/progress"
)

type exportFlags struct {
	export.Options
	config       configFlag
	link, output string
	since, until string
}

func captureCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write what a link carried, from the journal, for replay and send",
		Long: "Write a link's bytes with their timing as a pcapng, which replay, send and Wireshark read. The\n" +
			"daemon can keep running. Without FILE the export goes to standard output.\n" +
			"A TIME is like 2026-03-09T14:30 or 2026-03-09 in this machine's zone, RFC 3339, or like 2h for that long ago.",
		Example: "  spillway capture export --since 2h --anonymise night.pcapng",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && f.output != "" {
				return usageError{errors.New("give FILE or --output, not both")}
			} else if len(args) == 1 {
				f.output = args[0]
			}
			return f.run(cmd)
		},
	}
	f.config.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.link, "link", "", "the link's `NAME`, if there are several")
	flags.StringVar(&f.since, "since", "", "start at this `TIME` (also --from)")
	flags.StringVar(&f.until, "until", "", "stop before this `TIME` (also --to)")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE`")
	flags.BoolVar(&f.Raw, "raw", false, "write the bare bytes, without their timing")
	flags.BoolVar(&f.Anonymise, "anonymise", false, "invent numbers, names and places, and blank all else (also --anonymize)")
	for alias, name := range map[string]string{"from": "since", "to": "until", "anonymize": "anonymise"} {
		flag := *flags.Lookup(name)
		flag.Name, flag.Hidden = alias, true
		flags.AddFlag(&flag)
	}
	return group("capture", "Take captures out of the journal", cmd)
}

func (f *exportFlags) period() (since, until time.Time, err error) {
	now := time.Now()
	if since, err = export.ParseTime(f.since, now); err != nil {
		return since, until, fmt.Errorf("--since %q: %w", f.since, err)
	}
	if until, err = export.ParseTime(f.until, now); err != nil {
		return since, until, fmt.Errorf("--until %q: %w", f.until, err)
	}
	if !until.IsZero() && !since.Before(until) {
		err = errors.New("--since must be earlier than --until")
	}
	return since, until, err
}

func (f *exportFlags) run(cmd *cobra.Command) error {
	since, until, err := f.period()
	if err != nil {
		return usageError{err}
	}
	toStdout := f.output == "" || f.output == "-"
	if toStdout && isatty.IsTerminal(os.Stdout.Fd()) {
		return usageError{errors.New("an export is not for a terminal: give a FILE")}
	}
	c, err := f.config.load()
	if err != nil {
		return err
	}
	link, err := export.Link(c, f.link)
	if err != nil {
		return usageError{err}
	}
	f.Layouts = link.Layouts()

	ctx, stop := untilStopped(cmd)
	defer stop()
	inputs, err := journal.OpenInputs(ctx, c.DataDir, "ali/"+link.Name, since, until)
	if err != nil {
		return err
	}
	defer inputs.Close() //nolint:errcheck // it was only read

	var size int64
	write := func(out io.Writer) (err error) {
		defer progress.Show(cmd.ErrOrStderr(), "exporting", inputs.Done, inputs.Total())()
		size, err = export.Copy(ctx, out, inputs, f.Options)
		return err
	}
	if toStdout {
		return write(cmd.OutOrStdout())
	}
	if err = export.ToFile(f.output, write); err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %d bytes from link %s\n", f.output, size, link.Name)
	}
	return err
}
