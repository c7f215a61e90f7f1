package main

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"
)

func TestOperatorsSettingsStay(t *testing.T) {
	f := newFixture(t)
	want := map[string]jetstream.StreamConfig{}
	for _, name := range []string{"test", "test-checkpoints", "KV_test-results"} {
		f.configure(name, func(settings *jetstream.StreamConfig) {
			settings.Description = "the operator's"
			settings.MaxBytes = 1 << 26
			settings.MaxAge = 48 * time.Hour
		})
		want[name] = f.log(name).CachedInfo().Config
	}
	f.open()
	f.newWorker(lazy)
	for name := range want {
		if got := f.log(name).CachedInfo().Config; !reflect.DeepEqual(got, want[name]) {
			t.Errorf("%s became %+v", name, got)
		}
	}
}

func TestWhatIsMissingFollowsTheEvents(t *testing.T) {
	f := newFixture(t)
	f.must(f.cluster.delete(f.ctx))
	_, err := f.js.CreateStream(f.ctx, jetstream.StreamConfig{Name: "test", Subjects: []string{"test.*"}, Storage: jetstream.MemoryStorage, FirstSeq: 1000})
	f.must(err)
	f.open()
	for _, name := range []string{"test-checkpoints", "KV_test-results"} {
		if got := f.log(name).CachedInfo().Config.Storage; got != jetstream.MemoryStorage {
			t.Errorf("%s has the storage %v", name, got)
		}
	}
	// A log that began at 1000 has lost nothing before it.
	f.must(f.run(f.newWorker(lazy)).await(f.send(mine, "acquire release end")))
	f.wantVerdicts("map[d:accepted]")
}

func TestLogThatCannotBeReplayedIsRefused(t *testing.T) {
	f := newFixture(t)
	f.configure("test", func(settings *jetstream.StreamConfig) { settings.Retention = jetstream.InterestPolicy })
	if _, err := openCluster(f.ctx, f.js, "test", 2, f.cluster.model); !strings.Contains(fmt.Sprint(err), "needs Limits") {
		t.Errorf("got %v", err)
	}
}

// Each message is stored twice, as when a retry comes after JetStream's duplicate
// window, and the worker is replaced between the two.
func TestRetryIsSafeAtAnyTime(t *testing.T) {
	f := newFixture(t)
	sender := newProducer()
	for _, m := range []message{{Key: mine, Event: "acquire"}, {Key: mine, End: true}, {Key: alsoMine, Event: "acquire"}} {
		m = sender.number(m)
		first := f.publish(m)
		f.saveUpTo(first)
		if f.publish(m) == first {
			t.Fatal("the test is too easy: the server dropped the repeat")
		}
	}
	// Another producer's low numbers are no repeats.
	other := newProducer()
	f.publish(other.number(message{Key: alsoMine, Event: "release"}))
	f.saveUpTo(f.publish(other.number(message{Key: alsoMine, End: true})))
	f.wantVerdicts("map[d:pending e:accepted]")
}

func TestMessagesTotalNeverFalls(t *testing.T) {
	f := newFixture(t)
	total := func(w *worker) string {
		registry := prometheus.NewPedanticRegistry()
		f.must(registry.Register(newMetrics(w)))
		families, err := registry.Gather()
		f.must(err)
		for _, family := range families {
			if family.GetName() == "cvasmon_messages_total" {
				return fmt.Sprint(family.GetMetric()[0].GetCounter().GetValue())
			}
		}
		return "none"
	}
	f.saveUpTo(f.send(mine, "acquire release"))
	last := f.send(mine, "acquire release acquire")
	first := f.run(f.newWorker(lazy))
	f.must(first.await(last))
	seen := []string{total(first.worker)}
	first.stop()

	second := f.newWorker(lazy) // its checkpoint has counted 2
	seen = append(seen, total(second))
	f.must(f.run(second).await(last))
	seen = append(seen, total(second))
	if fmt.Sprint(seen) != "[5 none 5]" {
		t.Errorf("the scrapes gave %v", seen)
	}
}
