package locals

import (
	"slices"
	"sync"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/spec/history"
)

// Stacks reports whether stacks can be read in this program. It tries loops that count their rounds.
var Stacks = sync.OnceValue(func() bool {
	return current() != nil && !hidesRounds(countOnStack) && !hidesRounds(countByDeferring)
})

// trial is a loop whose rounds are compared.
type trial struct {
	stack Stack
	keys  []string
	round int
}

// hidesRounds reports whether two rounds of the loop have one key.
func hidesRounds(loop bind.Func) bool {
	t := new(trial)
	Wipe()
	t.stack.Call(loop, t, history.Null())
	return len(slices.Compact(slices.Clone(t.keys))) < len(t.keys)
}

//go:noinline
func (t *trial) goesOn() bool {
	const rounds = 5
	t.read()
	Wipe()
	return t.round < rounds
}

//go:noinline
func (t *trial) read() {
	t.keep(t.stack.Append(nil, nil))
}

//go:noinline
func (t *trial) keep(key []byte, obstacle string) {
	t.round++
	if obstacle == "" {
		t.keys = append(t.keys, string(key))
	}
}

func countOnStack(t any, _ history.Value) history.Value {
	rounds := 0
	for t.(*trial).goesOn() {
		rounds++
	}
	return history.Int(rounds)
}

func countByDeferring(t any, _ history.Value) history.Value {
	for t.(*trial).goesOn() {
		defer Wipe()
		Wipe()
	}
	return history.Null()
}
