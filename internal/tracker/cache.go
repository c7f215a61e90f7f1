package tracker

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/num"
	"example.com/cvasmon/internal/tracker/geometry"
	"example.com/cvasmon/internal/wire"
)

// place is all of a position but its registers. Apart from its links it is immutable.
type place struct {
	// trees has two trees of regions for each event: for an unknown amount, and
	// for a given one. It is nil if the place is not in the cache, and belongs to
	// one stream alone.
	trees []link

	control int32
	outlook *outlook
	shape   *geometry.Shape
}

func (pl *place) registers() int { return pl.shape.Outline().Registers() }

// regions returns the tree for a step, or nil if the place is not in the cache.
func (pl *place) regions(e cvasmon.Event, given bool) *link {
	if pl.trees == nil {
		return nil
	}
	i := 2 * int(e)
	if given {
		i++
	}
	return &pl.trees[i]
}

// cache holds the outlooks, places and regions that streams have needed so far.
// It only grows, and stops for good when something does not fit its bound.
type cache struct {
	events int
	starts link // the tree of regions for a start

	// full is set once something has not fitted.
	full atomic.Bool
	// mostRegisters is the most that any place in the cache has.
	mostRegisters atomic.Int32

	mu       sync.Mutex // guards the fields below, and the setting of every link
	outlooks map[string]*outlook
	places   map[string]*place
	stats    Stats
	maxBytes int
}

// Stats says what a machine's cache holds.
type Stats struct {
	Places, Regions int
	Bytes           int  // an estimate, which never passes the bound
	Full            bool // steps that the cache lacks now go the slow way every time
}

// Stats says what m's cache holds now.
func (m *Machine) Stats() Stats {
	m.cache.mu.Lock()
	defer m.cache.mu.Unlock()
	stats := m.cache.stats
	stats.Full = m.cache.full.Load()
	return stats
}

// mapEntryBytes is what a map from strings to pointers spends on an entry, on
// average over its growth.
const mapEntryBytes = 48

func newCache(maxBytes, events int) *cache {
	return &cache{events: events, maxBytes: maxBytes, outlooks: map[string]*outlook{}, places: map[string]*place{}}
}

// admit counts bytes against the bound, and reports whether they fit. The caller
// holds the lock.
func (c *cache) admit(bytes int) bool {
	bytes += bytes / 8 // the allocator rounds sizes up
	if c.full.Load() || bytes > c.maxBytes-c.stats.Bytes {
		c.full.Store(true)
		return false
	}
	c.stats.Bytes += bytes
	return true
}

// reserve gives a position that is about to move room for the registers of any
// place in the cache, so that its later steps need not allocate.
func (c *cache) reserve(p *Position, outcome Outcome) {
	if outcome.Moved() {
		p.makeRoom(int(c.mostRegisters.Load()))
	}
}

func appendUsable(b []byte, usable []bool) []byte {
	for _, ok := range usable {
		b = wire.AppendBool(b, ok)
	}
	return b
}

// findOutlook returns the outlook with the given usable events, or nil.
func (c *cache) findOutlook(usable []bool) *outlook {
	key := appendUsable(nil, usable)
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.outlooks[string(key)]
}

func (c *cache) addOutlook(o *outlook, counters int) {
	key := string(appendUsable(nil, o.usable))
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.outlooks[key] == nil && c.admit(mapEntryBytes+o.bytes(counters)) {
		c.outlooks[key] = o
	}
}

// placeOf returns the place at which a transition has arrived. It is the cache's,
// unless the cache is full or the fast way could not step from there.
func (c *cache) placeOf(result arrival) *place {
	fresh := &place{control: result.control, outlook: result.outlook, shape: result.set.Shape}
	const narrowBits = 63
	if fresh.registers() >= maxInputs || max(result.set.Registers.BitLen(), fresh.shape.Outline().BitLen()) > narrowBits {
		return fresh
	}
	key := binary.AppendUvarint(nil, uint64(fresh.control))
	key = appendUsable(key, fresh.outlook.usable)
	key = fresh.shape.AppendKey(key)
	bytes := mapEntryBytes + len(key) + int(unsafe.Sizeof(place{})) + 2*c.events*int(unsafe.Sizeof(link{})) + fresh.shape.Bytes()

	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.places[string(key)]; known != nil {
		return known
	}
	if c.admit(bytes) {
		fresh.trees = make([]link, 2*c.events)
		c.places[string(key)] = fresh
		c.stats.Places++
		c.mostRegisters.Store(max(c.mostRegisters.Load(), int32(fresh.registers())))
	}
	return fresh
}

