package journal

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"sync/atomic"
	"time"
)

// inputPage is how many rows one query covers. While a query runs, a daemon cannot empty its
// write-ahead log, so none is kept open for a reader that may be slow.
const inputPage = 512

// Inputs reads one source's raw input over a stretch of time.
type Inputs struct {
	reader       *Reader
	source       string
	since, until int64 // Unix nanoseconds
	first, end   int64 // the rows of that time, of all sources; end is past the last
	done         atomic.Int64
}

// OpenInputs finds what came from a source at or after since, and before until. A zero time is no limit.
func OpenInputs(ctx context.Context, dir, source string, since, until time.Time) (*Inputs, error) {
	reader, err := OpenReader(dir)
	if err != nil {
		return nil, err
	}
	in := &Inputs{reader: reader, source: source, since: unixNano(since), until: math.MaxInt64}
	if !until.IsZero() {
		in.until = unixNano(until)
	}
	err = reader.db.Load().QueryRowContext(ctx, `SELECT coalesce(min(seq), 0), coalesce(max(seq) + 1, 0)
		FROM inputs WHERE at >= ? AND at < ?`, in.since, in.until).Scan(&in.first, &in.end)
	if err != nil {
		_ = in.Close()
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, FileName), err)
	}
	return in, nil
}

// Each gives the inputs to take in their order of arrival, until that fails.
func (in *Inputs) Each(ctx context.Context, take func(Input) error) error {
	for seq := in.first; seq < in.end; seq += inputPage {
		end := min(seq+inputPage, in.end)
		page, err := collect(ctx, in.reader.db.Load(), scanInput, `SELECT at, source, peer, bytes FROM inputs NOT INDEXED
			WHERE seq >= ? AND seq < ? AND source = ? AND at >= ? AND at < ? ORDER BY seq`, seq, end, in.source, in.since, in.until)
		if err != nil {
			return err
		}
		for _, input := range page {
			if err := take(input); err != nil {
				return err
			}
		}
		in.done.Store(end - in.first)
	}
	return nil
}

func scanInput(rows *sql.Rows) (in Input, err error) {
	var at int64
	err = rows.Scan(&at, &in.Source, &in.Peer, &in.Bytes)
	in.At = time.Unix(0, at)
	return in, err
}

// Total is how many rows Each has to look through.
func (in *Inputs) Total() int64 { return in.end - in.first }

// Done is how many of them it has. It may be called from any goroutine.
func (in *Inputs) Done() int64 { return in.done.Load() }

// Close closes the journal.
func (in *Inputs) Close() error { return in.reader.Close() }
