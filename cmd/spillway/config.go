package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/access"
	"spillway/sip"
)

func configCommand() *cobra.Command {
	var file configFlag
	check := &cobra.Command{
		Use:   "check",
		Short: "List every mistake in a configuration, with its line and its mend",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := file.load()
			if err == nil {
				err = c.Adviser().Load(noteTo(cmd))
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s: ok\n", file.path)
			noteUsers(cmd, c)
			noteOpenSIP(cmd, c)
			return nil
		},
	}
	file.add(check)

	return group("config", "Check a configuration, or start one", check, &cobra.Command{
		Use:     "sample",
		Short:   "Print a configuration with every key explained",
		Example: "  spillway config sample > spillway.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), config.Sample)
			return err
		},
	})
}

// noteUsers says when nobody could sign in. That is no mistake, since calls would still flow.
func noteUsers(cmd *cobra.Command, c *config.Config) {
	if c.HTTP == nil || !c.HTTP.SignIn {
		return
	}
	users, err := access.ReadUsers(c.DataDir)
	if err = cmp.Or(err, users.Usable()); err != nil {
		noteTo(cmd)("note: " + err.Error())
	}
}

// noteOpenSIP says when any host could call. That is no mistake, since a firewall may do the job.
func noteOpenSIP(cmd *cobra.Command, c *config.Config) {
	facesNetwork := func(e sip.Endpoint) bool { return !e.Addr.Addr().IsLoopback() }
	if c.SIP != nil && c.SIP.Allow == nil && slices.ContainsFunc(c.SIP.Listen, facesNetwork) {
		noteTo(cmd)("note: sip.listen faces the network, and any host may call: list the 9-1-1 network's addresses in sip.allow")
	}
}
