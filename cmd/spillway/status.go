package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"spillway/internal/certs"
	"spillway/internal/client"
)

// daemonFlags find the running daemon, and say who asks. A token is never a flag's value, which any
// user of the machine could read.
type daemonFlags struct {
	file      configFlag
	tokenFile string
	own       certs.Client
}

func (f *daemonFlags) add(cmd *cobra.Command) {
	f.file.add(cmd)
	cmd.Flags().StringVar(&f.tokenFile, "token-file", "", "`FILE` with a token, for a daemon with sign-in (default: the token in SPILLWAY_TOKEN)")
	cmd.Flags().StringVar(&f.own.Certificate, "certificate", "", "PEM `FILE` to show, for a daemon with http.tls.client_ca")
	cmd.Flags().StringVar(&f.own.Key, "key", "", "PEM `FILE` with that certificate's key")
	cmd.Flags().StringVar(&f.own.CA, "ca", "", "PEM `FILE` to trust besides the configured certificate")
	cmd.MarkFlagsRequiredTogether("certificate", "key")
}

func (f *daemonFlags) client() (*client.Client, error) {
	c, err := f.file.load()
	if err != nil {
		return nil, err
	}
	token, err := client.Token(f.tokenFile)
	if err != nil {
		return nil, err
	}
	return client.New(c.HTTP, token, f.own)
}

func statusCommand() *cobra.Command {
	var flags daemonFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the running daemon's alarms, links, positions and outputs",
		Long: "Show the running daemon's alarms, links, positions and outputs. If all is well the first line\n" +
			"begins with OK. If it begins with ALARM, LINK DOWN, DRAINING or NO ANSWER, the exit code is 1.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			daemon, err := flags.client()
			if err != nil {
				return err
			}
			status, err := daemon.Status(cmd.Context())
			summary, isWell := status.Summary()
			if _, isSilent := errors.AsType[client.NoAnswer](err); isSilent {
				summary, isWell = "NO ANSWER: "+err.Error(), false
			} else if err != nil {
				return err
			}

			if asJSON {
				all := map[string]any{"ok": isWell, "summary": summary}
				for name, part := range status.Parts {
					all[name] = part
				}
				err = json.NewEncoder(cmd.OutOrStdout()).Encode(all)
			} else {
				fmt.Fprintln(cmd.OutOrStdout(), summary)
				err = status.Tables(cmd.OutOrStdout(), time.Now())
			}
			if err == nil && !isWell {
				return errShown
			}
			return err
		},
	}
	flags.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, `print the answer of /v1/status, with "ok" and "summary" added`)
	return cmd
}
