package monitor

import (
	"hash/maphash"
	"math/bits"
)

// newHasher returns the hash of the map of streams. The map's own follows a
// pointer inside an interface key, and is slower on the commonest keys.
func newHasher[K comparable]() func(key K, seed uint64) uint64 {
	own := maphash.MakeSeed()
	hashString := func(key string, _ uint64) uint64 { return maphash.String(own, key) }
	for _, special := range []any{hashString, hashInteger[uint64], hashInteger[int64], hashInteger[int]} {
		if hash, ok := special.(func(K, uint64) uint64); ok {
			return hash
		}
	}
	return func(key K, _ uint64) uint64 { return maphash.Comparable(own, key) }
}

// hashInteger is two folded multiplications. The map picks the seed at random.
func hashInteger[K uint64 | int64 | int](key K, seed uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	hi, lo := bits.Mul64(uint64(key)^seed, odd)
	hi, lo = bits.Mul64(hi^lo^seed, odd)
	return hi ^ lo
}
