package completion

import (
	"slices"
	"sort"
)

// shorten drops events from the completion in f.run: the later occurrences of
// each event, as many as it can, and then any one. It may be stopped at any
// point, since f.run is only ever replaced by another run.
func (f *Future) shorten() {
	events := slices.Compact(slices.Sorted(slices.Values(f.tail())))
	for _, e := range events {
		f.dropLater(e)
	}
	for i := 0; i < len(f.tail()); {
		tail := f.tail()
		alreadyTried := i > 0 && tail[i] == tail[i-1] // dropping either gives the same word
		if alreadyTried || !f.adopt(slices.Concat(tail[:i], tail[i+1:])) {
			i++
		}
	}
}

// dropLater keeps as few of the first occurrences of an event as will do.
func (f *Future) dropLater(event int) {
	tail := f.tail()
	var positions []int
	for i, e := range tail {
		if e == event {
			positions = append(positions, i)
		}
	}
	keepFirst := func(n int) bool {
		cut := positions[n]
		rest := slices.DeleteFunc(slices.Clone(tail[cut:]), func(e int) bool { return e == event })
		return f.adopt(slices.Concat(tail[:cut], rest))
	}
	// Commonly not even one can go, so ask that before searching.
	allButOne := len(positions) - 1
	if allButOne >= 0 && keepFirst(allButOne) {
		sort.Search(allButOne, keepFirst)
	}
}

func (f *Future) tail() []int { return f.run.Events[len(f.word.Events):] }

// adopt takes tail for the completion if it is one, and reports whether it is.
func (f *Future) adopt(tail []int) bool {
	f.finder.tally.Tick(len(tail))
	control := &f.finder.sys.Control
	if !control.Accept[control.Walk(f.state, tail)] {
		return false
	}
	run, _ := f.solve(tail)
	if run == nil {
		return false
	}
	f.run = run
	return true
}
