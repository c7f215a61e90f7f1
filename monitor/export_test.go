package monitor

// Sweep ages the stream of key once, as the timer does.
func (c *streams[K]) Sweep(key K) {
	if s, ok := c.byKey.Load(key); ok {
		c.finish(key, s, Evicted, ageing)
	}
}
