package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
)

// CopyTo writes the journal as it stands at one moment into a folder that has none. It delays no writer.
func (r *Reader) CopyTo(ctx context.Context, dir string) error {
	path, err := filepath.Abs(filepath.Join(dir, FileName))
	if err == nil {
		err = create(path)
	}
	if err == nil {
		_, err = r.db.Load().ExecContext(ctx, `VACUUM INTO ?`, path)
	}
	return err
}

// Verify reads the whole of a copy that CopyTo made, and returns how many calls it has. It changes nothing.
func Verify(ctx context.Context, dir string) (calls int, err error) {
	db, err := dial(filepath.Join(dir, FileName), "mode=ro&immutable=1", 1)
	if err != nil {
		return 0, err
	}
	defer db.Close() //nolint:errcheck // it was only read
	if _, err := formatOf(db, len(migrations)); err != nil {
		return 0, err
	}
	var verdict string
	if err := db.QueryRowContext(ctx, `PRAGMA integrity_check(1)`).Scan(&verdict); err != nil {
		return 0, err
	} else if verdict != "ok" {
		return 0, fmt.Errorf("the journal is damaged (%s)", verdict)
	}
	_, err = collect(ctx, db, func(rows *sql.Rows) (none struct{}, err error) {
		_, err = scanRevision(rows)
		return none, err
	}, selectRevisions+`1`)
	if err != nil {
		return 0, err
	}
	var whole int
	err = db.QueryRowContext(ctx, `SELECT count(*), count(r.seq) FROM calls c LEFT JOIN revisions r ON r.seq = c.head AND r.call_id = c.id`).Scan(&calls, &whole)
	if err == nil && whole < calls {
		err = errors.New("the journal is damaged (a call lacks its latest revision)")
	}
	return calls, err
}

// Lock keeps any daemon out of a data folder, and fails if one is running there.
func Lock(dir string) (unlock func(), err error) {
	d := &disk{dir: dir}
	unlock = func() { _ = d.close() } // it has written nothing
	if err := d.takeLock(); err != nil {
		unlock()
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return unlock, nil
}
