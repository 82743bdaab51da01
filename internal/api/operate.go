package api

import (
	"net/http"

	"spillway/internal/cad"
)

// Operations are what a supervisor can do to the daemon.
type Operations interface {
	Couriers() []*cad.Courier
	// Reload returns the keys that have changed and take a restart.
	Reload() ([]string, error)
	Drain(on bool)
	ServeMetrics(http.ResponseWriter, *http.Request)
}

// reload answers when it is done, which with a large map takes seconds.
func (c calls) reload(w http.ResponseWriter, r *http.Request) {
	keys, err := c.actions.Reload()
	if err != nil {
		fail(w, r, refusal{http.StatusConflict, err.Error()})
		return
	}
	reply(w, http.StatusOK, map[string][]string{"restart_needed": append([]string{}, keys...)})
}

func (c calls) drain(r *http.Request) (any, error) {
	c.actions.Drain(r.Method == http.MethodPost)
	return accepted, nil
}
