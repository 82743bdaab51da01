package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"

	"spillway/internal/call"
	"spillway/internal/journal"
)

// pageLimit is the most records in one answer, and the default.
const pageLimit = 1000

var errNoSuchCall = refusal{http.StatusNotFound, "there is no call with this id"}

var accepted = map[string]string{"status": "accepted"}

type calls struct {
	store   Store
	actions Actions
}

func (c calls) list(r *http.Request) (any, error) {
	q := newQuery(r, "state", "kind", "position", "callback", "since", "until", "before", "limit")
	filter := journal.Filter{
		Kind:     oneOf(q, "kind", call.Wireline, call.Wireless, call.VoIP, call.Telematics, call.Text, call.Admin, call.Unknown),
		Position: q.Get("position"),
		Callback: q.phoneNumber("callback"),
		Since:    q.time("since"),
		Until:    q.time("until"),
		Before:   q.Get("before"),
		Limit:    q.number("limit", pageLimit, 1, pageLimit) + 1, // one more shows whether a page follows
	}
	switch state := oneOf(q, "state", call.Ringing, call.Active, call.Ended, "open"); state {
	case "":
	case "open":
		filter.States = []call.State{call.Ringing, call.Active}
	default:
		filter.States = []call.State{state}
	}
	if q.err != nil {
		return nil, q.err
	}
	if filter.Before != "" {
		if _, err := c.find(r, filter.Before); err != nil {
			return nil, err
		}
	}
	lastEvent := c.store.Last() // before the calls, so that a stream from there misses nothing
	found, err := c.store.Calls(r.Context(), filter)
	body := page(r, "calls", found, filter.Limit-1, func(next url.Values, last journal.Revision) {
		next.Set("before", last.CallID)
	})
	body["last_event_id"] = strconv.FormatInt(lastEvent, 10)
	return body, err
}

func (c calls) get(r *http.Request) (any, error) {
	latest, err := c.find(r, r.PathValue("id"))
	return json.RawMessage(latest.JSON), err
}

func (c calls) revisions(r *http.Request) (any, error) {
	q := newQuery(r, "after", "limit")
	after, limit := q.number("after", 0, 0, 1<<31-1), q.number("limit", pageLimit, 1, pageLimit)
	if q.err != nil {
		return nil, q.err
	}
	if _, err := c.find(r, r.PathValue("id")); err != nil {
		return nil, err
	}
	found, err := c.store.Revisions(r.Context(), r.PathValue("id"), after, limit+1)
	return page(r, "revisions", found, limit, func(next url.Values, last journal.Revision) {
		next.Set("after", strconv.Itoa(last.Number))
	}), err
}

// action is a route that needs nothing but the call.
func (c calls) action(do func(id string) error) route {
	return func(r *http.Request) (any, error) { return c.act(r, do) }
}

// act does something to the request's call. The action comes first, since a call that is flowing
// from memory is not in the store.
func (c calls) act(r *http.Request, action func(id string) error) (any, error) {
	refused := action(r.PathValue("id"))
	if refused == nil {
		return accepted, nil
	}
	if _, err := c.find(r, r.PathValue("id")); err != nil {
		return nil, err
	}
	return nil, refusal{http.StatusConflict, refused.Error()}
}

// note is act for what any call allows, however old, so that a failure is not the client's.
func (c calls) note(r *http.Request, action func(id string) error) (any, error) {
	failed := action(r.PathValue("id"))
	if failed == nil {
		return accepted, nil
	}
	_, err := c.find(r, r.PathValue("id"))
	return nil, cmp.Or(err, failed)
}

func (c calls) find(r *http.Request, id string) (journal.Revision, error) {
	latest, found, err := c.store.Call(r.Context(), id)
	if err == nil && !found {
		err = errNoSuchCall
	}
	return latest, err
}

// page is up to limit records under a name and, if more were found, the address of the next page.
func page(r *http.Request, name string, found []journal.Revision, limit int, turn func(url.Values, journal.Revision)) map[string]any {
	body := map[string]any{}
	if len(found) > limit {
		found = found[:limit]
		next := r.URL.Query()
		turn(next, found[limit-1])
		body["next"] = r.URL.EscapedPath() + "?" + next.Encode()
	}
	records := make([]json.RawMessage, len(found))
	for i, revision := range found {
		records[i] = revision.JSON
	}
	body[name] = records
	return body
}
