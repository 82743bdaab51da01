package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strconv"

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
	var resume string
	if len(found) > limit {
		found, resume = found[:limit], strconv.Itoa(found[limit-1].Number)
	}
	return page(r, "revisions", found, "after", resume), err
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

// page is records under a name and, if a parameter can resume after them, the address of the next page.
func page(r *http.Request, name string, found []journal.Revision, parameter, resume string) map[string]any {
	body := map[string]any{}
	if resume != "" {
		next := r.URL.Query()
		next.Set(parameter, resume)
		body["next"] = r.URL.EscapedPath() + "?" + next.Encode()
	}
	records := make([]json.RawMessage, len(found))
	for i, revision := range found {
		records[i] = revision.JSON
	}
	body[name] = records
	return body
}
