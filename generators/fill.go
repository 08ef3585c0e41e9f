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
