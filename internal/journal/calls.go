package journal

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"sync/atomic"
	"time"
)

// callPage is how many calls one query covers, for the reason that inputPage gives.
const callPage = 256

// Calls reads the calls that started in a stretch of time.
type Calls struct {
	reader       *Reader
	path         string
	since, until int64 // Unix nanoseconds
	first, end   int64 // the rows that hold them, and others if the clock was set back; end is past the last
	done         atomic.Int64
}

// OpenCalls finds the calls that started at or after since, and before until. A zero time is no limit.
// Calls that a daemon adds afterwards are not among them.
func OpenCalls(ctx context.Context, dir string, since, until time.Time) (*Calls, error) {
	reader, err := OpenReader(dir)
	if err != nil {
		return nil, err
	}
	c := &Calls{reader: reader, path: filepath.Join(dir, FileName), since: math.MinInt64, until: math.MaxInt64}
	if !since.IsZero() {
		c.since = unixNano(since)
	}
	if !until.IsZero() {
		c.until = unixNano(until)
	}
	err = reader.db.Load().QueryRowContext(ctx, `SELECT coalesce(min(seq), 0), coalesce(max(seq) + 1, 0)
		FROM calls WHERE started_at >= ? AND started_at < ?`, c.since, c.until).Scan(&c.first, &c.end)
	if err != nil {
		_ = c.Close()
		return nil, fmt.Errorf("%s: %w", c.path, err)
	}
	return c, nil
}

// Each gives the latest revision of each call to take, until that fails. The order is that in which
// the journal first heard of them, whatever the clock said.
func (c *Calls) Each(ctx context.Context, take func(Revision) error) error {
	for seq := c.first; seq < c.end; seq += callPage {
		end := min(seq+callPage, c.end)
		page, err := c.reader.query(ctx, `SELECT r.seq, r.call_id, r.revision, r.record, r.sum
			FROM calls c NOT INDEXED CROSS JOIN revisions r ON r.seq = c.head
			WHERE c.seq >= ? AND c.seq < ? AND c.started_at >= ? AND c.started_at < ? ORDER BY c.seq`, seq, end, c.since, c.until)
		if err != nil {
			return fmt.Errorf("%s: %w", c.path, err)
		}
		for _, latest := range page {
			if err := take(latest); err != nil {
				return err
			}
		}
		c.done.Store(end - c.first)
	}
	return nil
}

// Total is how many rows Each has to look through.
func (c *Calls) Total() int64 { return c.end - c.first }

// Done is how many of them it has. It may be called from any goroutine.
func (c *Calls) Done() int64 { return c.done.Load() }

// Close closes the journal.
func (c *Calls) Close() error { return c.reader.Close() }
