package main

import (
	"bufio"
	"errors"
	"os"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/progress"
	"spillway/internal/replay"
)

func replayCommand() *cobra.Command {
	var asJSON, explain bool
	var configPath, layoutName string
	var form formatFlag
	var advice adviceFlags
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Make records from captures: spills, CDR, pcap, pcapng or WAV",
		Long: "Make records from captures, by the same path as live input. Each file is recognised by its\n" +
			"content, and - is standard input. Calls are printed in their final state, in order of start.",
		Example: "  spillway replay testdata/spills/30w.bin\n  spillway replay --format csv calls.pcapng > calls.csv",
		Args:    cobra.RangeArgs(1, replay.MaxFiles),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
			r := replay.Replay{Config: config.Default(), Out: out, Note: noteTo(cmd)}
			r.Explain = explain
			if !isatty.IsTerminal(os.Stdout.Fd()) { // there, the records are the progress
				r.Progress = func(done func() int64, total int64) func() {
					return progress.Show(cmd.ErrOrStderr(), "replay", done, total)
				}
			}
			if configPath != "" {
				if r.Config, err = config.Load(configPath); err != nil {
					return err
				}
			}
			if layoutName != "" {
				layout, err := config.LoadLayout(layoutName, "")
				if err != nil {
					return err
				}
				r.Layouts = []*ali.Layout{layout}
			}
			adviser, err := advice.adviser(cmd, r.Config)
			if err != nil {
				return err
			}
			if r.Review = adviser.Review; asJSON {
				form.name = "jsonl"
			}
			r.Format = form.format(r.Config)
			return errors.Join(r.Run(paths, cmd.InOrStdin()), out.Flush())
		},
	}
	advice.add(cmd)
	form.add(cmd, "table", "jsonl", "csv", "geojson", "eido")
	cmd.Flags().BoolVar(&asJSON, "json", false, "the same as --format jsonl")
	cmd.Flags().StringVar(&configPath, "config", "", "apply the settings in `FILE`; none of its links is opened")
	cmd.Flags().StringVar(&layoutName, "layout", "", "read spills by this layout, a built-in `NAME` or a file")
	cmd.Flags().BoolVar(&explain, "explain", false, "print each frame under a column ruler, with its fields and its BCC's verdict")
	cmd.MarkFlagsMutuallyExclusive("format", "json", "explain")
	return cmd
}
