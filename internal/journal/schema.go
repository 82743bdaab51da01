package journal

import (
	"database/sql"
	"errors"
	"fmt"
)

// applicationID marks the file as a journal. It is "SPLW".
const applicationID = 0x53504C57

// migrations[n] takes a journal from format n to format n+1. A released one is never edited.
var migrations = []string{`
	CREATE TABLE inputs (          -- what arrived, before anything was made of it
		seq    INTEGER PRIMARY KEY AUTOINCREMENT,
		at     INTEGER NOT NULL,   -- Unix nanoseconds
		source TEXT NOT NULL,      -- ali/NAME, sip/udp, sip/tcp, sip/tls or sip/msrp
		peer   TEXT NOT NULL,
		bytes  BLOB NOT NULL
	) STRICT;
	CREATE INDEX inputs_by_time ON inputs (at);

	CREATE TABLE revisions (       -- every state of every record, in the order that outputs get them
		seq      INTEGER PRIMARY KEY,
		call_id  TEXT NOT NULL,
		revision INTEGER NOT NULL,
		record   TEXT NOT NULL,
		sum      INTEGER NOT NULL  -- CRC-32 of call_id, revision and record, with a space between each
	) STRICT;
	CREATE INDEX revisions_by_call ON revisions (call_id, revision);

	CREATE TABLE calls (           -- an index of the latest revisions, in order of start
		seq        INTEGER PRIMARY KEY,
		id         TEXT NOT NULL UNIQUE,
		head       INTEGER NOT NULL, -- revisions.seq
		started_at INTEGER NOT NULL, -- Unix nanoseconds
		ended_at   INTEGER NOT NULL, -- the same, and the greatest there is while the call is open
		state      TEXT NOT NULL,
		kind       TEXT NOT NULL,
		position   TEXT NOT NULL,
		callback   TEXT NOT NULL,
		memo       TEXT              -- the tracker's, while the call is open
	) STRICT;
	CREATE INDEX calls_by_state ON calls (state);
	CREATE INDEX calls_by_callback ON calls (callback);
	CREATE INDEX calls_by_start ON calls (started_at);

	CREATE TABLE cursors (         -- the last revision that each output is known to have
		output TEXT PRIMARY KEY,
		seq    INTEGER NOT NULL,
		state  TEXT NOT NULL       -- its courier's, as JSON
	) STRICT;

	CREATE TABLE epochs (          -- each run of the daemon
		after INTEGER PRIMARY KEY, -- the last revisions.seq before it
		shift INTEGER NOT NULL     -- added to revisions.seq for the id of an event
	) STRICT;

	CREATE TABLE marks (              -- how far the journal had got, every few minutes
		clock    INTEGER PRIMARY KEY, -- nanoseconds for which daemons had run on it
		revision INTEGER NOT NULL,    -- the last revisions.seq
		input    INTEGER NOT NULL     -- the last inputs.seq
	) STRICT;
`}

// formatOf returns the format of the file, 0 for a new one, without changing it.
func formatOf(db *sql.DB, newest int) (int, error) {
	var id, format, tables int
	err := db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &format, &tables)
	switch {
	case err != nil:
		return 0, err
	case id != applicationID && tables > 0:
		return 0, mistake{errors.New("this is another program's database: choose another data_dir")}
	case format > newest:
		return 0, errNewer(format, newest)
	}
	return format, nil
}

// migrate brings the file to the newest format. Each step happens wholly or not at all.
func migrate(db *sql.DB, steps []string) error {
	format, err := formatOf(db, len(steps))
	if err != nil {
		return err
	}
	if _, err := db.Exec(`PRAGMA journal_mode = WAL`); err != nil {
		return err
	}
	for ; format < len(steps); format++ {
		stamp := fmt.Sprintf(`PRAGMA application_id = %d; PRAGMA user_version = %d;`, applicationID, format+1)
		err := transact(db, func(tx *sql.Tx) error {
			_, err := tx.Exec(stamp + steps[format])
			return err
		})
		if err != nil {
			return fmt.Errorf("moving to format %d: %w", format+1, err)
		}
	}
	return nil
}

func transact(db *sql.DB, work func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		return err
	}
	return tx.Commit()
}
