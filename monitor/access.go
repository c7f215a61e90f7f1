package monitor

// The methods here read and close a stream of either form, so that the code
// above them need not know that there are two.

// statusOf returns the status of s.
func (r *rules) statusOf(s *stream) status {
	locked := s.locked()
	if locked == nil {
		return r.packing.unpack(s.word.Load())
	}
	locked.mu.Lock()
	defer locked.mu.Unlock()
	return locked.status
}

// view calls read with s at rest, unless s is closed. A packed stream is shown
// as a copy in the locked form.
func (r *rules) view(s *stream, read func(*lockedStream)) {
	locked := s.locked()
	if locked == nil {
		locked = &lockedStream{status: r.statusOf(s)}
	}
	locked.mu.Lock()
	defer locked.mu.Unlock()
	if locked.status.phase != closed {
		read(locked)
	}
}

// close closes s and returns its last status. From then on nothing changes s,
// so it may be read with no lock.
func (r *rules) close(s *stream) status {
	locked := s.locked()
	if locked == nil {
		return r.packing.unpack(s.word.Swap(r.packing.closed))
	}
	locked.mu.Lock()
	last := locked.status
	locked.status.phase = closed
	locked.mu.Unlock()
	return last
}

// age counts one more sweep in which s had no event, and returns the status from
// before. If the count was already full, the stream is due: then age closes it
// if mayClose is set, and otherwise leaves it as it is.
func (r *rules) age(s *stream, mayClose bool) (before status, due bool) {
	aged := func(st status) status {
		switch {
		case st.idle < maxIdle:
			st.idle++
		case mayClose:
			st.phase = closed
		}
		return st
	}
	before = r.change(s, aged)
	return before, before.phase != closed && before.idle == maxIdle
}

// change replaces the status of s by what edit makes of it, atomically, and
// returns the old one. It may call edit more than once, and leaves a closed
// stream alone.
func (r *rules) change(s *stream, edit func(status) status) status {
	if locked := s.locked(); locked != nil {
		locked.mu.Lock()
		defer locked.mu.Unlock()
		old := locked.status
		if old.phase != closed {
			locked.status = edit(old)
		}
		return old
	}
	for {
		word := s.word.Load()
		old := r.packing.unpack(word)
		if old.phase == closed || s.word.CompareAndSwap(word, r.packing.pack(edit(old))) {
			return old
		}
	}
}
