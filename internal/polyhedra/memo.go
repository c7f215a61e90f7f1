package polyhedra

// byMove remembers a result for each move that has been applied to one set or
// cone. Keeping it there, and not in one map for the whole Space, puts it next
// to memory that the caller has just used. Entries are in order of move.
type byMove[T any] []moveResult[T]

type moveResult[T any] struct {
	move   uint32
	result T
}

func (b byMove[T]) find(move uint32) (at int, found bool) {
	lo, hi := 0, len(b)
	for lo < hi {
		mid := int(uint(lo+hi) / 2)
		if b[mid].move < move {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo, lo < len(b) && b[lo].move == move
}
