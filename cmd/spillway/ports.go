package main

import (
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"spillway/drivers"
	"spillway/internal/show"
)

func portsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "ports",
		Short: "List serial ports, with their USB identity",
		Long: "List serial ports, with their USB identity. No port is opened, so lines in service are safe.\n" +
			"Configure an adapter by its stable name, which stays the same when it is plugged in again.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			devices, err := drivers.Devices()
			if err != nil {
				return err
			}
			if len(devices) == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), "No serial port was found: check that the adapter is plugged in, and has its driver.")
				return nil
			}
			cell := func(s string) string { return cmp.Or(show.Safe(s), "-") }
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "PORT\tUSB ID\tPRODUCT\tSERIAL NUMBER\tSTABLE NAME")
			for _, d := range devices {
				id := ""
				if d.VendorID != "" {
					id = d.VendorID + ":" + d.ProductID
				}
				fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", cell(d.Name), cell(id), cell(d.Product), cell(d.Serial), cell(d.Stable))
			}
			return table.Flush()
		},
	}
}
