package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics reads a worker's counts when it is scraped, so events pay nothing for them.
type metrics struct {
	worker                             *worker
	messages, position, live, failures *prometheus.Desc
}

func newMetrics(w *worker) *metrics {
	describe := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc("cvasmon_"+name, help, labels, prometheus.Labels{"partition": fmt.Sprint(w.config.partition)})
	}
	return &metrics{
		worker:   w,
		messages: describe("messages_total", "Messages applied, across restarts."),
		position: describe("position", "Position of the latest message applied."),
		live:     describe("live_streams", "Streams begun and not ended."),
		failures: describe("failures_total", "Failed streams since this worker began.", "kind"),
	}
}

func (m *metrics) Describe(out chan<- *prometheus.Desc) {
	out <- m.messages
	out <- m.position
	out <- m.live
	out <- m.failures
}

func (m *metrics) Collect(out chan<- prometheus.Metric) {
	w := m.worker
	position := w.position.Load()
	out <- prometheus.MustNewConstMetric(m.position, prometheus.GaugeValue, float64(position))
	// Until its replay is over, a worker may have counted less than the one before
	// it. Prometheus would take the fall for a reset to 0, and count it all again.
	if position >= w.replayTo {
		out <- prometheus.MustNewConstMetric(m.messages, prometheus.CounterValue, float64(w.applied.Load()))
	}
	counts := w.meter.Counts()
	out <- prometheus.MustNewConstMetric(m.live, prometheus.GaugeValue, float64(counts.Live))
	for kind, n := range counts.Failures {
		out <- prometheus.MustNewConstMetric(m.failures, prometheus.CounterValue, float64(n), kind.String())
	}
}

func serveMetrics(ctx context.Context, address string, registry *prometheus.Registry) (url string, stop func(), err error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return "", nil, err
	}
	s := &http.Server{Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}), ReadHeaderTimeout: time.Minute}
	go func() { _ = s.Serve(listener) }() // it ends when s is closed
	return "http://" + listener.Addr().String() + "/metrics", func() { s.Close() }, nil
}
