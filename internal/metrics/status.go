package metrics

import (
	"maps"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"spillway/internal/cad"
	"spillway/internal/health"
	"spillway/sip"
)

// status collects what /v1/status shows.
type status struct{ board *health.Board }

// Describe names nothing, since which series there are depends on the configuration.
func (status) Describe(chan<- *prometheus.Desc) {}

func (s status) Collect(out chan<- prometheus.Metric) {
	all, parts := series{out: out}, s.board.Status()
	alarms, _ := parts["alarms"].([]health.Alarm)
	all.gauge("alarms", "Alarms that stand.", float64(len(alarms)))
	for _, alarm := range alarms {
		all.with("subject", alarm.Subject).gauge("alarm", "1 while the subject's alarm stands.", 1)
	}
	links, _ := parts["links"].([]health.LinkStatus)
	for _, link := range links {
		all.with("link", link.Name).with("role", link.Role).link(link)
	}
	outputs, _ := parts["outputs"].([]cad.Status)
	for _, output := range outputs {
		all.with("output", output.Name).with("type", output.Type).output(output)
	}
	desks, _ := parts["positions"].([]sip.Desk)
	for _, desk := range desks {
		all.with("position", desk.Name).position(desk)
	}
	if waiting, hasDesks := parts["waiting"].(int); hasDesks {
		all.gauge("calls_waiting", "Calls that wait for a position.", float64(waiting))
	}
	draining, _ := parts["draining"].(bool)
	all.gauge("draining", "1 while new SIP calls are refused so that they reroute.", oneIf(draining))
	sipCalls, _ := parts["sip_calls"].(int)
	all.gauge("sip_calls", "SIP calls and text sessions that are up.", float64(sipCalls))
}

func (s series) link(l health.LinkStatus) {
	s.state("link_state", "1 for the state that the link is in.", string(l.State), string(health.Up), string(health.Silent), string(health.Down))
	s.moment("link_last_frame_timestamp_seconds", "When the last intact frame came.", l.LastFrameAt)
	s.counter("link_frames_total", "Intact frames and CDR blocks.", l.Frames)
	s.counter("link_damaged_frames_total", "Frames that came damaged.", l.Damaged)
	s.counter("link_naks_total", "NAKs sent.", l.NAKs)
	s.counter("link_noise_bytes_total", "Bytes outside any frame.", l.NoiseBytes)
	s.counter("link_misfits_total", "Intact spills that fitted no layout, or not wholly.", l.Misfits)
}

func (s series) output(o cad.Status) {
	s.gauge("output_up", "1 unless the output is failing.", oneIf(o.State == "up"))
	s.gauge("output_lag_revisions", "Revisions that the output is owed.", float64(o.Lag))
	s.gauge("output_lag_seconds", "The age of the oldest revision that the output is owed.", o.LagSeconds)
	s.gauge("output_set_aside_calls", "Calls that the CAD has refused.", float64(o.SetAside))
	s.moment("output_last_delivery_timestamp_seconds", "When the CAD last took a revision.", o.LastDeliveryAt)
}

func (s series) position(d sip.Desk) {
	s.state("position_state", "1 for the state that the position is in.", d.State, "idle", "ringing", "busy", "unreachable")
	s.gauge("position_calls", "Calls that the position is on.", float64(d.Calls))
}

// series sends values that share some labels.
type series struct {
	out    chan<- prometheus.Metric
	labels prometheus.Labels
}

func (s series) with(label, value string) series {
	labels := prometheus.Labels{label: value}
	maps.Copy(labels, s.labels)
	return series{s.out, labels}
}

func (s series) send(kind prometheus.ValueType, name, help string, value float64) {
	desc := prometheus.NewDesc("spillway_"+name, help, nil, s.labels)
	metric, err := prometheus.NewConstMetric(desc, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	s.out <- metric
}

func (s series) gauge(name, help string, value float64) {
	s.send(prometheus.GaugeValue, name, help, value)
}

func (s series) counter(name, help string, count int) {
	s.send(prometheus.CounterValue, name, help, float64(count))
}

// moment leaves out a time that has not come.
func (s series) moment(name, help string, at time.Time) {
	if !at.IsZero() {
		s.gauge(name, help, float64(at.UnixMilli())/1000)
	}
}

func (s series) state(name, help, now string, states ...string) {
	for _, state := range states {
		s.with("state", state).gauge(name, help, oneIf(state == now))
	}
}

func oneIf(is bool) float64 {
	if is {
		return 1
	}
	return 0
}
