package diagram

import (
	"encoding/binary"
	"slices"

	"github.com/interleave/interleave/properties/internal/search"
)

// cut is a set of required operations that can have been done.
type cut struct {
	// frontier is those that may come next, in the order of their calls.
	frontier []int32
	// admitted is the first operation that has been in no frontier yet.
	admitted int32
	earliest int64  // return in the frontier
	next     []*cut // by place in the frontier, once known
}

// usage is how many optional operations of each kind have been done. Of one kind, the first to be called
// is the first to be used.
type usage struct {
	counts []int32
	total  int
	next   []*usage // by kind, once known
}

// lattice makes one object of equal cuts, and of equal usages.
type lattice struct {
	ops      []Op
	optional [][]int32       // by kind
	cuts     map[string]*cut // of the next layer
	usages   map[string]*usage
	key      []byte
}

func newLattice(ops []Op) *lattice {
	l := &lattice{ops: ops, cuts: map[string]*cut{}, usages: map[string]*usage{}}
	kinds := map[int32]int{}
	for i, op := range ops {
		if op.Return != search.Never || len(op.Moves) == 0 {
			continue
		}
		kind, known := kinds[op.Kind]
		if !known || op.Kind == 0 || op.After != search.None {
			kind, l.optional = len(l.optional), append(l.optional, nil)
			kinds[op.Kind] = kind
		}
		l.optional[kind] = append(l.optional[kind], int32(i))
	}
	return l
}

func (l *lattice) keyOf(numbers []int32) []byte {
	l.key = l.key[:0]
	for _, n := range numbers {
		l.key = binary.LittleEndian.AppendUint32(l.key, uint32(n))
	}
	return l.key
}

// admit returns the cut with the frontier, and with all that nothing undone precedes.
func (l *lattice) admit(frontier []int32, admitted int32) *cut {
	earliest := int64(search.Never)
	for _, op := range frontier {
		earliest = min(earliest, l.ops[op].Return)
	}
	for ; int(admitted) < len(l.ops) && l.ops[admitted].Call <= earliest; admitted++ {
		if returns := l.ops[admitted].Return; returns != search.Never {
			frontier, earliest = append(frontier, admitted), min(earliest, returns)
		}
	}
	c := l.cuts[string(l.keyOf(frontier))]
	if c == nil {
		c = &cut{frontier, admitted, earliest, make([]*cut, len(frontier))}
		l.cuts[string(l.key)] = c
	}
	return c
}

func (l *lattice) without(c *cut, place int) *cut {
	if c.next[place] == nil {
		c.next[place] = l.admit(slices.Delete(slices.Clone(c.frontier), place, place+1), c.admitted)
	}
	return c.next[place]
}

func (l *lattice) usage(counts []int32, total int) *usage {
	u := l.usages[string(l.keyOf(counts))]
	if u == nil {
		u = &usage{counts, total, make([]*usage, len(counts))}
		l.usages[string(l.key)] = u
	}
	return u
}

func (l *lattice) with(u *usage, kind int) *usage {
	if u.next[kind] == nil {
		counts := slices.Clone(u.counts)
		counts[kind]++
		u.next[kind] = l.usage(counts, u.total+1)
	}
	return u.next[kind]
}

// ready reports whether the operation waits for none of the frontier.
func (l *lattice) ready(c *cut, op int32) bool {
	after := l.ops[op].After
	if after == search.None {
		return true
	}
	_, waits := slices.BinarySearch(c.frontier, after)
	return !waits
}

// worthTrying is false if an operation of the same kind returns sooner.
func (l *lattice) worthTrying(c *cut, op int32) bool {
	own := &l.ops[op]
	return own.Kind == 0 || !slices.ContainsFunc(c.frontier, func(other int32) bool {
		return l.ops[other].Kind == own.Kind && (l.ops[other].Return < own.Return || l.ops[other].Return == own.Return && other < op)
	})
}
