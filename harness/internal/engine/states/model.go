package states

import (
	"encoding/binary"
	"math"

	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
)

// model is the rules of one graph.
type model struct {
	*automaton.System
	*menu
	// reduced delays the steps that only read: see [expander.overtake].
	reduced bool
	// n is how many processes there are, and most how many of them may take part.
	n, most int
	// bounds holds the most steps of each operation, by how many processes have begun.
	bounds [][]int
	// Where the parts of a vector begin, after the nodes.
	freshAt, objectsAt int
}

// vector is a state: the counters below, each process's node, perhaps how many fresh values each has used, and the
// state of each object. Objects past its end are as they were declared.
type vector []int32

const (
	monitorAt = iota
	callsAt
	failuresAt
	nodesAt
)

func newModel(s *Searcher, system *automaton.System, m *menu, reduced bool) *model {
	n := len(system.Processes)
	model := &model{System: system, menu: m, reduced: reduced, n: n, most: min(n, s.goal.Processes)}
	model.freshAt, model.objectsAt = nodesAt+n, nodesAt+n
	if m.hasFresh {
		model.objectsAt += n
	}
	for _, op := range s.Spec.Operations() {
		// Those who have not begun may yet do so, and then count as taking part.
		bounds, tightest := make([]int, model.most+1), math.MaxInt
		for k := model.most; k >= 1; k-- {
			bound, _ := s.BoundOn(op, system.N, k)
			tightest = min(tightest, bound)
			bounds[k] = tightest
		}
		model.bounds = append(model.bounds, bounds)
	}
	return model
}

func (m *model) initial() vector { return make(vector, m.objectsAt) }

func (m *model) node(v vector, p int) *automaton.Node { return m.Node(p, v[nodesAt+p]) }

// choicesAt returns the calls that a process has to choose from, if it is between calls.
func (m *model) choicesAt(v vector, p int) []choice {
	switch {
	case m.Spec.IsOneShot() && v[nodesAt+p] != 0:
		return nil
	case m.hasFresh:
		return m.choices[p][v[m.freshAt+p]]
	default:
		return m.choices[p][0]
	}
}

// affords reports whether the bound on operations leaves room for the call.
func (m *model) affords(v vector, c *choice) bool { return c.inQuota || v[callsAt] != m.others }

// pending returns the processes that are in a call.
func (m *model) pending(v vector) (processes monitor.Set) {
	for p := range m.n {
		if m.node(v, p).Call != nil {
			processes |= 1 << p
		}
	}
	return processes
}

func (m *model) pack(key []byte, v vector) []byte {
	for len(v) > m.objectsAt && v[len(v)-1] == 0 {
		v = v[:len(v)-1]
	}
	for _, x := range v {
		for ; x >= 0x80; x >>= 7 {
			key = append(key, byte(x)|0x80)
		}
		key = append(key, byte(x))
	}
	return key
}

func unpack(v vector, key []byte) vector {
	for len(key) > 0 {
		x, size := uint64(key[0]), 1
		if x >= 0x80 {
			x, size = binary.Uvarint(key)
		}
		v, key = append(v, int32(x)), key[size:]
	}
	return v
}
