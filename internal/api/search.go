package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"spillway/internal/call"
	"spillway/internal/format"
	"spillway/internal/journal"
	"spillway/internal/show"
)

const (
	// maxScan is how many calls one request reads in search of those that the journal's index cannot pick.
	maxScan  = 20 * pageLimit
	maxQuery = 200
)

// search is a request's choice of calls.
type search struct {
	journal.Filter
	words       []string // in lower case
	callbackDue bool
}

func (c calls) searchOf(r *http.Request, q *query) (search, error) {
	s := search{Filter: journal.Filter{
		Kind:     oneOf(q, "kind", call.Kinds()...),
		Position: q.Get("position"),
		Callback: q.phoneNumber("callback"),
		Since:    q.time("since"),
		Until:    q.time("until"),
		Before:   q.Get("before"),
	}, words: strings.Fields(strings.ToLower(q.Get("words"))), callbackDue: oneOf(q, "callback_due", "true") != ""}
	switch state := oneOf(q, "state", call.Ringing, call.Active, call.Ended, "open"); state {
	case "":
	case "open":
		s.States = []call.State{call.Ringing, call.Active}
	default:
		s.States = []call.State{state}
	}
	if len(q.Get("words")) > maxQuery {
		q.refuse("words: write up to %d characters", maxQuery)
	}
	if q.err == nil && s.Before != "" && !isIssued(s.Before) {
		if _, q.err = c.find(r, s.Before); errors.Is(q.err, errNoSuchCall) {
			q.err = refusal{http.StatusBadRequest, "before: write a call's id"}
		}
	}
	return s, q.err
}

// isIssued reports whether an id is of the daemon's form. Those rise with time, so one still marks a
// place in the list after retention has removed its call.
func isIssued(id string) bool {
	parsed, err := uuid.Parse(id)
	return err == nil && parsed.Version() == 7 && parsed.String() == id
}

// run returns up to limit calls, newest first, and if there may be more, the id of the last that it looked at.
func (s search) run(ctx context.Context, store Store, limit int) (found []journal.Revision, resume string, err error) {
	if s.Limit = limit + 1; len(s.words) > 0 || s.callbackDue { // one more shows whether a page follows
		s.Limit = pageLimit + 1
	}
	for scanned := 0; scanned < maxScan; scanned += s.Limit {
		page, err := store.Calls(ctx, s.Filter)
		for _, latest := range page {
			if s.admits(latest.JSON) {
				if len(found) == limit {
					return found, s.Before, nil
				}
				found = append(found, latest)
			}
			s.Before = latest.CallID
		}
		if err != nil || len(page) < s.Limit {
			return found, "", err
		}
	}
	return found, s.Before, nil
}

func (s search) admits(record []byte) bool {
	if s.callbackDue && !bytes.Contains(record, []byte(`"callback_due":true`)) { // within text, the quotes would be escaped
		return false
	}
	if len(s.words) == 0 {
		return true
	}
	// Most records lack a word altogether, which is far quicker to see than to decode them.
	lower := bytes.ToLower(record)
	for _, word := range s.words {
		if strings.Trim(word, "abcdefghijklmnopqrstuvwxyz0123456789") == "" && !bytes.Contains(lower, []byte(word)) {
			return false
		}
	}
	var r call.Record
	if json.Unmarshal(record, &r) != nil {
		return false
	}
	text := strings.ToLower(strings.Join(wordsOf(&r), "\n"))
	return !slices.ContainsFunc(s.words, func(word string) bool { return !strings.Contains(text, word) })
}

// wordsOf returns the parts of a record that a person might search for.
func wordsOf(r *call.Record) []string {
	text := []string{r.Caller.Name, r.Caller.Callback, show.Number(r.Caller.Callback), r.Caller.PANI, r.Provider.Name, r.Class, r.Comments, r.IncidentID, show.Address(r.Tower)}
	for _, l := range r.Locations {
		text = append(text, show.Address(l.Address))
	}
	for _, m := range r.Transcript {
		text = append(text, m.Text, m.Alternate, m.Name)
	}
	if t := r.Telematics; t != nil {
		text = append(text, t.Provider, t.CaseNumber, t.Vehicle.Make, t.Vehicle.Model, t.Vehicle.VIN, show.Crash(r))
	}
	if r.Profile != nil {
		text = append(text, r.Profile.Name)
	}
	if r.Advice != nil {
		text = append(text, r.Advice.TypeCode)
	}
	if r.Inferred {
		text = append(text, r.Raw)
	}
	return text
}

func (c calls) list(r *http.Request) (any, error) {
	q := newQuery(r, "state", "kind", "position", "callback", "callback_due", "words", "since", "until", "before", "limit")
	limit := q.number("limit", pageLimit, 1, pageLimit)
	s, err := c.searchOf(r, q)
	if err != nil {
		return nil, err
	}
	lastEvent := c.store.Last() // before the calls, so that a stream from there misses nothing
	found, resume, err := s.run(r.Context(), c.store, limit)
	body := page(r, "calls", found, "before", resume)
	body["last_event_id"] = strconv.FormatInt(lastEvent, 10)
	return body, err
}

// exports are the forms in which calls can be saved.
var exports = map[string]struct {
	format.Format
	mediaType string
}{
	"jsonl": {format.JSONLines, "application/jsonl"}, "csv": {format.CSV, "text/csv"}, "geojson": {format.GeoJSON, "application/geo+json"},
}

// export writes every call that a search finds, newest first.
func (c calls) export(w http.ResponseWriter, r *http.Request) {
	q := newQuery(r, "state", "kind", "position", "callback", "callback_due", "words", "since", "until", "format")
	visitOf(r).detail(q.inWords()...)
	name := cmp.Or(oneOf(q, "format", "jsonl", "csv", "geojson"), "jsonl")
	s, err := c.searchOf(r, q)
	var found []journal.Revision
	if err == nil {
		found, s.Before, err = s.run(r.Context(), c.store, pageLimit)
	}
	if err != nil {
		fail(w, r, err)
		return
	}
	form, count, text := exports[name], 0, []byte(nil)
	w.Header().Set("Content-Type", form.mediaType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="calls-%s.%s"`, time.Now().Format("20060102-150405"), name))
	for control := http.NewResponseController(w); ; text = text[:0] {
		for i := 0; i < len(found) && err == nil; i, count = i+1, count+1 {
			text, err = form.AppendJSON(text, count, found[i].JSON)
		}
		if err != nil {
			panic(http.ErrAbortHandler) // a file that is cut short must not look whole
		}
		if s.Before == "" {
			text = append(text, form.End(count)...)
		}
		_ = control.SetWriteDeadline(time.Now().Add(writeWait)) // a failure shows in the write
		if _, err := w.Write(text); err != nil || s.Before == "" {
			return
		}
		found, s.Before, err = s.run(r.Context(), c.store, pageLimit)
	}
}
