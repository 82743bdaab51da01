package api

import (
	"net/http"
	"slices"

	"spillway/internal/cad"
)

type outputs func() []*cad.Courier

func (o outputs) find(r *http.Request) (*cad.Courier, error) {
	all := o()
	if i := slices.IndexFunc(all, func(c *cad.Courier) bool { return c.Name() == r.PathValue("name") }); i >= 0 {
		return all[i], nil
	}
	return nil, refusal{http.StatusNotFound, "there is no output with this name"}
}

func (o outputs) setAside(r *http.Request) (any, error) {
	courier, err := o.find(r)
	if err != nil {
		return nil, err
	}
	return map[string]any{"calls": courier.SetAside()}, nil
}

func (o outputs) resend(r *http.Request) (any, error) {
	courier, err := o.find(r)
	if err != nil {
		return nil, err
	}
	body, err := read[struct{ ID string }](r, `{"id": "…"}`)
	if err != nil {
		return nil, err
	}
	v := visitOf(r)
	v.entry.Call = body.ID
	v.detail("to " + courier.Name())
	return conflict(courier.Resend(body.ID))
}
