package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"spillway/internal/export"
	"spillway/internal/journal"
)

type exportFlags struct {
	extractFlags
	form formatFlag
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the journal's calls as JSON lines, CSV, GeoJSON or EIDO",
		Long: "Write the latest revision of each call that started in a stretch of time, in order of start. The\n" +
			"daemon can keep running. Without --format, a FILE that ends in .csv, .geojson or .eido gets that format.\n" + timeHelp,
		Example: "  spillway export --since 24h\n  spillway export --since 2026-03-01 --until 2026-04-01 --output march.csv",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.add(cmd)
	f.form.add(cmd, "jsonl", "csv", "geojson", "eido")
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command) error {
	since, until, err := f.period()
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("format") {
		_ = f.form.Set(strings.TrimPrefix(filepath.Ext(f.output), ".")) // any other ending leaves the default
	}
	c, err := f.config.load()
	if err != nil {
		return err
	}

	ctx, stop := untilStopped(cmd)
	defer stop()
	calls, err := journal.OpenCalls(ctx, c.DataDir, since, until)
	if err != nil {
		return err
	}
	defer calls.Close() //nolint:errcheck // it was only read

	f.enter(cmd, c, "format="+f.form.name)
	return f.write(cmd, calls, func(out io.Writer) (string, error) {
		count, err := export.Calls(ctx, out, calls, f.form.format(c))
		if count == 1 {
			return "1 call as " + f.form.name, err
		}
		return fmt.Sprintf("%d calls as %s", count, f.form.name), err
	})
}
