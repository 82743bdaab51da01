package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"spillway/internal/call"
)

// calls counts what the tracker does.
type calls struct {
	started, ended *prometheus.CounterVec
	abandoned      prometheus.Counter
	open           *prometheus.GaugeVec
	states         map[string]call.State // of the open calls, by id
}

func newCalls(add promauto.Factory) calls {
	c := calls{
		started: add.NewCounterVec(prometheus.CounterOpts{
			Name: "spillway_calls_started_total", Help: "Calls that began, by the kind in their first revision.",
		}, []string{"kind"}),
		ended: add.NewCounterVec(prometheus.CounterOpts{
			Name: "spillway_calls_ended_total", Help: "Calls that ended, by their kind and end_reason then.",
		}, []string{"kind", "reason"}),
		abandoned: add.NewCounter(prometheus.CounterOpts{Name: "spillway_calls_abandoned_total", Help: "Calls that ended as abandoned."}),
		open:      add.NewGaugeVec(prometheus.GaugeOpts{Name: "spillway_calls_open", Help: "Calls that have not ended."}, []string{"state"}),
		states:    map[string]call.State{},
	}
	// Prometheus sees no increase in a series that begins at 1, and so would miss the first refusal.
	for _, kind := range call.Kinds() {
		c.started.WithLabelValues(string(kind))
		c.ended.WithLabelValues(string(kind), string(call.Refused))
		c.ended.WithLabelValues(string(kind), string(call.Interrupted))
	}
	c.open.WithLabelValues(string(call.Ringing))
	c.open.WithLabelValues(string(call.Active))
	return c
}

// Observe takes each of the tracker's changes, from one goroutine.
func (c calls) Observe(change call.Change) {
	r := change.Record
	isNew := change.Revised && r.Revision == 1
	if isNew {
		c.started.WithLabelValues(string(r.Kind)).Inc()
	}
	was, wasOpen := c.states[r.ID]
	if was == r.State {
		return
	}
	if wasOpen {
		c.open.WithLabelValues(string(was)).Dec()
	}
	if r.State != call.Ended {
		c.states[r.ID] = r.State
		c.open.WithLabelValues(string(r.State)).Inc()
		return
	}
	delete(c.states, r.ID)
	// A call that a crash cut off is first seen as it ends, at the next start.
	isCutOff := change.Revised && r.EndReason == call.Interrupted && r.EndedAt.Equal(r.UpdatedAt)
	if wasOpen || isNew || isCutOff {
		if c.ended.WithLabelValues(string(r.Kind), string(r.EndReason)).Inc(); r.Abandoned {
			c.abandoned.Inc()
		}
	}
}
