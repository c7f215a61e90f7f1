// Package monitor judges live streams of events inside a service.
//
// A [Monitor] steps a compiled DFA. It knows no amounts, and fails a stream only
// when no amounts at all explain it. A [Meter] is told the amounts and keeps
// the real counters, so it also catches a double release or a leak.
//
// # Cost
//
// On a live stream, Monitor.Observe is a map lookup and a compare-and-swap,
// with no lock and no allocation. Beginning or ending a stream locks one bucket
// of the map. A Meter, or a Monitor that records, also holds a mutex of the
// stream's own for each event. A [Stream] is a handle that skips the lookup, and
// [Shared] is one stream with no key.
//
// # Order
//
// Every method is safe for concurrent use. Concurrent events of one stream take
// effect in one order and none is lost: an event that races with End or with
// eviction lands in the old stream or begins a new one.
//
// That order is the order of the calls. So that it is also a true one, observe
// after taking a resource and before giving it back. Otherwise another
// goroutine can take the resource and say so first.
//
// # Failures
//
// A stream fails at most once. The [Failure] goes to the handler and the logger
// of the [Config]. A failed stream keeps its verdict, and its place in memory,
// until it is ended or evicted.
package monitor
