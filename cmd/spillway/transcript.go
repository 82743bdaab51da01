package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/access/audit"
	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/show"
)

func transcriptCommand() *cobra.Command {
	var file configFlag
	cmd := &cobra.Command{
		Use:   "transcript ID",
		Short: "Print a call's conversation, with its times and locations",
		Long:  "Print what was written on a call, from the journal, in this machine's time zone. The daemon can keep running.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, ids []string) error {
			c, err := file.load()
			if err != nil {
				return err
			}
			r, err := storedRecord(cmd, c, ids[0])
			if err == nil {
				noteInTrail(cmd, c, audit.Entry{Call: r.ID})
				_, err = fmt.Fprint(cmd.OutOrStdout(), show.Transcript(r, time.Local))
			}
			return err
		},
	}
	file.add(cmd)
	return cmd
}

// storedRecord returns a call's latest revision from the journal.
func storedRecord(cmd *cobra.Command, c *config.Config, id string) (*call.Record, error) {
	reader, err := journal.OpenReader(c.DataDir)
	if err != nil {
		return nil, err
	}
	defer reader.Close() //nolint:errcheck // it was only read
	latest, found, err := reader.Call(cmd.Context(), id)
	if err != nil || !found {
		return nil, cmp.Or(err, fmt.Errorf("the journal has no call %.60q: \"spillway export\" lists the ids", id))
	}
	r := &call.Record{}
	return r, json.Unmarshal(latest.JSON, r)
}
