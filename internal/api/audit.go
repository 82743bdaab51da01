package api

import (
	"math"
	"net/http"
	"strconv"

	"spillway/internal/access/audit"
)

func (g *guard) audit(r *http.Request) (any, error) {
	q := newQuery(r, "since", "until", "name", "call", "before", "limit")
	filter := audit.Filter{Since: q.time("since"), Until: q.time("until"), Name: q.Get("name"), Call: q.Get("call")}
	before, limit := q.number("before", 0, 1, math.MaxInt), q.number("limit", pageLimit, 1, pageLimit)
	if q.err != nil {
		return nil, q.err
	}
	found, resume, err := g.Trail.Page(filter, int64(before), limit)
	body := map[string]any{"entries": append([]audit.Entry{}, found...)}
	if resume > 0 {
		q.Set("before", strconv.FormatInt(resume, 10))
		body["next"] = r.URL.EscapedPath() + "?" + q.Encode()
	}
	return body, err
}
