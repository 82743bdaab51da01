package demo

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"spillway/internal/call"
)

// records follows the daemon's jsonl output, as a CAD would. The demo shows nothing that did not come from there.
type records struct {
	path   string
	file   *os.File
	reader *bufio.Reader
	line   []byte
}

func (rs *records) await(ctx context.Context, test func(*call.Record) bool) (*call.Record, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, 10*time.Second, errors.New("the expected record did not come"))
	defer cancel()
	for {
		r, err := rs.next()
		switch {
		case err == nil && test(r):
			return r, nil
		case err == nil:
			continue
		case !errors.Is(err, io.EOF) && !errors.Is(err, os.ErrNotExist):
			return nil, err
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func (rs *records) next() (*call.Record, error) {
	if rs.file == nil {
		file, err := os.Open(rs.path)
		if err != nil {
			return nil, err
		}
		rs.file, rs.reader = file, bufio.NewReader(file)
	}
	more, err := rs.reader.ReadBytes('\n')
	if rs.line = append(rs.line, more...); err != nil {
		return nil, err
	}
	r := &call.Record{}
	err = json.Unmarshal(rs.line, r)
	rs.line = rs.line[:0]
	return r, err
}

func (rs *records) close() {
	if rs.file != nil {
		rs.file.Close()
	}
}
