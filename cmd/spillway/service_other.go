//go:build !windows

package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func serviceCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "service",
		Short:  "Run the daemon as a Windows service",
		Hidden: true,
		RunE: func(*cobra.Command, []string) error {
			return errors.New(`"service" is for Windows: here, install the .deb or .rpm package and use systemctl`)
		},
	}
}
