package states

import (
	"bytes"
	"encoding/binary"
	"sort"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// shards is how many tables share the states. It is fixed, so that their order does not depend on the workers.
const shards = 8

// id is a state's index in its shard, and then the shard.
type id uint32

func idOf(shard, index int) id { return id(index*shards + shard) }

// graph is the states that have been reached, each with the state from which it first was.
type graph struct {
	shards [shards]shard
	// extra is the memory that the search for cycles has taken.
	extra int
}

type shard struct {
	keys    []byte
	ends    []uint32 // of each state's key
	parents []id
	// slots is a hash table. Each holds a state's hash, and then one more than its index.
	slots []uint64
	// expanded counts the states whose successors have been added, and levels where each depth begins.
	expanded int
	levels   []int
	_        [64]byte // keeps two workers off one cache line
}

// mostBytes keeps the offsets of keys, and the numbers of states, within 32 bits.
const mostBytes = 16 << 30

func hashOf(key []byte) (shard int, hash uint32) {
	h := uint64(len(key))
	for ; len(key) >= 8; key = key[8:] {
		h = mix.Hash(h, binary.LittleEndian.Uint64(key))
	}
	var rest uint64
	for _, b := range key {
		rest = rest<<8 | uint64(b)
	}
	h = mix.Hash(mix.Hash(h, rest), 0)
	return int(h % shards), uint32(h >> 32)
}

func (s *shard) key(index int) []byte {
	if index == 0 {
		return s.keys[:s.ends[0]]
	}
	return s.keys[s.ends[index-1]:s.ends[index]]
}

// find returns the slot that holds the key, or the empty one where it belongs.
func (s *shard) find(key []byte, hash uint32) *uint64 {
	mask := uint32(len(s.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := &s.slots[i]
		if *slot == 0 || uint32(*slot>>32) == hash && bytes.Equal(s.key(int(uint32(*slot))-1), key) {
			return slot
		}
	}
}

func (s *shard) add(key []byte, hash uint32, parent id) {
	if 3*len(s.ends) >= 2*len(s.slots) {
		s.grow()
	}
	if slot := s.find(key, hash); *slot == 0 {
		s.keys = append(s.keys, key...)
		s.ends, s.parents = append(s.ends, uint32(len(s.keys))), append(s.parents, parent)
		*slot = uint64(hash)<<32 | uint64(len(s.ends))
	}
}

func (s *shard) grow() {
	old := s.slots
	s.slots = make([]uint64, max(64, 2*len(old)))
	mask := uint32(len(s.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			i := uint32(slot>>32) & mask
			for s.slots[i] != 0 {
				i = (i + 1) & mask
			}
			s.slots[i] = slot
		}
	}
}

func (g *graph) key(state id) []byte { return g.shards[state%shards].key(int(state / shards)) }

func (g *graph) parent(state id) id { return g.shards[state%shards].parents[state/shards] }

// depth returns the length of the shortest path to the state.
func (g *graph) depth(state id) int {
	return sort.SearchInts(g.shards[state%shards].levels, int(state/shards)+1) - 1
}

func (g *graph) isExpanded(state id) bool { return int(state/shards) < g.shards[state%shards].expanded }

// lookup returns the state with the key, if it has been reached.
func (g *graph) lookup(key []byte) (id, bool) {
	shard, hash := hashOf(key)
	if g.shards[shard].slots == nil {
		return 0, false
	}
	slot := *g.shards[shard].find(key, hash)
	return idOf(shard, int(uint32(slot))-1), slot != 0
}

// size returns how many states there are, and a number that is above all their ids.
func (g *graph) size() (states, limit int) {
	for i := range g.shards {
		states, limit = states+len(g.shards[i].ends), max(limit, shards*len(g.shards[i].ends))
	}
	return states, limit
}

func (g *graph) bytes() int {
	total := g.extra
	for i := range g.shards {
		s := &g.shards[i]
		total += cap(s.keys) + 4*cap(s.ends) + 4*cap(s.parents) + 8*len(s.slots)
	}
	return total
}
