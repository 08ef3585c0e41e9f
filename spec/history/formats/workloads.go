package formats

import (
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

const readAll = "ReadAll"

// extraOperation returns an operation that Jepsen's workloads have and the specification lacks, or nil.
func (b *builder) extraOperation(name string) *spec.Operation {
	switch {
	case b.spec.Origin() == spec.Set && has([]string{"read", "readall", "members", "finalread"}, name):
		b.spec = b.spec.WithReadAll()
		return b.spec.Operation(readAll)
	case name == "drain" && b.removal() != nil:
		return drain
	default:
		return nil
	}
}

// bindList reads the result of an operation that returns many items.
func bindList(def *operation, op *history.Op) {
	if op.Result.IsNull() {
		op.Result = history.List()
	} else if def.Name == readAll && op.Result.Len() > 1 {
		op.Result = history.List(slices.SortedFunc(slices.Values(op.Result.Items()), history.Value.Compare)...)
	}
}

// validateTxn refuses what is no transaction of a multi-register.
func validateTxn(op *history.Op) {
	for _, part := range op.Arg.Items() {
		if !has([]string{"r", "read", "w", "write", "append"}, part.At(0).Text()) {
			fail(op.Line, "a transaction has the parts r, w and append, and this one has %s", quote(part.String()))
		}
	}
}

// readEchoes decides what the operations whose ok repeats their argument returned.
func (b *builder) readEchoes() {
	switch b.spec.Origin() {
	case spec.Counter:
		b.readCounterEchoes()
	case spec.Set:
		b.readSetEchoes()
	}
}

// readCounterEchoes takes adds that all return their arguments for Jepsen's, which return nothing. They could
// also be those of a counter that loses every update; but then a read shows it, if there is one.
func (b *builder) readCounterEchoes() {
	var adds []*history.Op
	reads := false
	for i := range b.ops {
		switch op := &b.ops[i]; {
		case op.Return >= didNotHappen:
		case op.Name == "Read":
			reads = true
		case op.Unchecked:
			b.ignored.line("the missing result of an add", op.EndLine)
		case op.Name == "Add" && op.Result != op.Arg && b.readings.Echoes != ignore:
			return
		case op.Name == "Add":
			adds = append(adds, op)
		}
	}
	switch {
	case adds == nil:
		return
	case b.readings.Echoes == "result", b.readings.Echoes == "" && !reads:
		b.note("Every add returns its own argument, which was taken for the counter's new value. If it only repeats the " +
			"argument, as in Jepsen, add --echoes ignore.")
		return
	}
	for _, add := range adds {
		add.Unchecked = add.Result == add.Arg
	}
	if slices.ContainsFunc(adds, func(add *history.Op) bool { return add.Unchecked }) {
		b.note("Adds that return their own argument, as Jepsen writes them, were taken to have no result, so only reads were " +
			"checked for them. If they return the counter's new value, add --echoes result.")
	}
}

// readSetEchoes leaves an ok as true, unless it cannot be: a key that nothing removes is added twice.
func (b *builder) readSetEchoes() {
	if len(b.echoed) == 0 || b.readings.Echoes == "result" {
		return
	}
	type member struct {
		object string
		key    history.Value
	}
	adds, removed := map[member]int{}, map[member]bool{}
	for i := range b.ops {
		if op := &b.ops[i]; op.Name == "Add" && op.Return != didNotHappen && op.Result != history.Bool(false) {
			adds[member{op.Object, op.Arg}]++
		} else if op.Name == "Remove" {
			removed[member{op.Object, op.Arg}] = true
		}
	}
	unchecked := false
	for _, i := range b.echoed {
		op := &b.ops[i]
		m := member{op.Object, op.Arg}
		op.Unchecked = b.readings.Echoes == ignore || adds[m] > 1 && !removed[m]
		unchecked = unchecked || op.Unchecked
	}
	if unchecked {
		b.note("Where an ok only repeats the key, the add or the remove was not taken to have changed the set. If it did, add --echoes result.")
	} else if len(removed) > 0 {
		b.Hints = append(b.Hints, "An ok that only repeats the key was read as true: the add or the remove changed the set. "+
			"If it need not have, add --echoes ignore.")
	}
}

// dropNilReads forgets what the reads of nil returned, as Knossos does.
func (b *builder) dropNilReads() {
	count := 0
	for i := range b.ops {
		switch op := &b.ops[i]; {
		case op.Return >= didNotHappen:
		case b.isRegister() && op.Name == "Read" && op.Result.IsNull():
			op.Return = history.Never
			count++
		case b.spec.Origin() == spec.MultiRegister && op.Arg.Len() == op.Result.Len():
			asked, got := op.Arg.Items(), op.Result.Items()
			for k := len(got) - 1; k >= 0; k-- {
				if verb := got[k].At(0).Text(); (verb == "r" || verb == "read") && got[k].At(2).IsNull() {
					asked, got = slices.Delete(asked, k, k+1), slices.Delete(got, k, k+1)
					count++
				}
			}
			op.Arg, op.Result = history.List(asked...), history.List(got...)
		}
	}
	if count > 0 {
		b.note("Reads of nil, of which there are %d, were taken to match anything, as --nil-reads asks and Knossos does.", count)
	}
}
