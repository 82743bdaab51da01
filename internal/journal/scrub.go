package journal

import (
	"context"
	"database/sql"
	"encoding/binary"
	"slices"
)

// SQLite overwrites a row that is deleted, but not the copy that it left in a page's unused middle if it
// once moved the row to another page. This file clears those. See section 1.6 of https://sqlite.org/fileformat2.html.

const (
	// maxScrubbed is 128 GB. Below it, a page that begins with another's number cannot pass for one of a tree.
	maxScrubbed = 1 << 25
	// scrubRead is how many pages one query covers, and scrubStep how many one step clears.
	scrubRead, scrubStep = 256, 24
)

type page struct {
	number int64
	data   []byte
}

const selectPages = `SELECT pgno, data FROM json_each(?) CROSS JOIN sqlite_dbpage ON pgno = value`

func scanPage(rows *sql.Rows) (p page, err error) {
	err = rows.Scan(&p.number, &p.data)
	return p, err
}

// middle returns what lies between a tree page's list of cells and the cells. Other pages have none.
func (p page) middle() []byte {
	start := 2 * int(binary.BigEndian.Uint16(p.data[3:]))
	switch p.data[0] {
	case 2, 5: // a branch
		start += 12
	case 10, 13: // a leaf
		start += 8
	default:
		return nil
	}
	if end := int(binary.BigEndian.Uint16(p.data[5:])); start <= end && end <= len(p.data) {
		return p.data[start:end]
	}
	return nil
}

func (s *sweep) scrub(ctx context.Context) error {
	var count int64
	if err := s.db.QueryRowContext(ctx, `PRAGMA page_count`).Scan(&count); err != nil || count >= maxScrubbed {
		return err
	}
	var stained []int64
	for next := int64(2); next <= count; { // the first page has only the schema
		var numbers []int64
		for ; next <= count && len(numbers) < scrubRead; next++ {
			numbers = append(numbers, next)
		}
		pages, err := collect(ctx, s.db, scanPage, selectPages, listOf(numbers))
		if err != nil {
			return err
		}
		for _, p := range pages {
			if slices.ContainsFunc(p.middle(), func(b byte) bool { return b != 0 }) {
				stained = append(stained, p.number)
			}
		}
	}
	for numbers := range slices.Chunk(stained, scrubStep) {
		if err := s.change(ctx, func(tx *sql.Tx) error { return clearPages(tx, numbers) }); err != nil {
			return err
		}
	}
	return nil
}

// clearPages reads each page afresh, since calls may have been added to it.
func clearPages(tx *sql.Tx, numbers []int64) error {
	for _, number := range numbers {
		p := page{number: number}
		if err := tx.QueryRow(`SELECT data FROM sqlite_dbpage WHERE pgno = ?`, number).Scan(&p.data); err != nil {
			return err
		}
		clear(p.middle())
		if _, err := tx.Exec(`UPDATE sqlite_dbpage SET data = ? WHERE pgno = ?`, p.data, number); err != nil {
			return err
		}
	}
	return nil
}
