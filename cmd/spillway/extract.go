package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/access/audit"
	"spillway/internal/export"
	"spillway/internal/progress"
	"spillway/internal/words"
)

const timeHelp = "A TIME is like 2026-03-09T14:30 or 2026-03-09 in this machine's zone, RFC 3339, or like 2h for that long ago."

// extractFlags are those of the commands that take a stretch of time out of the journal.
type extractFlags struct {
	config               configFlag
	since, until, output string
}

func (f *extractFlags) add(cmd *cobra.Command) {
	f.addPeriod(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`")
}

func (f *extractFlags) addPeriod(cmd *cobra.Command) {
	f.config.add(cmd)
	cmd.Flags().StringVar(&f.since, "since", "", "start at this `TIME` (also --from)")
	cmd.Flags().StringVar(&f.until, "until", "", "stop before this `TIME` (also --to)")
	alias(cmd, "from", "since")
	alias(cmd, "to", "until")
}

func alias(cmd *cobra.Command, other, name string) {
	flag := *cmd.Flags().Lookup(name)
	flag.Name, flag.Hidden = other, true
	cmd.Flags().AddFlag(&flag)
}

func (f *extractFlags) period() (since, until time.Time, err error) {
	now := time.Now()
	if since, err = export.ParseTime(f.since, now); err != nil {
		return since, until, usageError{fmt.Errorf("--since %q: %w", f.since, err)}
	}
	if until, err = export.ParseTime(f.until, now); err != nil {
		return since, until, usageError{fmt.Errorf("--until %q: %w", f.until, err)}
	}
	if !until.IsZero() && !since.Before(until) {
		err = usageError{errors.New("--since must be earlier than --until")}
	}
	return since, until, err
}

func (f *extractFlags) toStdout() bool { return f.output == "" || f.output == "-" }

// enter notes an export in the audit trail before it begins, since a closed pipe ends the process.
func (f *extractFlags) enter(cmd *cobra.Command, c *config.Config, details ...string) {
	details = append(details, words.If(f.since != "", "since="+f.since), words.If(f.until != "", "until="+f.until), words.If(!f.toStdout(), "output="+f.output))
	noteInTrail(cmd, c, audit.Entry{Detail: words.Join(", ", details...)})
}

type measured interface {
	Done() int64
	Total() int64
}

// write has fill write the output. Of a file, it prints the summary that fill returns.
func (f *extractFlags) write(cmd *cobra.Command, work measured, fill func(io.Writer) (summary string, err error)) error {
	var summary string
	shown := func(out io.Writer) (err error) {
		if !f.toStdout() || !isatty.IsTerminal(os.Stdout.Fd()) { // there, the output is the progress
			defer progress.Show(cmd.ErrOrStderr(), "exporting", work.Done, work.Total())()
		}
		summary, err = fill(out)
		return err
	}
	if f.toStdout() {
		return shown(cmd.OutOrStdout())
	}
	if err := export.ToFile(f.output, shown); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", f.output, summary)
	return nil
}
