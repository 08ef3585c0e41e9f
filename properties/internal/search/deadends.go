package search

import "slices"

// deadEnds remembers the points from which no order can be finished. A point is as dead as one with
// the same state and frontier that had used only some of its optional operations.
type deadEnds[S any] struct {
	ignored   int
	newest    map[uint64]int32
	ends      []deadEnd[S]
	frontiers []int32
	uses      []use
}

type deadEnd[S any] struct {
	state      S
	from       int
	size, used int32
	older      int32 // with the same hash
}

// use is a cell of a list of optional operations. Lists share their tails.
type use struct{ op, rest int32 }

// worthRemembering is how many dead ends a search meets before it starts to remember them. Tiny
// searches are over sooner without hashing.
const worthRemembering = 24

func (d *deadEnds[S]) reset() {
	const small = 1 << 10 // clearing a map takes as long as it once was
	if len(d.ends) > small {
		*d = deadEnds[S]{}
	} else if len(d.ends) > 0 {
		clear(d.newest)
	}
	d.ignored, d.ends, d.frontiers, d.uses = 0, d.ends[:0], d.frontiers[:0], d.uses[:0]
}

func (d *deadEnds[S]) use(rest, op int32) int32 {
	d.uses = append(d.uses, use{op, rest})
	return int32(len(d.uses) - 1)
}

func (s *Searcher[S]) hash(f *frame[S]) uint64 {
	h := s.Model.Hash(f.state)
	for _, op := range s.frontiers[f.from:f.to] {
		h = (h ^ h>>29 + uint64(op) + 1) * 0x9e3779b97f4a7c15
	}
	return h
}

func (d *deadEnds[S]) add(s *Searcher[S], f *frame[S]) {
	if d.ignored < worthRemembering {
		d.ignored++
		return
	}
	if d.newest == nil {
		d.newest = map[uint64]int32{}
	}
	hash := s.hash(f)
	d.ends = append(d.ends, deadEnd[S]{f.state, len(d.frontiers), f.to - f.from, f.used, d.newest[hash] - 1})
	d.newest[hash] = int32(len(d.ends))
	d.frontiers = append(d.frontiers, s.frontiers[f.from:f.to]...)
}

func (d *deadEnds[S]) covers(s *Searcher[S], f *frame[S]) bool {
	if len(d.ends) == 0 {
		return false
	}
	for i := d.newest[s.hash(f)] - 1; i != None; i = d.ends[i].older {
		end := &d.ends[i]
		if d.allDone(end.used, f.used, s.done) && s.Model.Equal(end.state, f.state) &&
			slices.Equal(d.frontiers[end.from:end.from+int(end.size)], s.frontiers[f.from:f.to]) {
			return true
		}
	}
	return false
}

// allDone reports whether the list holds only operations that are done. Those are the ones in
// current, so the walk can stop at the tail that the two share.
func (d *deadEnds[S]) allDone(list, current int32, done []bool) bool {
	for ; list != None; list = d.uses[list].rest {
		for current > list {
			current = d.uses[current].rest
		}
		if current == list {
			return true
		}
		if !done[d.uses[list].op] {
			return false
		}
	}
	return true
}
