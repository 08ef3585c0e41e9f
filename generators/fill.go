package generators

import (
	"math/bits"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// fill draws calls that put many items in the object, and makes the workload's other calls use keys
// from among and just beyond them.
func (d *drawer) fill(process int) []Call {
	ops := slices.DeleteFunc(callable(d.spec, process), func(op *spec.Operation) bool { return !op.Fills })
	if len(ops) == 0 {
		return nil
	}
	op := ops[d.below(len(ops))]
	// Objects grow at a power of two, or at three quarters of one.
	count := 2 << d.below(bits.Len(uint(d.shape.Fill)))
	switch d.below(3) {
	case 0:
		count -= d.below(3)
	case 1:
		count = count*3/4 - d.below(3)
	default:
		count -= d.below(count / 2)
	}
	count = max(1, min(count, d.shape.Fill))
	stride := [...]int{1, 1, 1, 8, 64, 1024}[d.below(6)] // keys that are far apart collide in a plain table
	calls := make([]Call, count)
	for i := range calls {
		calls[i] = Call{Process: process, Op: op.Name, Arg: withKey(op.Domain, i*stride)}
	}
	d.keys = []int{count * stride, (count + 1) * stride, d.below(count) * stride, d.below(count) * stride}
	if d.oneIn(3) {
		calls = append(calls, d.drain(process, count, stride)...)
	}
	return calls
}

// drain draws calls that take most of the items out again, so that the object shrinks or wraps round.
func (d *drawer) drain(process, count, stride int) []Call {
	ops := slices.DeleteFunc(callable(d.spec, process), func(op *spec.Operation) bool { return !mayRemove(op) })
	if len(ops) == 0 {
		return nil
	}
	op, calls := ops[d.below(len(ops))], make([]Call, max(0, count-d.below(4)))
	for i := range calls {
		calls[i] = Call{Process: process, Op: op.Name, Arg: withKey(op.Domain, i*stride)}
	}
	d.keys[2], d.keys[3] = (count-1)*stride, max(0, count-2)*stride
	return calls
}

// churn draws a long run of calls, none concurrent, in which the object grows while it is in use, and then
// shrinks. That finds faults of wrapping round and of resizing, at the price of one execution.
func (d *drawer) churn(processes []int) (calls []Call) {
	const shortest, longestWithoutFill, favoured = 6, 24, 3
	length := shortest + d.below(1+d.below(max(longestWithoutFill, d.shape.Fill)))
	for key := range length / 2 {
		d.keys = append(d.keys, key)
	}
	others := len(slices.DeleteFunc(slices.Clone(d.spec.Operations()), func(op *spec.Operation) bool { return op.Fills }))
	fills := len(d.spec.Operations()) - others
	for _, growing := range []bool{true, false} {
		for _, op := range d.spec.Operations() {
			// The two kinds get their shares, however many operations each has.
			d.weights[op] = max(1, fills)
			if op.Fills {
				d.weights[op] = max(1, others)
			}
			if op.Fills == growing {
				d.weights[op] *= favoured
			}
		}
		calls = append(calls, d.sequential(processes, length/2)...)
	}
	return calls
}

// mayRemove reports whether the operation changes the object, and is given no more than a key.
func mayRemove(op *spec.Operation) bool {
	return !op.Fills && !op.ReadOnly && (op.Domain.Open || !op.HasArg() && op.HasResult())
}

// inspect draws calls that look at what the concurrent ones have left: at each of their keys, or else at as
// many items as they may have added. A lost update shows in no other way.
func (d *drawer) inspect(process int, w *Workload) (calls []Call) {
	var keys []int
	added := 1
	for _, c := range slices.Concat(w.Processes...) {
		op := d.spec.Operation(c.Op)
		if key, ok := op.Key(c.Arg); ok && key.Kind() == history.KindInt && !op.ReadOnly && !slices.Contains(keys, key.Int()) {
			keys = append(keys, key.Int())
		}
		if op.Fills {
			added++
		}
	}
	ops := slices.DeleteFunc(callable(d.spec, process), func(op *spec.Operation) bool {
		return !op.HasResult() || op.Waits || op.Fills && len(keys) == 0
	})
	for range min(len(ops), 1+d.below(2)) {
		i := d.below(len(ops))
		op := ops[i]
		ops = slices.Delete(ops, i, i+1)
		switch _, keyed := op.Key(op.Domain.Simplest()); {
		case keyed:
			for _, key := range keys {
				calls = append(calls, Call{Process: process, Op: op.Name, Arg: withKey(op.Domain, key)})
			}
		case mayRemove(op):
			calls = append(calls, slices.Repeat([]Call{d.call(process, op)}, added)...)
		default:
			calls = append(calls, d.call(process, op))
		}
	}
	return calls
}

func withKey(domain spec.Domain, key int) history.Value {
	if domain.Open {
		return history.Int(key)
	}
	if domain.Parts == nil {
		return domain.Simplest()
	}
	items := make([]history.Value, len(domain.Parts))
	for i, part := range domain.Parts {
		items[i] = withKey(part, key)
	}
	return history.List(items...)
}
