package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"spillway/config"
	"spillway/internal/adviser"
	"spillway/internal/procedure"
	"spillway/internal/show"
)

// adviceFlags are those of the commands that advise on calls from the past.
type adviceFlags struct {
	procedure         string
	observed, options []string
}

func (f *adviceFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.procedure, "procedure", "", "advise by this procedure, a built-in `NAME` or a file")
	cmd.Flags().StringArrayVar(&f.observed, "observe", nil, "observe `KEY=VALUE` of every call, as in line=hung_up; may be repeated")
	cmd.Flags().StringArrayVar(&f.options, "set", nil, "change a setting of the procedure, as `KEY=VALUE`; may be repeated")
}

// adviser returns the configuration's with the flags applied, and the site's files loaded.
func (f *adviceFlags) adviser(cmd *cobra.Command, c *config.Config) (_ *adviser.Replaying, err error) {
	p := c.Adviser().Procedure
	if f.procedure != "" && (c.Procedure == nil || !strings.EqualFold(c.Procedure.Name, f.procedure)) {
		if p, err = procedure.Load(f.procedure, ""); err != nil {
			return nil, err
		}
	}
	err = eachPair("set", f.options, func(key, value string) (err error) {
		p, err = p.With(key, value)
		return err
	})
	if err != nil {
		return nil, err
	}
	if setting := p.NeedsMap(); setting != "" && !c.HasAddresses() {
		return nil, fmt.Errorf("%s measures to the site's addresses, by its setting %s: give a --config with map.addresses", p.Name, setting)
	}
	a := &adviser.Replaying{Adviser: adviser.New(c.Settings, p), Observed: map[string]string{}, Note: noteTo(cmd)}
	err = eachPair("observe", f.observed, func(key, value string) (err error) {
		key, value, err = p.Observation(key, value)
		a.Observed[key] = value
		return err
	})
	if err != nil {
		return nil, err
	}
	return a, a.Load(a.Note)
}

func eachPair(flag string, pairs []string, take func(key, value string) error) error {
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		if value == "" {
			return usageError{fmt.Errorf("--%s %.40q: write KEY=VALUE", flag, pair)}
		}
		if err := take(key, value); err != nil {
			return usageError{fmt.Errorf("--%s: %w", flag, err)}
		}
	}
	return nil
}

// noteTo prints remarks for a person, apart from a command's output.
func noteTo(cmd *cobra.Command) func(string) {
	return func(note string) { fmt.Fprintln(cmd.ErrOrStderr(), show.Safe(note)) }
}
