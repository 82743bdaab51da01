package journal

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
)

// A frame's ACK may wait for one step of a sweep, which removes at most so many revisions, or about so many bytes.
const stepRows, stepBytes = 32, 96 << 10

func (s *sweep) exec(ctx context.Context, statement string, args ...any) error {
	return s.change(ctx, func(tx *sql.Tx) error {
		_, err := tx.Exec(statement, args...)
		return err
	})
}

// change makes one small change. It first moves the last out of the log, or a frame's commit would have to move hundreds at once.
func (s *sweep) change(ctx context.Context, work func(*sql.Tx) error) error {
	if err := s.checkpoint(ctx, "PASSIVE"); err != nil {
		return err
	}
	return s.inTurn(func(d *disk) error { return transact(d.writer, work) })
}

// checkpoint outlasts a query, but gives way to a backup, during which the log could only grow.
func (s *sweep) checkpoint(ctx context.Context, mode string) error {
	err := ErrLater
	for try := 0; errors.Is(err, ErrLater) && try < 20 && ctx.Err() == nil; try++ {
		err = s.inTurn(func(d *disk) error { return d.checkpoint(mode) })
	}
	return cmp.Or(ctx.Err(), err)
}

// inTurn gives work a sound disk, on which all that has been added is stored.
func (s *sweep) inTurn(work func(*disk) error) error {
	err := ErrLater
	s.InTurn(func() {
		if s.j.Commit() == nil && s.j.db.Load() == s.db {
			err = work(&s.j.disk)
		}
	})
	return err
}

// checkpoint moves the log into the file, and waits for no reader.
func (d *disk) checkpoint(mode string) error {
	if _, err := d.writer.Exec(`PRAGMA busy_timeout = 0`); err != nil {
		return err
	}
	var busy, logged, moved int
	err := d.writer.QueryRow(`PRAGMA wal_checkpoint(`+mode+`)`).Scan(&busy, &logged, &moved)
	if err == nil && (busy != 0 || moved < logged) {
		err = ErrLater
	}
	_, unset := d.writer.Exec(`PRAGMA busy_timeout = ` + writerPatienceMS)
	return errors.Join(err, unset)
}

// steps cuts rows into runs of about stepBytes.
func steps[T any](rows []T, size func(T) int) (parts [][]T) {
	start, bytes := 0, 0
	for i, r := range rows {
		if bytes += size(r); bytes >= stepBytes || i == len(rows)-1 {
			parts, start, bytes = append(parts, rows[start:i+1]), i+1, 0
		}
	}
	return parts
}

func listOf(seqs []int64) string {
	list, _ := json.Marshal(seqs) // numbers cannot fail
	return string(list)
}
