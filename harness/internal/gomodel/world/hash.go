package world

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// initialRandom is what packages take for randomness while they are initialised, on the main goroutine.
var initialRandom mix.Rand

// Random returns a random number for any goroutine, which a replay repeats if it can matter to one.
// What names the draw, if the execution is to say that it held it fixed.
func Random(what string) uint64 {
	value, modelled := Draw(what)
	if !modelled {
		return rand.Uint64()
	}
	return value
}

// Draw is [Random], but reports false where the real generator should be asked.
func Draw(what string) (value uint64, modelled bool) {
	if g := Current(); g != nil {
		if what != "" {
			g.HoldFixed(what)
		}
		return g.Random(), true
	}
	if Preparing() {
		return initialRandom.Uint64(), true
	}
	return 0, false
}

// HashBytes is a hash that, unlike the runtime's, is the same in every process.
func HashBytes(seed uint64, data []byte) uint64 {
	return mix.Hash(seed, mix.String(unsafe.String(unsafe.SliceData(data), len(data))))
}

// Hash is [HashBytes] for a comparable value. Equal values have equal hashes.
func Hash(seed uint64, v reflect.Value) uint64 {
	return hash(seed, v, func(address unsafe.Pointer) uint64 { return uint64(uintptr(address)) })
}

func hash(h uint64, v reflect.Value, ofAddress func(unsafe.Pointer) uint64) uint64 {
	switch kind := v.Kind(); {
	case !v.IsValid():
		return mix.Hash(h, 0)
	case v.CanInt():
		return mix.Hash(h, uint64(v.Int()))
	case v.CanUint():
		return mix.Hash(h, v.Uint())
	case v.CanFloat():
		return mix.Hash(h, math.Float64bits(v.Float()+0)) // the sum turns -0 into 0
	case v.CanComplex():
		return mix.Hash(mix.Hash(h, math.Float64bits(real(v.Complex())+0)), math.Float64bits(imag(v.Complex())+0))
	case kind == reflect.Bool:
		return mix.Hash(h, mix.Bool(v.Bool()))
	case kind == reflect.String:
		return mix.Hash(h, mix.String(v.String()))
	case kind == reflect.Interface:
		if !v.IsNil() {
			h = mix.Hash(h, mix.String(v.Elem().Type().String()))
		}
		return hash(h, v.Elem(), ofAddress)
	case kind == reflect.Array:
		for i := range v.Len() {
			h = hash(h, v.Index(i), ofAddress)
		}
		return h
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "_" {
				h = hash(h, v.Field(i), ofAddress)
			}
		}
		return h
	case kind == reflect.Pointer || kind == reflect.UnsafePointer || kind == reflect.Chan:
		return mix.Hash(h, ofAddress(v.UnsafePointer()))
	default:
		panic("runtime error: hash of unhashable type " + v.Type().String())
	}
}

// ordinal stands for an address by the order in which the execution met it.
func (g *G) ordinal(address unsafe.Pointer) uint64 {
	w := g.world
	if w.ordinals[address] == 0 {
		w.ordinals[address] = uint64(len(w.ordinals) + 1)
	}
	return w.ordinals[address]
}

// Meet comes before a key is put in a map, so that keys with pointers in them can be ordered later.
func Meet[K comparable](g *G, key K) {
	switch reflect.TypeFor[K]().Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Interface, reflect.Struct, reflect.Array:
		boxed := key
		hash(0, reflect.ValueOf(&boxed).Elem(), g.ordinal)
	default:
	}
}

// Rank returns the place of a key in a random order that the salt decides.
func Rank[K comparable](g *G, salt uint64, key *K) uint64 {
	return hash(salt, reflect.ValueOf(key).Elem(), g.ordinal)
}

// Shuffle puts the entries of a map in the order of their keys' ranks.
func Shuffle[E any, K comparable](g *G, salt uint64, entries []E, key func(*E) *K) {
	type ranked struct {
		rank  uint64
		entry E
	}
	order := make([]ranked, len(entries))
	for i := range entries {
		order[i] = ranked{Rank(g, salt, key(&entries[i])), entries[i]}
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	for i := range order {
		entries[i] = order[i].entry
	}
}
