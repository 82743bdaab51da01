package bridge

import "net/http"

// ServeMetrics answers a scrape by Prometheus.
func (d *Daemon) ServeMetrics(w http.ResponseWriter, r *http.Request) { d.hub.metrics.ServeHTTP(w, r) }

// SetVersion says which release the metrics name.
func (d *Daemon) SetVersion(version string) { d.hub.metrics.SetVersion(version) }
