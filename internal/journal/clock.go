package journal

import (
	"database/sql"
	"errors"
	"time"
)

// markInterval is how finely age is known, and the most running time that a crash leaves uncounted.
const markInterval = 10 * time.Minute

// clock counts how long daemons have run on a journal. Age is measured by it and never by the date,
// which can be years out, so nothing is taken to be older than it is.
type clock struct {
	before time.Duration // this run
	began  time.Time
	marked time.Time
}

func (c *clock) now() time.Duration { return c.before + time.Since(c.began) }

// mark is how far the journal had got at one reading of its clock.
type mark struct {
	clock           time.Duration
	revision, input int64
}

// readMark returns the latest mark that a condition allows, or else the zero one.
func readMark(db *sql.DB, where string, args ...any) (m mark, err error) {
	err = db.QueryRow(`SELECT clock, revision, input FROM marks WHERE `+where+` ORDER BY clock DESC LIMIT 1`, args...).Scan(&m.clock, &m.revision, &m.input)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return m, err
}

func (j *Journal) newMark() row {
	j.clock.marked = time.Now()
	return newRow(putMark, 0, int64(j.clock.now()), j.pending.lastSeq)
}
