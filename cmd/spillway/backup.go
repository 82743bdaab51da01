package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"spillway/internal/access/audit"
	"spillway/internal/journal"
	"spillway/internal/journal/backup"
)

func backupCommand() *cobra.Command {
	var file configFlag
	cmd := &cobra.Command{
		Use:   "backup TARGET",
		Short: "Copy the journal, the users and the audit trail to a new folder",
		Long: "Copy the journal, the users and the audit trail to the new folder TARGET, and check the copy. The\n" +
			"daemon can keep running. Recordings and the configuration are not copied.",
		Example: "  spillway backup /srv/backups/spillway-2026-03-09",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := file.load()
			if err != nil {
				return err
			}
			reader, err := journal.OpenReader(c.DataDir)
			if err != nil {
				return err
			}
			defer reader.Close() //nolint:errcheck // it was only read
			ctx, stop := untilStopped(cmd)
			defer stop()

			entry := audit.Entry{Detail: "output=" + args[0]}
			noteInTrail(cmd, c, entry) // first, since a backup that is killed leaves callers' data behind
			contents, err := backup.Write(ctx, reader, c.DataDir, args[0])
			if err != nil {
				entry.Outcome = audit.Failed
				noteInTrail(cmd, c, entry)
				return err
			}
			printContents(cmd, args[0], contents)
			return nil
		},
	}
	file.add(cmd)
	return cmd
}

func restoreCommand() *cobra.Command {
	var file configFlag
	cmd := &cobra.Command{
		Use:   "restore BACKUP",
		Short: "Fill an empty data folder from a backup",
		Long: "Check the folder BACKUP, and copy it into data_dir. It refuses while a daemon runs there, and\n" +
			"replaces nothing: move any journal, users and audit trail away first.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := file.load()
			if err != nil {
				return err
			}
			ctx, stop := untilStopped(cmd)
			defer stop()
			contents, err := backup.Restore(ctx, args[0], c.DataDir)
			if err == nil {
				noteInTrail(cmd, c, audit.Entry{Detail: "from=" + args[0]})
				printContents(cmd, c.DataDir, contents)
			}
			return err
		},
	}
	file.add(cmd)
	return cmd
}

func printContents(cmd *cobra.Command, dir string, contents backup.Contents) {
	fmt.Fprintf(cmd.ErrOrStderr(), "%s: written and checked (calls: %d, users: %d)\n", dir, contents.Calls, contents.Users)
}
