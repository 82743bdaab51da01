package export

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"spillway/internal/format"
	"spillway/internal/journal"
)

// Calls writes the calls as one document, and returns how many there were.
func Calls(ctx context.Context, out io.Writer, calls *journal.Calls, f format.Format) (count int, err error) {
	w := bufio.NewWriterSize(out, 64<<10)
	var text []byte
	err = calls.Each(ctx, func(latest journal.Revision) (err error) {
		if text, err = f.AppendJSON(text[:0], count, latest.JSON); err != nil {
			return fmt.Errorf("call %s: %w", latest.CallID, err)
		}
		count++
		_, err = w.Write(text)
		return err
	})
	switch {
	case ctx.Err() != nil:
		return 0, errStopped
	case err != nil:
		return 0, err
	}
	_, _ = w.WriteString(f.End(count)) // Flush repeats the error
	return count, w.Flush()
}
