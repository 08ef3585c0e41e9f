package decide

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// lazyQueue is a model of a queue that puts off choosing the order of overlapping enqueues until
// their items come to the front. A search that chooses at once learns of a wrong choice only then,
// and must undo every choice in between.
//
// A state is the enqueues whose items are in the queue, in runs that fences keep apart. Within a run
// they are sorted by return, and may leave in any order that real time allows.
type lazyQueue struct {
	steps []plan.Step
	items []history.Value // by step, and then those that the queue starts with
}

const fence = -1

func newLazyQueue(steps []plan.Step, initial []history.Value) (*lazyQueue, []int32) {
	m := &lazyQueue{steps: steps, items: make([]history.Value, len(steps))}
	for i := range steps {
		m.items[i] = steps[i].Op.Arg
	}
	var state []int32
	for _, v := range initial {
		state, m.items = append(state, int32(len(m.items)), fence), append(m.items, v)
	}
	return m, state
}

func (m *lazyQueue) Next(into [][]int32, queue []int32, i int32) [][]int32 {
	switch s := &m.steps[i]; {
	case !plan.WellFormed(s):
	case s.Def.Fills:
		at := len(queue)
		for at > 0 && queue[at-1] != fence && cmp.Or(cmp.Compare(m.steps[queue[at-1]].Return, s.Return), int(queue[at-1]-i)) > 0 {
			at--
		}
		into = append(into, slices.Concat(queue[:at], []int32{i}, queue[at:]))
	case s.Def.ReadOnly && s.AnyResult:
		into = append(into, queue)
	case s.Def.Name == "Len":
		into = m.count(into, queue, s)
	case len(queue) > 0:
		into = m.front(into, queue, s)
	case s.Def.Optional && (s.AnyResult || s.Op.Result.IsNull()):
		into = append(into, queue)
	}
	if m.steps[i].Skippable {
		into = append(into, queue)
	}
	return into
}

// count ends the last run: the items that were counted are ahead of all that come later.
func (*lazyQueue) count(into [][]int32, queue []int32, s *plan.Step) [][]int32 {
	length := 0
	for _, item := range queue {
		if item != fence {
			length++
		}
	}
	switch {
	case s.Op.Result != history.Int(length):
		return into
	case length == 0 || queue[len(queue)-1] == fence:
		return append(into, queue)
	default:
		return append(into, append(slices.Clip(queue), fence))
	}
}

// front removes, or pins at the front, an item that nothing must be ahead of. Of several that are
// equal, the one whose enqueue returned first is most in the way of others.
func (m *lazyQueue) front(into [][]int32, queue []int32, s *plan.Step) [][]int32 {
	for at, item := range queue {
		if item == fence {
			break
		}
		if at > 0 && m.steps[item].Call > m.steps[queue[0]].Return || !s.AnyResult && m.items[item] != s.Op.Result {
			continue
		}
		rest := queue[1:]
		if at > 0 {
			rest = slices.Concat(queue[:at], queue[at+1:])
		} else if len(rest) > 0 && rest[0] == fence {
			rest = rest[1:]
		}
		if s.Def.ReadOnly {
			rest = slices.Concat([]int32{item, fence}, rest)
		}
		into = append(into, rest)
		if !s.AnyResult {
			break
		}
	}
	return into
}

func (*lazyQueue) Equal(a, b []int32) bool { return slices.Equal(a, b) }

func (*lazyQueue) Hash(queue []int32) (h uint64) {
	for _, item := range queue {
		h = h*0x9e3779b97f4a7c15 + uint64(item)
	}
	return h
}
