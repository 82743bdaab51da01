package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/eido"
	"spillway/internal/format"
)

// formatFlag is the --format of the commands that print records.
type formatFlag struct {
	name    string
	offered []string
}

// add offers some formats, the first of which is the default.
func (f *formatFlag) add(cmd *cobra.Command, offered ...string) {
	f.name, f.offered = offered[0], offered
	cmd.Flags().Var(f, "format", "one of "+strings.Join(offered, ", "))
}

func (f *formatFlag) String() string { return f.name }
func (f *formatFlag) Type() string   { return "NAME" }

func (f *formatFlag) Set(name string) error {
	if name = strings.ToLower(name); !slices.Contains(f.offered, name) {
		return fmt.Errorf("write one of %s", strings.Join(f.offered, ", "))
	}
	f.name = name
	return nil
}

func (f *formatFlag) format(c *config.Config) format.Format {
	switch f.name {
	case "jsonl":
		return format.JSONLines
	case "csv":
		return format.CSV
	case "geojson":
		return format.GeoJSON
	case "eido":
		agency := agencyOf(c)
		return format.Lines(func(r *call.Record) ([]byte, error) { return eido.Marshal(r, agency) })
	}
	return format.Table
}

func agencyOf(c *config.Config) eido.Agency {
	for _, output := range c.CAD {
		if output.EIDO != nil {
			return output.EIDO.Agency
		}
	}
	return eido.Agency{}
}
