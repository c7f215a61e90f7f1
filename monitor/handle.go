package monitor

import (
	"sync/atomic"

	"example.com/cvasmon"
)

// handle remembers the stream of a key. A stream is the key's until it is
// closed, so what the handle holds is either right or seen to be stale.
type handle[K comparable] struct {
	cached  atomic.Pointer[stream] // or nil
	streams *keyed[K]
	key     K
}

func (h *handle[K]) observe(o occurrence) cvasmon.Verdict {
	k := h.streams
	if cached := h.cached.Load(); cached != nil {
		if res := k.rules.step(cached, o); !res.stale {
			return k.deliver(h.key, res)
		}
	}
	verdict, s := k.observe(h.key, k.lookUp(h.key), o)
	h.cached.Store(s)
	return verdict
}

func (h *handle[K]) begin(start map[string]int64) cvasmon.Verdict {
	return h.streams.begin(h.key, start)
}

func (h *handle[K]) end() cvasmon.Verdict { return h.streams.end(h.key) }
