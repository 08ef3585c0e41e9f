package conditions

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec/history"
)

const readAll = "ReadAll"

// member is the additions of one key to a set.
type member struct {
	firstCalled, firstReturned *plan.Step
	// reader is the first of the smallest reads that have the key.
	reader *plan.Step
}

// growingSet is the keys of a set that are never removed.
type growingSet struct {
	members map[history.Value]*member
	keys    []history.Value // of the members, in the order of their first calls
	// others are the keys that are removed, or there from the start.
	others map[history.Value]bool
	// latest is the last to be called of the steps that have been put in order, and latestKey what it adds.
	latest    *plan.Step
	latestKey history.Value
}

// decideSet judges a set by the keys that are only added. Its reads must form a chain in which each has
// all of the one before. That puts all steps in order, but for those between two sizes; and the order must
// keep real time.
func decideSet(o *semantics.Object, steps []plan.Step) (*Fault, bool) {
	g := growingSet{members: map[history.Value]*member{}, others: map[history.Value]bool{}}
	for _, key := range o.Spec.Operation(readAll).Step(nil, o.Spec.Initial(), 0, history.Null())[0].Result.Items() {
		g.others[key] = true
	}
	reads, exact := g.gather(steps)
	sizes := map[*plan.Step]int{}
	for _, read := range reads {
		keys := read.Op.Result.Items()
		if read.Op.Result.Kind() != history.KindList || !slices.IsSortedFunc(keys, history.Value.Compare) {
			return nil, false
		}
		for i := 1; i < len(keys); i++ {
			if keys[i] == keys[i-1] {
				return &Fault{Kind: Duplicated, Culprit: read, Value: keys[i]}, true
			}
		}
		sizes[read] = len(g.without(keys))
	}
	slices.SortStableFunc(reads, func(a, b *plan.Step) int { return cmp.Compare(sizes[a], sizes[b]) })
	var previous *plan.Step
	var had []history.Value
	for len(reads) > 0 {
		read, has := reads[0], g.without(reads[0].Op.Result.Items())
		fresh := difference(has, had)
		if lost := difference(had, has); len(lost) > 0 {
			return g.forked(previous, read, lost[0], fresh[0]), true
		}
		same := 1
		for same < len(reads) && sizes[reads[same]] == len(has) && slices.Equal(g.without(reads[same].Op.Result.Items()), has) {
			same++
		}
		f := cmp.Or(g.placeAdditions(fresh, read, previous), g.placeReads(reads[:same], fresh))
		if f != nil {
			return f, true
		}
		previous, had, reads = read, has, reads[same:]
	}
	unread := slices.DeleteFunc(g.keys, func(key history.Value) bool { return g.others[key] || g.members[key].reader != nil })
	return g.placeAdditions(unread, nil, previous), exact && len(g.others) == 0
}

// gather returns the reads, and reports whether the steps tell no more than when keys were added.
func (g *growingSet) gather(steps []plan.Step) (reads []*plan.Step, exact bool) {
	exact = true
	claimed := map[history.Value]bool{} // by an addition that says that it was the first
	for i := range steps {
		switch s, key := &steps[i], steps[i].Op.Arg; {
		case s.Def.ReadOnly && !certain(s):
		case s.Def.Name == readAll:
			reads = append(reads, s)
		case s.Def.Name == "Remove":
			g.others[key] = true
		case s.Def.Name != "Add":
			exact = false
		case g.members[key] == nil:
			g.members[key], g.keys = &member{firstCalled: s, firstReturned: s}, append(g.keys, key)
			claimed[key], exact = certain(s), exact && (s.AnyResult || s.Op.Result.Bool())
		default:
			exact = exact && !claimed[key] && s.AnyResult
			if m := g.members[key]; s.Return < m.firstReturned.Return {
				m.firstReturned = s
			}
		}
	}
	return reads, exact
}

func (g *growingSet) without(keys []history.Value) []history.Value {
	if len(g.others) == 0 {
		return keys
	}
	return slices.DeleteFunc(keys, func(key history.Value) bool { return g.others[key] })
}

// difference returns the keys of a that b lacks. Both are sorted.
func difference(a, b []history.Value) (only []history.Value) {
	for _, key := range a {
		for len(b) > 0 && b[0] != key && b[0].Compare(key) < 0 {
			b = b[1:]
		}
		if len(b) > 0 && b[0] == key {
			b = b[1:]
		} else {
			only = append(only, key)
		}
	}
	return only
}

// forked returns the plainest fault of two reads that each have a key that the other lacks.
func (g *growingSet) forked(a, b *plan.Step, onlyInA, onlyInB history.Value) *Fault {
	missing := func(has, lacks *plan.Step, key history.Value) *Fault {
		switch m := g.members[key]; {
		case m == nil:
			return &Fault{Kind: Unwritten, Culprit: has, Value: key}
		case m.firstReturned.Return < lacks.Call:
			return &Fault{Kind: Missing, Culprit: lacks, Other: m.firstReturned, Value: key}
		case has.Return < lacks.Call:
			return &Fault{Kind: Missing, Culprit: lacks, Other: has, Value: key, Context: []*plan.Step{m.firstCalled}}
		default:
			return nil
		}
	}
	if f := cmp.Or(missing(a, b, onlyInA), missing(b, a, onlyInB)); f != nil {
		return f
	}
	context := []*plan.Step{g.members[onlyInA].firstCalled, g.members[onlyInB].firstCalled}
	return &Fault{Kind: Forked, Culprit: b, Other: a, Value: onlyInA, Context: context}
}

// placeAdditions puts the additions of the keys after one read and before another. Either may be nil.
func (g *growingSet) placeAdditions(keys []history.Value, next, previous *plan.Step) *Fault {
	for _, key := range keys {
		switch m := g.members[key]; {
		case m == nil:
			return &Fault{Kind: Unwritten, Culprit: next, Value: key}
		case g.latest == nil || m.firstReturned.Return >= g.latest.Call:
			m.reader = next
		case g.latest.Def.Name == readAll:
			return &Fault{Kind: Missing, Culprit: g.latest, Other: m.firstReturned, Value: key}
		default:
			return &Fault{Kind: Overtaken, Culprit: previous, Other: g.latest, Value: key, Context: []*plan.Step{m.firstReturned}}
		}
	}
	for _, key := range keys {
		if first := g.members[key].firstCalled; g.latest == nil || first.Call > g.latest.Call {
			g.latest, g.latestKey = first, key
		}
	}
	return nil
}

// placeReads puts reads of one state after the additions of the keys that are fresh in it.
func (g *growingSet) placeReads(reads []*plan.Step, fresh []history.Value) *Fault {
	for _, read := range reads {
		switch {
		case g.latest == nil || read.Return >= g.latest.Call:
		case g.latest.Def.Name == readAll:
			return &Fault{Kind: Missing, Culprit: g.latest, Other: read, Value: fresh[0]}
		default:
			return &Fault{Kind: Unwritten, Culprit: read, Other: g.latest, Value: g.latestKey}
		}
	}
	if last := reads[len(reads)-1]; g.latest == nil || last.Call > g.latest.Call {
		g.latest = last
	}
	return nil
}
