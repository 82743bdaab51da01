package api

import (
	"net/http"

	"spillway/internal/atlas"
	"spillway/internal/call"
	"spillway/internal/scope"
)

// Site is what a client can see of the centre's own map and lines.
type Site interface {
	Atlas() *atlas.Atlas
	// Traffic returns what has lately passed on a link, if there is one of that name.
	Traffic(link string) (scope.View, bool)
}

func (c calls) sketch(r *http.Request) (any, error) {
	const widestM = 50_000
	q := newQuery(r, "lat", "lon", "radius_m")
	centre, radius := call.Point{Lat: q.degrees("lat", 90), Lon: q.degrees("lon", 180)}, q.number("radius_m", 300, 1, widestM)
	if q.err != nil {
		return nil, q.err
	}
	return c.actions.Atlas().Around(centre, float64(radius)), nil
}

func (c calls) frames(r *http.Request) (any, error) {
	if view, found := c.actions.Traffic(r.PathValue("name")); found {
		return view, nil
	}
	return nil, refusal{http.StatusNotFound, "there is no link with this name"}
}
