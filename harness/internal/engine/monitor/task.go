package monitor

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// oneShot is the memory of a one-shot task: each process's input and output.
type oneShot struct {
	*tables
	calls []participant // by process
}

type participant struct {
	began, done   bool
	input, output int32
}

func (t *oneShot) after(e event) memory {
	next := &oneShot{t.tables, slices.Clone(t.calls)}
	if own := &next.calls[e.process]; e.kind == calls {
		own.began, own.input = true, t.value(e.value)
	} else {
		own.done, own.output = true, t.value(e.value)
	}
	return next
}

// isBroken reports whether a condition is, if the pending calls never return.
func (t *oneShot) isBroken() bool {
	h, pending := t.history()
	if t.Unjudged || len(pending) > t.Crashes {
		return false
	}
	broken, _ := t.Spec.CheckTask(h)
	return broken != ""
}

// history returns a history with these inputs and outputs, and the indexes of its pending calls.
func (t *oneShot) history() (h *history.History, pending []int) {
	h = &history.History{N: t.N, Ops: make([]history.Op, 0, len(t.calls))}
	for p, call := range t.calls {
		if !call.began {
			continue
		}
		op := history.Op{Process: t.Processes[p], Name: t.Spec.Operations()[0].Name, Arg: t.values[call.input], Return: history.Never}
		if call.done {
			op.Result, op.Return = t.values[call.output], 1
		} else {
			pending = append(pending, len(h.Ops))
		}
		h.Ops = append(h.Ops, op)
	}
	return h, pending
}

func (t *oneShot) excuses(waiting Set) bool {
	h, pending := t.history()
	return !slices.ContainsFunc(pending, func(i int) bool {
		return waiting.Has(slices.Index(t.Processes, h.Ops[i].Process)) && !t.Spec.TaskWaits(h, i)
	})
}

func (t *oneShot) appendKey(key []byte) []byte {
	for _, call := range t.calls {
		key = appendNumbers(key, int32(bit(call.began)+bit(call.done)), call.input, call.output)
	}
	return key
}

// barrier is the memory of the one task that has rounds.
type barrier struct {
	*tables
	// lead holds how many more calls each process has made than the one that has made the fewest.
	lead []int
}

func (b *barrier) after(e event) memory {
	if e.kind != calls {
		if b.lead[e.process] > 0 && !b.Unjudged {
			return nil
		}
		return b
	}
	next := &barrier{b.tables, slices.Clone(b.lead)}
	next.lead[e.process]++
	if len(b.lead) == b.N && slices.Min(next.lead) > 0 {
		for p := range next.lead {
			next.lead[p]--
		}
	}
	return next
}

func (b *barrier) excuses(waiting Set) bool {
	for p, lead := range b.lead {
		if waiting.Has(p) && lead == 0 {
			return false
		}
	}
	return true
}

func (b *barrier) appendKey(key []byte) []byte { return appendNumbers(key, b.lead...) }
