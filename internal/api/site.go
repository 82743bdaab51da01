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
	// Scope returns nil if there is no link of that name.
	Scope(link string) *scope.Scope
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
	if s := c.actions.Scope(r.PathValue("name")); s != nil {
		return s.View(), nil
	}
	return nil, refusal{http.StatusNotFound, "there is no link with this name"}
}
