package monitor

import (
	"math/bits"
	"slices"
)

// entry is something with a key to order it by.
type entry struct {
	key int64
	id  int32
}

// heap gives out the entry with the least key first. container/heap would box each one.
type heap []entry

func (h *heap) push(e entry) {
	*h = append(*h, e)
	all := *h
	for i := len(all) - 1; i > 0 && all[(i-1)/2].key > e.key; i = (i - 1) / 2 {
		all[i], all[(i-1)/2] = all[(i-1)/2], e
	}
}

func (h *heap) pop() entry {
	all, last := *h, len(*h)-1
	top := all[0]
	all[0], all = all[last], all[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && all[child+1].key < all[child].key {
			child++
		}
		if all[i].key <= all[child].key {
			break
		}
		all[i], all[child] = all[child], all[i]
	}
	*h = all
	return top
}

// sortedBy returns a copy of the ids in the order of their keys, which are not negative. Ties keep
// their order. Long lists take linear time.
func sortedBy(ids []int32, key func(id int32) int32) []int32 {
	const digit, short = 11, 1 << 9
	packed := make([]uint64, len(ids))
	for i, id := range ids {
		packed[i] = uint64(key(id))<<32 | uint64(i)
	}
	switch {
	case len(ids) < short:
		slices.Sort(packed)
	case !slices.IsSorted(packed):
		spare := make([]uint64, len(ids))
		for shift, top := 32, bits.Len64(slices.Max(packed)); shift < top; shift += digit {
			var starts [1<<digit + 1]int
			for _, p := range packed {
				starts[p>>shift%(1<<digit)+1]++
			}
			for d := range 1 << digit {
				starts[d+1] += starts[d]
			}
			for _, p := range packed {
				d := p >> shift % (1 << digit)
				spare[starts[d]] = p
				starts[d]++
			}
			packed, spare = spare, packed
		}
	}
	sorted := make([]int32, len(ids))
	for i, p := range packed {
		sorted[i] = ids[uint32(p)]
	}
	return sorted
}

// canvas tells which gaps are still blank. Each leads towards the first blank one from there on.
type canvas []int32

// newCanvas returns blank gaps from 0 to last. The last one must stay blank.
func newCanvas(last int32) canvas {
	c := make(canvas, last+1)
	for g := range c {
		c[g] = int32(g)
	}
	return c
}

// blank returns the first blank gap from g on.
func (c canvas) blank(g int32) int32 {
	for c[g] != g {
		c[g] = c[c[g]]
		g = c[g]
	}
	return g
}

// paint fills the gaps from from to to-1, and passes those that were blank to fresh, if it is set.
func (c canvas) paint(from, to int32, fresh func(g int32)) {
	for g := c.blank(from); g < to; g = c.blank(g + 1) {
		c[g] = to
		if fresh != nil {
			fresh(g)
		}
	}
}

// depths counts the covers over each gap. It is a tree over the differences between neighbours, so
// that removing a cover changes two leaves.
type depths struct {
	leaves int
	nodes  []span
}

// span holds the sum of its differences, and the least sum of any of their prefixes.
type span struct{ sum, least int32 }

func newDepths(lives []life, values []int32, last int32) *depths {
	leaves := 1 << bits.Len32(uint32(last))
	d := &depths{leaves, make([]span, 2*leaves)}
	for _, v := range values {
		d.nodes[leaves+int(lives[v].from)].sum++
		d.nodes[leaves+int(lives[v].to)].sum--
	}
	for i := leaves; i < 2*leaves; i++ {
		d.nodes[i].least = d.nodes[i].sum
	}
	for i := leaves - 1; i > 0; i-- {
		d.join(i)
	}
	return d
}

func (d *depths) join(i int) {
	left, right := d.nodes[2*i], d.nodes[2*i+1]
	d.nodes[i] = span{left.sum + right.sum, min(left.least, left.sum+right.least)}
}

func (d *depths) remove(from, to int32) {
	a, b := d.leaves+int(from), d.leaves+int(to)
	d.nodes[a] = span{d.nodes[a].sum - 1, d.nodes[a].sum - 1}
	d.nodes[b] = span{d.nodes[b].sum + 1, d.nodes[b].sum + 1}
	for a, b = a/2, b/2; a != b; a, b = a/2, b/2 {
		d.join(a)
		d.join(b)
	}
	for ; a > 0; a /= 2 {
		was := d.nodes[a]
		d.join(a)
		if d.nodes[a] == was {
			return
		}
	}
}

// before returns the number of covers over the gap before g.
func (d *depths) before(g int32) (depth int32) {
	for i := d.leaves + int(g); i > 1; i /= 2 {
		if i%2 == 1 {
			depth += d.nodes[i-1].sum
		}
	}
	return depth
}

// first returns the first gap from g on that has at most limit covers, given how many are over the
// gap before g. The last gap has none, so there is one.
func (d *depths) first(g, depth, limit int32) int32 {
	i := d.leaves + int(g)
	for depth+d.nodes[i].least > limit {
		depth += d.nodes[i].sum
		i++
		i >>= bits.TrailingZeros(uint(i))
	}
	for i < d.leaves {
		i *= 2
		if depth+d.nodes[i].least > limit {
			depth += d.nodes[i].sum
			i++
		}
	}
	return int32(i - d.leaves)
}