// addRegion adds a recorded transition to a tree, as the region that holds the
// given inputs. It does nothing if the fast way could not take that transition.
func (c *cache) addRegion(tree *link, in *inputs, guards []geometry.Guard, result arrival, next *place) {
	if result.outcome == Overflow || next != nil && next.trees == nil {
		return
	}
	r, ok := newRegion(guards, result, next)
	if !ok {
		return
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	_, open := in.search(tree)
	if open == nil {
		return // another stream was first
	}
	for at := tree; at != open; {
		above := at.Load()
		failed := in.firstFailed(above)
		r.dropGuards(above.guards[:failed])
		at = &above.guards[failed].otherwise
	}
	if c.admit(r.bytes()) {
		open.Store(r)
		c.stats.Regions++
	}
}

// newRegion puts a recorded transition into 64 bits, if it fits.
func newRegion(guards []geometry.Guard, result arrival, next *place) (*region, bool) {
	r := &region{
		guards:       make([]guard, len(guards)),
		maxUnit:      math.MaxInt64,
		maxMagnitude: math.MaxInt64,
		outcome:      result.outcome,
		next:         next,
		registers:    make([]form, len(result.set.Forms)),
	}
	for i, g := range guards {
		r.guards[i].form = r.newForm(g.Form)
		r.guards[i].sign = g.Sign
	}
	for i, f := range result.set.Forms {
		r.registers[i] = r.newForm(f)
	}
	r.scales = next != nil && !result.set.Forms[0][0].IsOne()
	return r, r.maxUnit > 0 && r.maxMagnitude > 0
}

// newForm returns the terms of a form, and lowers r's limits so that it cannot
// overflow. The unit tends to be small and to have a large coefficient, so its
// term has a limit of its own. It and the sum of the rest each get half the range.
func (r *region) newForm(coefficients geometry.Vector) form {
	var f form
	var others num.Int
	for input, coefficient := range coefficients {
		if coefficient.Sign() == 0 {
			continue
		}
		small, _ := coefficient.Int64() // if it does not fit, a limit becomes 0
		f = append(f, term{coefficient: small, input: uint8(input)})
		if input == 0 {
			r.maxUnit = min(r.maxUnit, greatestFactor(coefficient.Abs()))
		} else {
			others = others.Add(coefficient.Abs())
			r.maxMagnitude = min(r.maxMagnitude, uint64(greatestFactor(others)))
		}
	}
	return slices.Clone(f)
}

// greatestFactor returns the greatest number whose product with x, which must be
// positive, is within half the range of an int64.
func greatestFactor(x num.Int) int64 {
	factor, _ := num.New(math.MaxInt64 / 2).Quo(x).Int64()
	return factor
}

// dropGuards drops the guards of r that are among the passed ones. The same inputs
// passed both, so equal forms have equal signs. It must come before r is in a tree.
func (r *region) dropGuards(passed []guard) {
	for i := range passed {
		for j := range r.guards {
			if slices.Equal(r.guards[j].form, passed[i].form) {
				r.guards = slices.Delete(r.guards, j, j+1)
				break
			}
		}
	}
}

// bytes estimates the memory that r holds.
func (r *region) bytes() int {
	terms := 0
	for i := range r.guards {
		terms += cap(r.guards[i].form)
	}
	for _, f := range r.registers {
		terms += cap(f)
	}
	return int(unsafe.Sizeof(*r)) +
		cap(r.guards)*int(unsafe.Sizeof(guard{})) +
		cap(r.registers)*int(unsafe.Sizeof(form{})) +
		terms*int(unsafe.Sizeof(term{}))
}
