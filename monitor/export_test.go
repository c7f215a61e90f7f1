package monitor

// Sweep ages the stream of key once, as the timer does.
func Sweep[K comparable](m Keyed[K], key K) {
	k := m.keyed()
	if s := k.lookUp(key); s != nil {
		k.ageOrEvict(key, s)
	}
}

// Ties returns the number of streams that are tied to an object.
func Ties[K comparable](m Keyed[K]) int { return m.keyed().ties.cleanups.Load().Size() }
