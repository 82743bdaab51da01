package api

import (
	"fmt"
	"maps"
	"net/http"
	"slices"

	"spillway/internal/procedure"
)

// Advice is what a client can do about a call's advice.
type Advice interface {
	Procedure() *procedure.Procedure
	// Observe takes observations that the procedure has checked. An empty value withdraws one.
	Observe(id, by string, values map[string]string) error
}

func (c calls) procedure(*http.Request) (any, error) {
	p := c.actions.Procedure()
	return struct {
		Name         string               `json:"name,omitempty"`
		Title        string               `json:"title,omitempty"`
		Observations []procedure.Question `json:"observations"`
	}{p.Name, p.Title, p.Questions()}, nil
}

func (c calls) observe(r *http.Request) (any, error) {
	const example = `{"line": "open", "distress": "no", "by": "Ana"}`
	body, err := read[map[string]any](r, example)
	if err != nil {
		return nil, err
	}
	by, _ := body["by"].(string)
	if given := body["by"] != nil && body["by"] != ""; given && !isName(by) && !visitOf(r).isPerson() {
		return nil, malformed("by is not a name", example)
	}
	by = actor(r, by)
	if delete(body, "by"); len(body) == 0 {
		return nil, malformed("it has no observation", example)
	}
	values := map[string]string{}
	for _, typedKey := range slices.Sorted(maps.Keys(body)) {
		var typed string
		switch v := body[typedKey].(type) {
		case nil:
		case string, bool, float64:
			typed = fmt.Sprint(v)
		default:
			return nil, malformed("an observation has one value", example)
		}
		key, value, err := c.actions.Procedure().Observation(typedKey, typed)
		if err != nil {
			return nil, refusal{http.StatusBadRequest, err.Error()}
		}
		values[key] = value
	}
	visitOf(r).detail(slices.Sorted(maps.Keys(values))...) // a value may be what the caller said
	return c.note(r, func(id string) error { return c.actions.Observe(id, by, values) })
}
