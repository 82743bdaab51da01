package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"spillway/internal/export"
	"spillway/internal/journal"
	"spillway/internal/words"
)

type captureFlags struct {
	export.Options
	extractFlags
	link string
}

func captureCommand() *cobra.Command {
	var f captureFlags
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write what a link carried, from the journal, for replay and send",
		Long: "Write a link's bytes with their timing as a pcapng, which replay, send and Wireshark read. The\n" +
			"daemon can keep running. Without FILE the export goes to standard output.\n" +
			timeHelp,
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
	f.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.link, "link", "", "the link's `NAME`, if there are several")
	flags.BoolVar(&f.Raw, "raw", false, "write the bare bytes, without their timing")
	flags.BoolVar(&f.Anonymise, "anonymise", false, "invent numbers, names and places, and blank all else (also --anonymize)")
	alias(cmd, "anonymize", "anonymise")
	return group("capture", "Take captures out of the journal", cmd)
}

func (f *captureFlags) run(cmd *cobra.Command) error {
	since, until, err := f.period()
	if err != nil {
		return err
	}
	if f.toStdout() && isatty.IsTerminal(os.Stdout.Fd()) {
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

	f.enter(cmd, c, "link="+link.Name, words.If(f.Anonymise, "anonymised"))
	return f.write(cmd, inputs, func(out io.Writer) (string, error) {
		size, err := export.Copy(ctx, out, inputs, f.Options)
		return fmt.Sprintf("%d bytes from link %s", size, link.Name), err
	})
}
