package main

import (
	"fmt"

	"github.com/prometheus/client_golang/prometheus"
)

// metrics reads a worker's counts when it is scraped, so events pay nothing for them.
type metrics struct{ *worker }

func (m metrics) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(m, out) }

func (m metrics) Collect(out chan<- prometheus.Metric) {
	emit := func(name, help string, kind prometheus.ValueType, value uint64, labels prometheus.Labels) {
		labels["partition"] = fmt.Sprint(m.partition)
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("cvasmon_"+name, help, nil, labels), kind, float64(value))
	}
	counts := m.meter.Counts()
	emit("messages_total", "Messages applied, across restarts.", prometheus.CounterValue, m.applied.Load(), prometheus.Labels{})
	emit("position", "Position of the latest message applied.", prometheus.GaugeValue, m.position.Load(), prometheus.Labels{})
	emit("live_streams", "Streams begun and not ended.", prometheus.GaugeValue, counts.Live, prometheus.Labels{})
	for kind, n := range counts.Failures {
		emit("failures_total", "Failed streams since this worker began.", prometheus.CounterValue, n, prometheus.Labels{"kind": kind.String()})
	}
}
