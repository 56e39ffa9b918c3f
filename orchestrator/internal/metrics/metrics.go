// Package metrics serves a live lab's figures to Prometheus. docs/monitoring.md
// lists them. No label names a UE, a group or a call.
package metrics

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"trunklab/orchestrator/internal/live"
	"trunklab/orchestrator/internal/view"
)

// Handler serves the metrics of a lab, each with the label lab. dropped counts
// the log lines that could not be pushed.
func Handler(lab *live.Lab, id, runtime string, dropped func() int64) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var figures view.Figures
		var clock live.Clock
		if err := lab.Read(r.Context(), func(v *view.View, c live.Clock) { figures, clock = v.Figures(), c }); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		s := &scrape{}
		s.gauge("info", "Always 1, with the runtime as a label.", 1, "runtime", runtime)
		s.counter("log_lines_dropped_total", "Log lines that found the queue to their endpoint full.", float64(dropped()))
		s.clock(clock)
		s.nodes(figures)
		s.traffic(figures)
		for _, c := range figures.Cells {
			s.cell(c)
		}
		for _, m := range figures.Meshes {
			s.mesh(m)
		}
		for _, h := range figures.Timings {
			s.timing(h)
		}
		registry := prometheus.NewRegistry()
		prometheus.WrapRegistererWithPrefix("trunklab_", prometheus.WrapRegistererWith(prometheus.Labels{"lab": id}, registry)).
			MustRegister(s, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
		promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
}

// scrape is a collector of one moment.
type scrape struct{ all []prometheus.Metric }

func (*scrape) Describe(chan<- *prometheus.Desc) {}

func (s *scrape) Collect(out chan<- prometheus.Metric) {
	for _, m := range s.all {
		out <- m
	}
}

// describe takes labels as names and values in turn.
func describe(name, help string, labels []string) *prometheus.Desc {
	fixed := prometheus.Labels{}
	for i := 0; i < len(labels); i += 2 {
		fixed[labels[i]] = labels[i+1]
	}
	return prometheus.NewDesc(name, help, nil, fixed)
}

func (s *scrape) gauge(name, help string, value float64, labels ...string) {
	s.all = append(s.all, prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.GaugeValue, value))
}

func (s *scrape) counter(name, help string, value float64, labels ...string) {
	s.all = append(s.all, prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.CounterValue, value))
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (s *scrape) clock(c live.Clock) {
	s.counter("lab_time_seconds_total", "Lab time since the start.", float64(c.TimeUS)/1e6)
	s.counter("lost_seconds_total", "Wall-clock time by which the host has failed to keep up.", float64(c.LostUS)/1e6)
	s.gauge("speed", "Seconds of lab time asked for in each second; 0 while paused.", c.Speed*truth(!c.Paused))
}

func (s *scrape) nodes(f view.Figures) {
	for kind, n := range f.Nodes {
		s.gauge("nodes", "Nodes in the lab.", float64(n), "kind", kind)
		s.gauge("nodes_powered", "Nodes that are on.", float64(f.Powered[kind]), "kind", kind)
	}
	for state, n := range f.UEs {
		s.gauge("ues", "UEs in a state. One UE may be in several.", float64(n), "state", state)
	}
	for _, n := range f.Sites {
		for name, up := range map[string]bool{"s1": n.S1Up, "t1": n.T1Up} {
			s.gauge("interface_up", "Whether an eNB's interface to its core is set up.", truth(up), "enb", n.Name, "interface", name)
		}
		s.gauge("fail_soft", "Whether an eNB serves its cells without its core.", truth(n.FailSoft), "enb", n.Name)
	}
}

func (s *scrape) traffic(f view.Figures) {
	s.gauge("calls_active", "Calls under way.", float64(f.ActiveCalls))
	for m, n := range f.Messages {
		s.counter("messages_total", "Signalling messages sent.", float64(n), "protocol", m.Protocol, "name", m.Name)
	}
	for kind, n := range f.Events {
		s.counter("events_total", "Events other than messages and speech frames.", float64(n), "kind", kind)
	}
	s.counter("voice_frames_sent_total", "Speech frames sent by talkers.", float64(f.VoiceSent))
	s.counter("voice_frames_received_total", "Speech frames received by listeners.", float64(f.VoiceReceived))
	s.counter("voice_frames_expected_total", "Speech frames, once for each listener in the call.", float64(f.VoiceExpected))
	s.counter("voice_frames_lost_total", "Expected speech frames that did not arrive in time.", float64(f.VoiceLost))
	for transport, n := range map[string]int{"udp": f.UDPBytes, "sctp": f.SCTPBytes} {
		s.counter("wire_bytes_total", "Payload sent on the wired network.", float64(n), "transport", transport)
	}
}

func (s *scrape) cell(c view.CellFigures) {
	for state, n := range map[string]int{"idle": c.Idle, "connected": c.Connected} {
		s.gauge("cell_ues", "UEs that a cell serves.", float64(n), "cell", c.Name, "rrc_state", state)
	}
	uplink := strings.Count(c.Pattern, "U")
	for _, d := range []struct {
		name      string
		subframes int
		view.Load
	}{{"downlink", len(c.Pattern) - uplink, c.Downlink}, {"uplink", uplink, c.Uplink}} {
		labels := []string{"cell", c.Name, "direction", d.name}
		const framesPerSecond = 100
		s.gauge("cell_prb_capacity", "Resource blocks in a second of lab time.", float64(c.PRBs*d.subframes*framesPerSecond), labels...)
		s.counter("cell_prbs_total", "Resource blocks that carried a transport block.", float64(d.PRBs), labels...)
		s.counter("cell_blocks_total", "Transport blocks sent, retransmissions included.", float64(d.Blocks), labels...)
		s.counter("cell_retransmissions_total", "HARQ retransmissions.", float64(d.Retransmissions), labels...)
		s.counter("cell_bytes_total", "Bytes in transport blocks.", float64(d.Bytes), labels...)
	}
}

func (s *scrape) timing(h view.Histogram) {
	labels := []string{"timing", strings.TrimSuffix(h.Name, "_ms")}
	if h.Limit != nil {
		s.gauge("timing_limit_seconds", "The target of TS 01.006, appendix 2.", h.Limit.MS/1000, labels...)
	}
	var count uint64
	buckets := map[float64]uint64{}
	for i, n := range h.Buckets {
		if count += n; i < len(view.Bounds) {
			buckets[float64(view.Bounds[i])/1000] = count
		}
	}
	desc := describe("timing_seconds", "The KPIs, in lab time.", labels)
	s.all = append(s.all, prometheus.MustNewConstHistogram(desc, count, h.Sum.Seconds(), buckets))
}
