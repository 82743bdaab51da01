package journal

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"os"
)

// Where the first page has them. See section 1.3 of https://sqlite.org/fileformat2.html.
const userVersionAt, applicationIDAt = 60, 68

func errNewer(format, newest int) error {
	return mistake{fmt.Errorf("the journal has format %d and this Spillway reads up to %d: run a newer Spillway", format, newest)}
}

// refuseNewer fails for a journal of a newer format, and for nothing else. It comes before the file is opened in
// the usual way, which makes side files even to read, and moves a log into the file at the close.
func refuseNewer(path string) error {
	var id, format int
	if page := loggedFirstPage(path); len(page) >= applicationIDAt+4 {
		id, format = int(binary.BigEndian.Uint32(page[applicationIDAt:])), int(binary.BigEndian.Uint32(page[userVersionAt:]))
	} else if db, err := dial(path, "mode=ro&immutable=1", 1); err == nil {
		// What cannot be read is found again, and dealt with, by whoever opens the file.
		_ = db.QueryRow(`PRAGMA application_id`).Scan(&id)
		_ = db.QueryRow(`PRAGMA user_version`).Scan(&format)
		_ = db.Close()
	}
	if id == applicationID && format > len(migrations) {
		return errNewer(format, len(migrations))
	}
	return nil
}

// loggedFirstPage returns the first page as the log last committed it, if it did.
func loggedFirstPage(path string) (committed []byte) {
	file, err := os.Open(path + "-wal")
	if err != nil {
		return nil
	}
	defer file.Close()
	frames, _ := framesOf(bufio.NewReader(file))
	var latest []byte
	for f := range frames {
		if !f.isSound {
			break
		}
		if f.number == 1 {
			latest = append([]byte(nil), f.page...)
		}
		if f.isCommit {
			committed = latest
		}
	}
	return committed
}
