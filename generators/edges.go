package generators

import (
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Edges is where an implementation may behave otherwise than it does for a few small, positive items.
type Edges struct {
	// Sizes holds numbers of items or of calls, such as its capacities.
	Sizes []int
	// Values holds what some workloads pass in place of [spec.Values], the most telling first, and Keys what
	// they pass in place of [spec.Keys].
	Values, Keys []int
}

// edge draws one of the sizes, or 0 for none. Large ones cost more, and so come less often.
func (d *drawer) edge() int {
	const odds, cheap = 6, 1024
	edges := d.shape.Edges
	if edges == nil || len(edges.Sizes) == 0 || d.spec.IsTransactional() || !d.oneIn(odds) {
		return 0
	}
	if size := edges.Sizes[d.below(len(edges.Sizes))]; d.below(size) < cheap {
		return size
	}
	return 0
}

// pair draws an operation that changes the object, and one that undoes it. Either may be nil.
func (d *drawer) pair(process int) (do, undo *spec.Operation) {
	ops := callable(d.spec, process)
	pick := func(fits func(*spec.Operation) bool) *spec.Operation {
		fitting := slices.DeleteFunc(slices.Clone(ops), func(op *spec.Operation) bool { return !fits(op) })
		if len(fitting) == 0 {
			return nil
		}
		return fitting[d.below(len(fitting))]
	}
	if acquire := pick(func(op *spec.Operation) bool { return op.Acquires }); acquire != nil {
		return acquire, pick(func(op *spec.Operation) bool { return op == d.spec.ReleaseOf(acquire) })
	}
	if fill := pick(func(op *spec.Operation) bool { return op.Fills }); fill != nil {
		return fill, pick(mayRemove)
	}
	return pick(func(op *spec.Operation) bool { return !op.ReadOnly && !op.Waits }), nil
}

// rounds returns calls of the operations that are not nil, in turn, for each key from 0 up.
func rounds(process, n int, ops ...*spec.Operation) (calls []Call) {
	for key := range n {
		for _, op := range ops {
			if op != nil {
				calls = append(calls, Call{Process: process, Op: op.Name, Arg: withKey(op.Domain, key)})
			}
		}
	}
	return calls
}

// overflow draws calls, none concurrent, that go just past the size and then look at all that is left.
func (d *drawer) overflow(process, size int) []Call {
	const beyond = 2
	do, undo := d.pair(process)
	calls := rounds(process, size+beyond, do)
	if undo != nil && d.oneIn(3) {
		calls = rounds(process, size+beyond, do, undo)
	}
	for _, op := range callable(d.spec, process) {
		if op.ReadOnly && !op.Waits {
			calls = append(calls, rounds(process, 1, op)...)
		}
		if op.ReadOnly && op.Domain.Open {
			calls = append(calls, rounds(process, size+beyond, op)...)
		}
	}
	return append(calls, rounds(process, size+beyond, undo)...)
}

// approach draws calls that stop just short of the size, in items held or in items that have passed through,
// and calls that take out what they have left.
func (d *drawer) approach(process, size int) (calls, unload []Call) {
	const slack, mostUnloaded = 4, 64
	do, undo := d.pair(process)
	count := max(1, size-[...]int{1, 1, 1, 1, 2, 2, 3, 0}[d.below(8)])
	d.keys = []int{count, count + 1, count - 1, d.below(count)}
	switch {
	case do != nil && do.Acquires && undo == nil:
		return nil, nil
	case undo != nil && (do.Acquires || d.oneIn(2)):
		return rounds(process, count, do, undo), nil
	case undo != nil && !undo.Waits && (count <= mostUnloaded || d.oneIn(2)):
		return rounds(process, count, do), rounds(process, count+slack, undo)
	default:
		return rounds(process, count, do), nil
	}
}

// tail draws, at times, many calls to follow the concurrent ones, since damage may show only later. They empty the
// object, and then use it.
func (d *drawer) tail(process int, w *Workload) (calls []Call) {
	const odds, fewCalls, shortest = 6, 24, 8
	if d.shape.Edges == nil || d.spec.IsTransactional() || w.Operations() > fewCalls || !d.oneIn(odds) {
		return nil
	}
	do, undo := d.pair(process)
	if undo != nil && undo.Waits {
		return nil
	}
	for c := range w.Calls() {
		op := d.spec.Operation(c.Op)
		if key, keyed := op.Key(c.Arg); op.Fills && undo != nil && (!keyed || key.Kind() == history.KindInt) {
			call := Call{Process: process, Op: undo.Name, Arg: withKey(undo.Domain, key.Int())}
			if !keyed || !slices.ContainsFunc(calls, func(other Call) bool { return sameCall(call, other) }) {
				calls = append(calls, call)
			}
		}
	}
	n := shortest + d.below(shortest)
	if d.oneIn(2) {
		calls = append(calls, rounds(process, n, do, undo)...)
	} else {
		calls = slices.Concat(calls, rounds(process, n, do), rounds(process, n, undo))
	}
	return append(calls, d.inspect(process, w)...)
}

// useEdgeValues puts, at times, unusual values in place of some, or unusual keys in place of the first ones.
func (d *drawer) useEdgeValues(w *Workload) {
	const odds, fewPlaces = 8, 3
	edges := d.shape.Edges
	if edges == nil || len(edges.Values) == 0 || !d.oneIn(odds) {
		return
	}
	rarity, firstKey := max(2, w.Operations()/fewPlaces), -1
	if len(edges.Keys) > 0 && d.oneIn(2) {
		firstKey = d.below(len(edges.Keys))
	}
	w.MapArguments(d.spec, func(domain spec.Domain, v history.Value) history.Value {
		switch {
		case domain.Repeats && d.oneIn(rarity):
			return history.Int(edges.Values[d.below(len(edges.Values))])
		case domain.Open && firstKey >= 0 && v.Int() < min(2, len(edges.Keys)):
			return history.Int(edges.Keys[(firstKey+v.Int())%len(edges.Keys)])
		default:
			return v
		}
	})
}
