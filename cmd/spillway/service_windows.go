package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/service"
)

func serviceCommand() *cobra.Command {
	install := &cobra.Command{
		Use:   "install",
		Short: "Install this program as a service that starts with Windows, or upgrade one that is stopped",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			program, err := service.Install()
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Installed %s\nEdit %s, then run: spillway service start\n", program, service.ConfigPath())
			}
			return err
		},
	}
	return group("service", "Run the daemon as a Windows service", install,
		serviceAction("uninstall", "Stop the service and remove it, keeping its configuration and journal", service.Uninstall),
		serviceAction("start", "Start the service, and wait until it is ready", afterCheck(service.Start)),
		serviceAction("stop", "Refuse new SIP calls, give the present ones up to 5 minutes, and stop the service", service.Stop),
		serviceAction("restart", "Check the configuration, then stop the service and start it again", afterCheck(service.Restart)),
		serviceAction("reload", "Have the service read its configuration again", afterCheck(service.Reload)))
}

func serviceAction(use, short string, do func() error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error { return do() }}
}

// afterCheck shows mistakes in the configuration here, where the service could only log them.
func afterCheck(do func() error) func() error {
	return func() error {
		if err := service.CheckInstalled(); err != nil {
			return err
		}
		if _, err := config.Load(service.ConfigPath()); err != nil {
			return err
		}
		return do()
	}
}
