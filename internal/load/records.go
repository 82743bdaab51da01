package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
)

// Records is how the server's records compare with what was sent.
type Records struct {
	Wanted, Found      int // one each, which has ended
	Transcripts, Exact int
	Example            string // of what is wrong
}

// record is as much of one as is checked.
type record struct {
	ID         string
	State      call.State
	Caller     struct{ Callback string }
	Transcript []struct {
		From call.Role
		Text string
	}
}

type page struct {
	Calls []record
	Next  string
}

func (r record) typed() string {
	var turns []string
	for _, m := range r.Transcript {
		if m.From == call.RoleCaller {
			turns = append(turns, m.Text)
		}
	}
	return strings.Join(turns, " ")
}

// newestRecord marks where the run begins, without trust in either machine's clock.
func (r *run) newestRecord(ctx context.Context) (id string, err error) {
	var newest page
	if r.API == nil {
		return "", nil
	}
	if err := r.API.Get(ctx, "/v1/calls?limit=1", &newest); err != nil || len(newest.Calls) == 0 {
		return "", err
	}
	return newest.Calls[0].ID, nil
}

// recordsSince returns them by callback number.
func (r *run) recordsSince(ctx context.Context, earlier string) (map[string][]record, error) {
	found := map[string][]record{}
	for path := "/v1/calls"; strings.HasPrefix(path, "/v1/calls"); {
		var p page
		if err := r.API.Get(ctx, path, &p); err != nil {
			return nil, err
		}
		for _, c := range p.Calls {
			if c.ID == earlier {
				return found, nil
			}
			found[c.Caller.Callback] = append(found[c.Caller.Callback], c)
		}
		path = p.Next
	}
	return found, nil
}

// checkRecords gives the last revisions a while to be stored.
func (r *run) checkRecords(ctx context.Context, earlier string) (*Records, error) {
	if r.API == nil {
		return nil, nil
	}
	for began := time.Now(); ; {
		found, err := r.recordsSince(ctx, earlier)
		if err != nil {
			return nil, err
		}
		c := compare(slices.Concat(r.calls.outcomes, r.spills.outcomes, r.texts.outcomes), found)
		if c.Found == c.Wanted || time.Since(began) > answerWait || !sleep(ctx, 250*time.Millisecond) {
			return &c, nil
		}
	}
}

// compare expects a record of each call that the server answered, a refusal too.
func compare(sent []outcome, found map[string][]record) (c Records) {
	for _, o := range sent {
		if o.err != nil && !errors.Is(o.err, errRefused) {
			continue
		}
		if c.Wanted++; o.text != "" {
			c.Transcripts++
		}
		records := found[o.number]
		switch {
		case len(records) != 1:
			c.Example = fmt.Sprintf("%s has %d records", o.number, len(records))
			continue
		case records[0].State != call.Ended:
			c.Example = fmt.Sprintf("record %s has not ended", records[0].ID)
			continue
		case o.text == "":
		case records[0].typed() == o.text:
			c.Exact++
		default:
			c.Example = fmt.Sprintf("record %s has %q, not %q", records[0].ID, records[0].typed(), o.text)
		}
		c.Found++
	}
	return c
}
