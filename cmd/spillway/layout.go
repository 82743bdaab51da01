package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"spillway/ali"
	"spillway/config"
	"spillway/internal/capture"
	"spillway/internal/learn"
	"spillway/internal/progress"
	"spillway/internal/show"
)

func layoutCommand() *cobra.Command {
	return group("layout", "List the layouts of spills, or draft a new one", &cobra.Command{
		Use:   "list",
		Short: "List the built-in layouts",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, layout := range ali.Layouts() {
				fmt.Fprintf(table, "%s\t%s\n", layout.Name(), layout.Title())
			}
			return table.Flush()
		},
	}, &cobra.Command{
		Use:     "show NAME|FILE",
		Short:   "Print a built-in layout's file, or check and print a site's own",
		Example: "  spillway layout show 30w > site.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			layout, err := config.LoadLayout(args[0], "")
			if err == nil {
				_, err = io.WriteString(cmd.OutOrStdout(), layout.Source())
			}
			return err
		},
	}, learnCommand())
}

func learnCommand() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:   "learn CAPTURE...",
		Short: "Draft a layout file from ten or more spills",
		Long: "Draft a layout file from captured spills: best ten or more, both wireline and wireless. The\n" +
			"draft reads numbers, class and coordinates. Names and addresses are left in comments to complete.",
		Example: "  spillway layout learn capture.bin > site.yaml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			var samples learn.Samples
			for _, path := range paths {
				if err := readSamples(cmd, &samples, path); err != nil {
					return err
				}
			}
			draft, err := samples.Draft(name)
			if err != nil {
				return err
			}
			if _, err := io.WriteString(cmd.OutOrStdout(), draft.File); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "The draft fits %d of %d different spills, and reads: %s.\nLeft to do:\n- %s\n",
				draft.Fit, draft.Spills, strings.Join(draft.Fields, ", "), strings.Join(draft.ToDo, "\n- "))
			return nil
		},
	}
	cmd.Flags().StringVar(&name, "name", "site", "what to call the layout")
	return cmd
}

func readSamples(cmd *cobra.Command, samples *learn.Samples, path string) error {
	f, err := capture.Open(path, cmd.InOrStdin())
	if err != nil {
		return err
	}
	defer f.Close()
	defer progress.Show(cmd.ErrOrStderr(), show.Safe(f.Name), f.Done, f.Size)()
	return samples.Read(f)
}
