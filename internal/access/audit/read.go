package audit

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	// block is far longer than any line that is an entry.
	block = 64 << 10
	// maxScan is how many bytes one page reads in search of entries.
	maxScan = 16 << 20
)

// Filter chooses entries. What is unset chooses all.
type Filter struct {
	Since, Until time.Time // Until is exclusive
	Name         string    // Who or By, in any letter case
	Call         string
}

func (f Filter) admits(e Entry) bool {
	return !e.At.Before(f.Since) && (f.Until.IsZero() || e.At.Before(f.Until)) && (f.Call == "" || e.Call == f.Call) &&
		(f.Name == "" || strings.EqualFold(e.Who, f.Name) || strings.EqualFold(e.By, f.Name))
}

func parse(line []byte) (e Entry, ok bool) {
	err := json.Unmarshal(line, &e)
	return e, err == nil && e.Action != ""
}

// Read visits the chosen entries of a data folder's trail, oldest first, and counts the lines that are no entries.
func Read(dir string, f Filter, visit func(Entry) error) (damaged int, err error) {
	file, err := os.Open(filepath.Join(dir, FileName))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	defer file.Close()
	for in := bufio.NewReaderSize(file, block); ; {
		line, err := in.ReadSlice('\n')
		if e, ok := parse(line); !ok && len(bytes.TrimSpace(line)) > 0 {
			damaged++
		} else if ok && f.admits(e) {
			if err := visit(e); err != nil {
				return damaged, err
			}
		}
		if errors.Is(err, io.EOF) {
			return damaged, nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return damaged, err
		}
	}
}

// Page returns up to limit chosen entries, newest first, from before a place in the file, or with 0
// from its end. Next is the place at which to go on, or 0 if there is no more.
func (t *Trail) Page(f Filter, before int64, limit int) (found []Entry, next int64, err error) {
	file, err := os.Open(filepath.Join(t.dir, FileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	defer file.Close()
	if next, err = file.Seek(0, io.SeekEnd); before > 0 {
		next = min(next, before)
	}

	buffer := make([]byte, block)
	for floor := max(next-maxScan, 0); next > floor && err == nil; {
		start := max(next-block, 0)
		text := buffer[:next-start]
		_, err = file.ReadAt(text, start)
		for whole := len(text); len(text) > 0 && err == nil; {
			cut := bytes.LastIndexByte(text[:len(text)-1], '\n') + 1
			if cut == 0 && start > 0 && len(text) < whole {
				break // the line begins in an earlier block
			}
			if e, ok := parse(text[cut:]); ok && f.admits(e) {
				if len(found) == limit {
					return found, next, nil
				}
				found = append(found, e)
			}
			text, next = text[:cut], start+int64(cut)
		}
	}
	return found, next, err
}
