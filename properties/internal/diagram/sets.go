package diagram

// set is a set of sequences that all have one length. It is a node of a decision diagram in which equal
// sets are one node, so that a set of many long sequences that differ here and there stays small.
type set int32

const (
	nothing set = iota // the empty set
	empty              // the set of the empty sequence
)

// branch is the sequences that begin with the value and go on as in tail, and then those of others,
// which begin with greater values.
type branch struct {
	value        int32
	tail, others set
}

type sets struct {
	branches []branch
	known    map[branch]set
	unions   map[[2]set]set
}

func newSets() *sets {
	return &sets{branches: make([]branch, empty+1), known: map[branch]set{}, unions: map[[2]set]set{}}
}

func (s *sets) node(b branch) set {
	id, known := s.known[b]
	if !known {
		id = set(len(s.branches))
		s.known[b], s.branches = id, append(s.branches, b)
	}
	return id
}

// prefixed returns the sequences with the value put before each.
func (s *sets) prefixed(value int32, a set) set { return s.node(branch{value, a, nothing}) }

// after returns what follows the value in the sequences that begin with it.
func (s *sets) after(a set, value int32) set {
	for ; a > empty; a = s.branches[a].others {
		if s.branches[a].value == value {
			return s.branches[a].tail
		}
	}
	return nothing
}

func (s *sets) union(a, b set) set {
	if a > b {
		a, b = b, a
	}
	if a == nothing || a == b {
		return b
	}
	if both, known := s.unions[[2]set{a, b}]; known {
		return both
	}
	var both branch
	switch x, y := s.branches[a], s.branches[b]; {
	case x.value < y.value:
		both = branch{x.value, x.tail, s.union(x.others, b)}
	case x.value > y.value:
		both = branch{y.value, y.tail, s.union(a, y.others)}
	default:
		both = branch{x.value, s.union(x.tail, y.tail), s.union(x.others, y.others)}
	}
	id := s.node(both)
	s.unions[[2]set{a, b}] = id
	return id
}

// reversed returns the sequences back to front.
func (s *sets) reversed(a set) set {
	// Each node of a level has the reverses of the paths that lead to it.
	level, paths := []set{a}, map[set]set{a: empty}
	for level[0] != empty {
		var next []set
		for _, node := range level {
			for b := node; b != nothing; b = s.branches[b].others {
				tail := s.branches[b].tail
				if paths[tail] == nothing {
					next = append(next, tail)
				}
				paths[tail] = s.union(paths[tail], s.prefixed(s.branches[b].value, paths[node]))
			}
		}
		level = next
	}
	return paths[empty]
}

// joined returns each sequence of a followed by each of b.
func (s *sets) joined(a, b set) set {
	done := map[set]set{nothing: nothing, empty: b}
	var join func(set) set
	join = func(a set) set {
		if _, known := done[a]; !known {
			x := s.branches[a]
			done[a] = s.node(branch{x.value, join(x.tail), join(x.others)})
		}
		return done[a]
	}
	return join(a)
}

// first returns one of the sequences.
func (s *sets) first(a set) (sequence []int32) {
	for ; a != empty; a = s.branches[a].tail {
		sequence = append(sequence, s.branches[a].value)
	}
	return sequence
}
