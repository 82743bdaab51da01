package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

func reloadCommand() *cobra.Command {
	var flags daemonFlags
	cmd := &cobra.Command{
		Use:   "reload",
		Short: "Have the running daemon read its configuration again",
		Long: "Have the running daemon read its configuration again, with no call dropped. A file with a mistake\n" +
			"changes nothing. Any changed key that takes a restart is named.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			daemon, err := flags.client()
			if err != nil {
				return err
			}
			keys, err := daemon.Reload(cmd.Context())
			if err != nil {
				return err
			}
			if fmt.Fprintln(cmd.OutOrStdout(), "Reloaded."); len(keys) > 0 {
				fmt.Fprintln(cmd.OutOrStdout(), "These changes take a restart:", strings.Join(keys, ", "))
			}
			return nil
		},
	}
	flags.add(cmd)
	return cmd
}
