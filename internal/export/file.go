package export

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"spillway/internal/journal"
	"spillway/internal/textfile"
)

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
