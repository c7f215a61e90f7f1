package sqlmon

import "sync"

// cancellation has the Done channels of the contexts that make package sql end
// some rows or a transaction by itself. Either may be nil.
type cancellation struct {
	query       <-chan struct{}
	transaction <-chan struct{}
}

func (c cancellation) possible() bool { return c.query != nil || c.transaction != nil }

func (c cancellation) happened() bool {
	select {
	case <-c.query:
		return true
	case <-c.transaction:
		return true
	default:
		return false
	}
}

// cancellables is the open rows and transactions that a context can end. The zero
// value is empty.
type cancellables struct {
	mu   sync.Mutex
	byID map[uint64]cancellable
}

type cancellable struct {
	key          Key
	cancellation cancellation
}

func (cs *cancellables) add(key Key, c cancellation) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.byID == nil {
		cs.byID = map[uint64]cancellable{}
	}
	cs.byID[key.ID] = cancellable{key: key, cancellation: c}
}

func (cs *cancellables) remove(id uint64) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	delete(cs.byID, id)
}

// cancelled returns the keys of those whose context is done.
func (cs *cancellables) cancelled() []Key {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	var keys []Key
	for _, c := range cs.byID {
		if c.cancellation.happened() {
			keys = append(keys, c.key)
		}
	}
	return keys
}
