package monitor

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// register is the memory of a regular or a safe register.
type register struct {
	*tables
	// latest holds the finished writes that no finished write came after, sorted.
	latest []finishedWrite
	calls  []access // by process
}

type finishedWrite struct {
	value int32
	// followers holds the processes whose pending writes began after this one had finished.
	followers Set
}

type access struct {
	reads, writes bool
	// values holds what is being written, or all that the read may return, sorted.
	values []int32
	// anything is set if a read of a safe register has overlapped a write.
	anything bool
}

func newRegister(t *tables) *register {
	r := &register{tables: t, calls: make([]access, len(t.Processes))}
	r.latest = []finishedWrite{{value: r.valueIn(t.Spec.Initial())}}
	return r
}

func (r *register) valueIn(state spec.State) int32 {
	return r.value(cmp.Or(r.Spec.Origin(), r.Spec).Operation("Read").Step(nil, state, 0, history.Null())[0].Result)
}

func (r *register) after(e event) memory {
	if r.Unjudged {
		return r
	}
	next := &register{r.tables, slices.Clone(r.latest), slices.Clone(r.calls)}
	own := r.calls[e.process]
	next.calls[e.process] = access{}
	switch {
	case e.kind == calls && e.op.Name == "Read":
		next.beginRead(e.process)
	case e.kind == calls && e.op.Name == "Write":
		next.beginWrite(e.process, r.valueIn(e.op.Step(nil, r.Spec.Initial(), r.Processes[e.process], e.value)[0].State))
	case own.writes:
		next.latest = slices.DeleteFunc(next.latest, func(w finishedWrite) bool { return w.followers.Has(e.process) })
		next.latest = append(next.latest, finishedWrite{value: own.values[0]})
	case !own.anything && !slices.ContainsFunc(own.values, func(v int32) bool { return e.op.Matches(e.value, r.values[v]) }):
		return nil
	}
	slices.SortFunc(next.latest, func(a, b finishedWrite) int {
		return cmp.Or(cmp.Compare(a.value, b.value), cmp.Compare(a.followers, b.followers))
	})
	next.latest = slices.Compact(next.latest)
	return next
}

func (r *register) beginRead(process int) {
	read := access{reads: true}
	for _, w := range r.latest {
		read.allow(w.value)
	}
	for _, call := range r.calls {
		if call.writes {
			r.overlap(&read, call.values[0])
		}
	}
	r.calls[process] = read
}

func (r *register) beginWrite(process int, value int32) {
	for i := range r.latest {
		r.latest[i].followers |= 1 << process
	}
	for i := range r.calls {
		if r.calls[i].reads {
			r.overlap(&r.calls[i], value)
		}
	}
	r.calls[process] = access{writes: true, values: []int32{value}}
}

func (r *register) overlap(read *access, written int32) {
	if r.Property == properties.Safe {
		read.anything, read.values = true, nil
	} else {
		read.allow(written)
	}
}

func (a *access) allow(value int32) {
	if i, found := slices.BinarySearch(a.values, value); !found {
		a.values = slices.Insert(slices.Clip(a.values), i, value)
	}
}

func (*register) excuses(Set) bool { return false }

func (r *register) appendKey(key []byte) []byte {
	for _, call := range r.calls {
		key = appendNumbers(key, bit(call.reads)|bit(call.writes)<<1|bit(call.anything)<<2, len(call.values))
		key = appendNumbers(key, call.values...)
	}
	for _, w := range r.latest {
		key = appendNumbers(key, int(w.value), int(w.followers))
	}
	return key
}
