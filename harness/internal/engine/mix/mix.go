// Package mix has the hash and the random numbers of the search. Both are fixed here, so that a seed
// means the same on every machine and with every Go release.
package mix

import "math/bits"

// Hash folds x into the running hash h.
func Hash(h, x uint64) uint64 {
	high, low := bits.Mul64(h^0x2545f4914f6cdd1d, x^0xd6e8feb86659fd93)
	return high ^ low
}

// String returns a hash of s.
func String(s string) uint64 {
	h := uint64(len(s))
	for i := range len(s) {
		h = Hash(h, uint64(s[i]))
	}
	return h
}

// Bool returns 1 for true and 0 for false.
func Bool(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Rand is a stream of random numbers. Its value is its seed.
type Rand uint64

// Uint64 returns the next number.
func (r *Rand) Uint64() uint64 {
	*r += 0x9e3779b97f4a7c15
	return Hash(uint64(*r), uint64(*r))
}

// Intn returns a number from 0 to n-1.
func (r *Rand) Intn(n int) int {
	high, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(high)
}

// OneIn reports true once in n calls.
func (r *Rand) OneIn(n int) bool { return r.Intn(n) == 0 }

// Skewed returns a number from 0 to n-1, with each order of magnitude about equally likely.
func (r *Rand) Skewed(n int) int { return r.Intn(min(n, 2<<r.Intn(bits.Len(uint(n))))) }
