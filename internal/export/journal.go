package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"spillway/config"
	"spillway/internal/journal"
)

var errStopped = errors.New("stopped before the end of the export")

// Link returns the link of that name, or the only one if no name is given.
func Link(c *config.Config, name string) (config.Link, error) {
	var names []string
	for _, link := range c.ALI {
		if link.Name == name || name == "" && len(c.ALI) == 1 {
			return link, nil
		}
		names = append(names, link.Name)
	}
	if len(names) == 0 {
		return config.Link{}, errors.New("the configuration has no ali link: use the one that the daemon runs with")
	}
	return config.Link{}, fmt.Errorf("--link must name one of the configuration's links: %s", strings.Join(names, ", "))
}

// Copy exports the inputs, and returns how many bytes they held. If there are none, it writes nothing.
func Copy(ctx context.Context, out io.Writer, inputs *journal.Inputs, o Options) (int64, error) {
	w := newWriter(out, o)
	switch err := inputs.Each(ctx, func(in journal.Input) error { w.Add(in); return nil }); {
	case ctx.Err() != nil:
		return 0, errStopped
	case err != nil:
		return 0, err
	case w.size == 0:
		return 0, errors.New("the journal has nothing from this link in that time: widen --since and --until, or check --link")
	}
	return w.size, w.Close()
}
