package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/call"
	"spillway/internal/format"
	"spillway/internal/procedure"
	"spillway/internal/replay"
	"spillway/internal/show"
)

func procedureCommand() *cobra.Command {
	return group("procedure", "Read, test and explain the procedures that give advice",
		procedureListCommand(), procedureShowCommand(), procedureTestCommand(), procedureExplainCommand())
}

func procedureListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the built-in procedures",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			for _, name := range procedure.Names() {
				p, err := procedure.Load(name, "")
				if err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "%-18s %s\n", name, p.Title)
			}
			return nil
		},
	}
}

func procedureShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "show NAME",
		Short:   "Print a procedure, to read or to start your own from",
		Example: "  spillway procedure show hangup-open-line > ours.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			p, err := procedure.Load(names[0], "")
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), p.Text)
			}
			return err
		},
	}
}

func procedureTestCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "test [NAME...]",
		Short:   "Check procedures, and run their examples",
		Long:    "Check each procedure, built in or a file, and run its examples. With no name, test the built-in ones.",
		Example: "  spillway procedure test ours.yaml",
		RunE: func(cmd *cobra.Command, names []string) (failures error) {
			if len(names) == 0 {
				names = procedure.Names()
			}
			for _, name := range names {
				p, err := procedure.Load(name, "")
				if err != nil {
					failures = errors.Join(failures, err)
					continue
				}
				report := p.Test()
				fmt.Fprintf(cmd.OutOrStdout(), "%s: %d of %d examples pass\n", show.Safe(name), report.Passed, report.Examples)
				if len(report.Untried) > 0 {
					fmt.Fprintf(cmd.OutOrStdout(), "  no example comes to: %s\n", show.Safe(strings.Join(report.Untried, ", ")))
				}
				if len(report.Failures) > 0 {
					failures = errors.Join(failures, report.Failures)
				}
			}
			return failures
		},
	}
}

func procedureExplainCommand() *cobra.Command {
	var file configFlag
	var advice adviceFlags
	var only string
	cmd := &cobra.Command{
		Use:   "explain ID | FILE...",
		Short: "Say why a call got its advice",
		Long: "Say why a call got its advice: what was known, why each earlier rule did not hold, and what could\n" +
			"still change it. Give a call's id, to read it from the journal, or captures, to replay them.",
		Example: "  spillway procedure explain 019a3c5e-…\n" +
			"  spillway procedure explain --procedure distance-bands --observe line=hung_up --call 2 testdata/spills/30w.bin",
		Args: cobra.RangeArgs(1, replay.MaxFiles),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			_, missing := os.Stat(args[0])
			isID := len(args) == 1 && missing != nil && args[0] != "-" && !strings.ContainsAny(args[0], `./\`)
			c := config.Default()
			if isID || file.path != "" || advice.procedure == "" {
				if c, err = file.load(); err != nil {
					return err
				}
			}
			a, err := advice.adviser(cmd, c)
			if err != nil {
				return err
			}
			if a.Procedure == procedure.None {
				return usageError{errors.New("the configuration chooses no procedure: name one with --procedure")}
			}
			if isID {
				return explainStored(cmd, c, a, args[0])
			}
			return explainReplayed(cmd, c, a, args, only)
		},
	}
	file.add(cmd)
	advice.add(cmd)
	cmd.Flags().StringVar(&only, "call", "", "of the captures' calls, only the one with this `NUMBER`")
	return cmd
}

func explainStored(cmd *cobra.Command, c *config.Config, a *adviser.Replaying, id string) error {
	r, err := storedRecord(cmd, c, id)
	if err != nil {
		return err
	}
	for key, value := range a.Observed {
		r.Observe(key, call.Observation{Value: value, From: call.RoleCallTaker})
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), a.Procedure.Explain(r))
	return err
}

func explainReplayed(cmd *cobra.Command, c *config.Config, a *adviser.Replaying, paths []string, only string) error {
	out, found := bufio.NewWriter(cmd.OutOrStdout()), only == ""
	r := replay.Replay{Config: c, Review: a.Review, Out: out, Note: a.Note, Format: format.Text(func(r *call.Record) string {
		if cmp.Or(only, r.ID) != r.ID {
			return ""
		}
		found = true
		return a.Procedure.Explain(r) + "\n"
	})}
	err := errors.Join(r.Run(paths, cmd.InOrStdin()), out.Flush())
	if err == nil && !found {
		err = fmt.Errorf("there is no call %.40q: \"spillway replay\" numbers them", only)
	}
	return err
}
