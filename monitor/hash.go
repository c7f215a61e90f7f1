package monitor

import (
	"hash/maphash"
	"math/bits"
	"reflect"

	"github.com/puzpuzpuz/xsync/v3"
)

func newStreamMap[K comparable]() *xsync.MapOf[K, *stream] {
	for _, special := range []any{hashInteger[uint64], hashInteger[int64], hashInteger[int]} {
		if hash, ok := special.(func(K, uint64) uint64); ok {
			return xsync.NewMapOfWithHasher[K, *stream](hash)
		}
	}
	// The map's own hash would follow a pointer inside an interface.
	if reflect.TypeFor[K]().Kind() == reflect.Interface {
		seed := maphash.MakeSeed()
		return xsync.NewMapOfWithHasher[K, *stream](func(key K, _ uint64) uint64 { return maphash.Comparable(seed, key) })
	}
	return xsync.NewMapOf[K, *stream]()
}

// hashInteger is two folded multiplications, which is faster than the
// general hash. The map picks the seed at random.
func hashInteger[K uint64 | int64 | int](key K, seed uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	hi, lo := bits.Mul64(uint64(key)^seed, odd)
	hi, lo = bits.Mul64(hi^lo^seed, odd)
	return hi ^ lo
}
