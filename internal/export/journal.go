package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"spillway/config"
	"spillway/internal/journal"
	"spillway/internal/textfile"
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
	w := NewWriter(out, o)
	switch err := inputs.Each(ctx, func(in journal.Input) error { w.Add(in); return nil }); {
	case ctx.Err() != nil:
		return 0, errStopped
	case err != nil:
		return 0, err
	case w.Bytes == 0:
		return 0, errors.New("the journal has nothing from this link in that time: widen --since and --until, or check --link")
	}
	return w.Bytes, w.Close()
}

// ToFile has write fill a file that only its owner can read, and that appears whole or not at all.
func ToFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file: give a file's name, or use standard output", path)
	}
	if strings.HasPrefix(filepath.Base(path), journal.FileName) {
		return fmt.Errorf("%s would replace a journal: choose another name", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".export-")
	if err != nil {
		return fmt.Errorf("%s: %w", path, textfile.Explain(err))
	}
	if err = errors.Join(write(file), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}
