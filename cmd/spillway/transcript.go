package main

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/show"
)

func transcriptCommand() *cobra.Command {
	var config configFlag
	cmd := &cobra.Command{
		Use:   "transcript ID",
		Short: "Print a call's conversation, with its times and locations",
		Long:  "Print what was written on a call, from the journal, in this machine's time zone. The daemon can keep running.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, ids []string) error {
			c, err := config.load()
			if err != nil {
				return err
			}
			reader, err := journal.OpenReader(c.DataDir)
			if err != nil {
				return err
			}
			defer reader.Close() //nolint:errcheck // it was only read
			latest, found, err := reader.Call(cmd.Context(), ids[0])
			if err == nil && !found {
				err = fmt.Errorf("the journal has no call %.60q: \"spillway export\" lists the ids", ids[0])
			}
			var r call.Record
			if err == nil {
				err = json.Unmarshal(latest.JSON, &r)
			}
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), show.Transcript(&r, time.Local))
			}
			return err
		},
	}
	config.add(cmd)
	return cmd
}
