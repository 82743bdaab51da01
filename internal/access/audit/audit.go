// Package audit keeps the trail of who did or exported what: a file that is only ever added to, a line of JSON an entry.
package audit

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"spillway/internal/access/private"
	"spillway/internal/words"
)

// FileName is the trail's, in the data folder.
const FileName = "audit.jsonl"

// Outcome is how an action ended.
type Outcome string

// The outcomes. An export is done once it has begun, since it may be cut off with most of it sent.
const (
	Done    Outcome = "done"
	Refused Outcome = "refused"
	Failed  Outcome = "failed"
)

// Entry is one thing that was done or tried. It never holds a password, or the text of a message.
type Entry struct {
	At      time.Time `json:"at"`
	Who     string    `json:"who,omitempty"`
	Role    string    `json:"role,omitempty"` // only of someone who is known to be Who
	By      string    `json:"by,omitempty"`   // the person for whom a program acted
	Address string    `json:"address,omitempty"`
	Action  string    `json:"action"`
	Call    string    `json:"call,omitempty"`
	Detail  string    `json:"detail,omitempty"`
	Outcome Outcome   `json:"outcome"`
	Status  int       `json:"status,omitempty"` // of HTTP
	Count   int       `json:"count,omitempty"`  // of the entries that this one stands for
}

// line bounds each part that a client can choose.
func (e Entry) line() []byte {
	for part, most := range map[*string]int{&e.Who: 100, &e.By: 100, &e.Action: 100, &e.Call: 100, &e.Detail: 1000} {
		*part = fmt.Sprintf("%.*s", most, *part)
	}
	e.At = e.At.UTC().Truncate(time.Millisecond)
	text, _ := json.Marshal(e) // it has nothing that can fail
	return append(words.InertJSON(text), '\n')
}

// Append adds an entry to the trail of a data folder, beside any daemon that is running.
func Append(dir string, e Entry) error {
	e.At = time.Now()
	file, _, err := write(dir, e.line())
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// write opens the file each time, so that it can be moved to an archive at any moment. It returns
// how much of the lines it wrote and, unless it fails, the open file.
func write(dir string, lines []byte) (*os.File, int, error) {
	file, err := private.Open(filepath.Join(dir, FileName))
	if err != nil {
		return nil, 0, err
	}
	if isTorn(file) {
		_, err = file.WriteString("\n")
	}
	written := 0
	if err == nil {
		written, err = file.Write(lines)
	}
	if err != nil {
		file.Close()
		return nil, written, err
	}
	return file, written, nil
}

// isTorn finds the half line that a full disk or a power cut leaves.
func isTorn(file *os.File) bool {
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return false
	}
	var last [1]byte
	_, err = file.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}
