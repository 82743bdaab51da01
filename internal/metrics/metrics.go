// Package metrics tells Prometheus how the daemon stands. A label is one of a fixed set of words or a
// name from the configuration, so the series are bounded and say nothing of any caller.
package metrics

import (
	"net/http"
	"runtime"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"spillway/internal/health"
)

// Metrics answers a scrape without waiting for the journal, so it still does when the disk hangs.
type Metrics struct {
	http.Handler
	calls
	build   *prometheus.GaugeVec
	commits prometheus.Histogram
}

// New returns metrics that read the board afresh at each scrape.
func New(board *health.Board) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), status{board})
	add := promauto.With(registry)
	return &Metrics{
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{
			ErrorHandling: promhttp.ContinueOnError,
			// A compressor takes about a megabyte, to save some kilobytes.
			DisableCompression: true,
		}),
		calls: newCalls(add),
		build: add.NewGaugeVec(prometheus.GaugeOpts{Name: "spillway_build_info", Help: "1, with the version that runs."}, []string{"version", "goversion"}),
		commits: add.NewHistogram(prometheus.HistogramOpts{
			Name: "spillway_journal_commit_seconds", Help: "How long the journal took to store what an ACK or an output was waiting for.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10},
		}),
	}
}

// SetVersion says which release runs.
func (m *Metrics) SetVersion(version string) {
	m.build.WithLabelValues(version, runtime.Version()).Set(1)
}

// Committed notes a commit that has just ended.
func (m *Metrics) Committed(began time.Time) { m.commits.Observe(time.Since(began).Seconds()) }
