package backup

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// sumsFile is in the form that "sha256sum -c" reads.
const sumsFile = "SHA256SUMS"

// sumsOf returns a line for each of a backup's files that a folder has.
func sumsOf(dir string) (string, error) {
	var lines strings.Builder
	for _, name := range files {
		file, err := os.Open(filepath.Join(dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return "", err
		}
		sum := sha256.New()
		_, err = io.Copy(sum, file)
		if file.Close(); err != nil {
			return "", err
		}
		fmt.Fprintf(&lines, "%x  %s\n", sum.Sum(nil), name)
	}
	return lines.String(), nil
}

// matches fails unless a folder has exactly the files whose sums are given.
func matches(dir string, sums []byte) error {
	found, err := sumsOf(dir)
	if err == nil && found != string(sums) {
		err = fmt.Errorf("a file is missing, or has changed since %s was written: use another backup", sumsFile)
	}
	return err
}
