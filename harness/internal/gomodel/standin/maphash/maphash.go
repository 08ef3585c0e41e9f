// Package maphash stands in for hash/maphash in instrumented code. Its seeds come from the workload, and its
// hashes are the same in every process.
package maphash

import (
	"encoding/binary"
	"hash"
	"reflect"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Seed is [hash/maphash.Seed].
type Seed struct{ s uint64 }

// MakeSeed is [hash/maphash.MakeSeed].
func MakeSeed() Seed { return Seed{world.Random(world.HashSeeds) | 1} }

func (seed Seed) checked() uint64 {
	if seed.s == 0 {
		panic("maphash: use of uninitialized Seed")
	}
	return seed.s
}

func extend[T string | []byte](h uint64, data T) uint64 {
	for i := range len(data) {
		h = mix.Hash(h, uint64(data[i]))
	}
	return h
}

// Bytes is [hash/maphash.Bytes].
func Bytes(seed Seed, b []byte) uint64 { return extend(seed.checked(), b) }

// String is [hash/maphash.String].
func String(seed Seed, s string) uint64 { return extend(seed.checked(), s) }

// Comparable is [hash/maphash.Comparable].
func Comparable[T comparable](seed Seed, v T) uint64 {
	return world.Hash(seed.checked(), reflect.ValueOf(&v).Elem())
}

// WriteComparable is [hash/maphash.WriteComparable].
func WriteComparable[T comparable](h *Hash, v T) {
	h.state = world.Hash(h.Sum64(), reflect.ValueOf(&v).Elem())
}

// Hash is [hash/maphash.Hash].
type Hash struct {
	_     [0]func()
	seed  Seed
	state uint64
	_     [128]byte // the original's buffer
	_     int
}

// Seed is [hash/maphash.Hash.Seed].
func (h *Hash) Seed() Seed {
	if h.seed.s == 0 {
		h.SetSeed(MakeSeed())
	}
	return h.seed
}

// SetSeed is [hash/maphash.Hash.SetSeed].
func (h *Hash) SetSeed(seed Seed) { h.seed, h.state = seed, seed.checked() }

// Reset is [hash/maphash.Hash.Reset].
func (h *Hash) Reset() { h.SetSeed(h.Seed()) }

// Sum64 is [hash/maphash.Hash.Sum64].
func (h *Hash) Sum64() uint64 {
	h.Seed()
	return h.state
}

// Write is [hash/maphash.Hash.Write].
func (h *Hash) Write(b []byte) (int, error) {
	h.state = extend(h.Sum64(), b)
	return len(b), nil
}

// WriteString is [hash/maphash.Hash.WriteString].
func (h *Hash) WriteString(s string) (int, error) {
	h.state = extend(h.Sum64(), s)
	return len(s), nil
}

// WriteByte is [hash/maphash.Hash.WriteByte].
func (h *Hash) WriteByte(b byte) error {
	h.state = extend(h.Sum64(), []byte{b})
	return nil
}

// Sum is [hash/maphash.Hash.Sum].
func (h *Hash) Sum(b []byte) []byte { return binary.LittleEndian.AppendUint64(b, h.Sum64()) }

// Size is [hash/maphash.Hash.Size].
func (*Hash) Size() int { return 8 }

// BlockSize is [hash/maphash.Hash.BlockSize].
func (*Hash) BlockSize() int { return 128 }

// Clone is [hash/maphash.Hash.Clone].
func (h *Hash) Clone() (hash.Cloner, error) {
	h.Seed()
	return new(*h), nil
}
