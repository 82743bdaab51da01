package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/user"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/access/audit"
	"spillway/internal/show"
	"spillway/internal/words"
)

func auditCommand() *cobra.Command {
	var (
		f      extractFlags
		filter audit.Filter
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "audit",
		Short:   "Print who did or exported what",
		Long:    "Print the audit trail, oldest first, in this machine's time zone. The daemon can keep running.\n" + timeHelp,
		Example: "  spillway audit --since 12h --name ana",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if filter.Since, filter.Until, err = f.period(); err != nil {
				return err
			}
			c, err := f.config.load()
			if err != nil {
				return err
			}
			out := bufio.NewWriter(cmd.OutOrStdout())
			damaged, err := audit.Read(c.DataDir, filter, func(e audit.Entry) error {
				_, err := fmt.Fprintln(out, auditLine(e, asJSON))
				return err
			})
			if err = cmp.Or(err, out.Flush()); damaged > 0 {
				noteTo(cmd)(fmt.Sprintf("note: %s has lines that are no entries: %d", audit.FileName, damaged))
			}
			return err
		},
	}
	f.addPeriod(cmd)
	cmd.Flags().StringVar(&filter.Name, "name", "", "only what the user of this `NAME` did")
	cmd.Flags().StringVar(&filter.Call, "call", "", "only what was done to the call with this `ID`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a line of JSON for each entry")
	return cmd
}

func auditLine(e audit.Entry, asJSON bool) string {
	if asJSON {
		text, _ := json.Marshal(e) // it was read from JSON
		return string(words.InertJSON(text))
	}
	who := words.Join(" ", cmp.Or(e.Who, "someone"), words.If(e.Role != "", "("+e.Role+")"), words.If(e.By != "", "for "+e.By), words.If(e.Address != "", "at "+e.Address))
	return show.Safe(words.Join("  ", e.At.Local().Format("2006-01-02 15:04:05 MST"), fmt.Sprintf("%-7s", e.Outcome), who, e.Action,
		words.If(e.Call != "", "call "+e.Call), e.Detail, words.If(e.Count > 0, strconv.Itoa(e.Count)),
		words.If(e.Status >= 400, "HTTP "+strconv.Itoa(e.Status))))
}

// noteInTrail enters a command under the system's name for whoever runs it. It stops no command by failing.
func noteInTrail(cmd *cobra.Command, c *config.Config, e audit.Entry) {
	e.Who, e.Action = "uid "+strconv.Itoa(os.Getuid()), cmd.CommandPath()
	if u, err := user.Current(); err == nil {
		e.Who = u.Username
	}
	e.By, e.Outcome = strings.TrimSpace(os.Getenv("SUDO_USER")), cmp.Or(e.Outcome, audit.Done)
	if err := audit.Append(c.DataDir, e); err != nil {
		noteTo(cmd)(fmt.Sprintf("note: this is not in the audit trail (%v): run it as the daemon's user or as root", err))
	}
}
