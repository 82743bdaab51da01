package config

import (
	"errors"
	"maps"
	"slices"

	"spillway/internal/adviser"
	"spillway/internal/procedure"
)

// Adviser returns one with the site's procedure. It has yet to load the site's files.
func (c *Config) Adviser() *adviser.Adviser {
	if c.procedure == nil {
		return adviser.New(c.Settings, procedure.None)
	}
	return adviser.New(c.Settings, c.procedure)
}

func (k checker) advice(c *Config) {
	if s := c.Profiles; s != nil && len(k.mistakesOf("profiles")) == 0 {
		k.section("profiles", s.Check())
	}
	if s := c.Device; s != nil && len(k.mistakesOf("device_location")) == 0 {
		k.section("device_location", s.Check())
	}
	if s := c.Map; s != nil && len(s.Addresses)+len(s.Roads)+len(s.Boundaries)+len(s.Congested)+len(k.mistakesOf("map")) == 0 {
		k.wrong("map", "names no file: add addresses, roads, boundaries or congested")
	}
	if s := c.Procedure; s != nil && s.Name != "" {
		c.procedure = k.procedure(s)
	}
	if c.procedure == nil {
		return
	}
	if setting := c.procedure.NeedsMap(); setting != "" && !c.HasAddresses() {
		k.wrong("procedure", "measures to the site's addresses, by its setting %s: add map.addresses", setting)
	}
}

func (k checker) section(key string, err error) {
	if err != nil {
		k.wrong(key, "cannot be used: %v", err)
	}
}

func (k checker) procedure(s *procedure.Settings) *procedure.Procedure {
	p, err := procedure.Load(s.Name, k.Dir)
	if within, ok := errors.AsType[Mistakes](err); ok {
		k.Mistakes = append(k.Mistakes, within...)
		return nil
	} else if err != nil {
		k.wrong("procedure.name", "%v", err)
		return nil
	}
	k.Mistakes = append(k.Mistakes, p.Test().Failures...)
	for _, name := range slices.Sorted(maps.Keys(s.Settings)) {
		if changed, err := p.With(name, s.Settings[name]); err != nil {
			k.wrong("procedure.settings."+name, "is %.40q: %v", s.Settings[name], err)
		} else {
			p = changed
		}
	}
	return p
}
