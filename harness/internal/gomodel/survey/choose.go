package survey

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/reports"
)

// finding is a violation that has been shrunk. It has the kind, pairs and keys of a lead.
type finding struct {
	lead
	result *reports.Result
}

// distinct decides which violations are new. One fault shows in many pairs: a Len that counts late is not atomic
// together with any writer, and races with each. So a panic is new by its method and message, a race by its sites,
// and a glimpse if neither of its methods is blamed for one. Anything else is new if it names a new method.
// Deadlocks aside, no method gets more than a few findings of a kind: the table has the rest.
type distinct struct {
	keys   map[string]bool
	named  map[blame]int
	blamed map[string]bool
	// partners counts, for each method, the others together with which there are glimpses.
	partners map[string]int
}

type blame struct {
	kind   lineup.Kind
	method string
}

func (s *survey) distinct() *distinct {
	d := &distinct{keys: map[string]bool{}, named: map[blame]int{}, blamed: map[string]bool{}, partners: map[string]int{}}
	for _, known := range s.known {
		if known.Kind == lineup.Glimpse {
			for _, name := range known.Pair {
				d.partners[name] += 2
				d.partners[name] |= boolInt(s.profile.Traits[name].Reads) // breaks a tie
			}
		}
	}
	for i := range s.findings {
		d.add(&s.findings[i].lead)
	}
	return d
}

func methodsIn(pairs []lineup.Pair) (names []string) {
	for _, pair := range pairs {
		names = append(names, pair[:]...)
	}
	return union(names, nil)
}

func boolInt(b bool) int {
	if b {
		return 1
	}
	return 0
}

// novelty is 0 for a violation that adds nothing, and 2 for one that is new in all respects.
func (d *distinct) novelty(l *lead) int {
	const mostForOneMethod = 3
	sated := func(name string) bool { return d.named[blame{l.Kind, name}] >= mostForOneMethod }
	if l.Kind != lineup.Deadlock && slices.ContainsFunc(methodsIn(l.Pairs), sated) {
		return 0
	}
	if len(l.Keys) > 0 {
		return 2 * boolInt(!slices.ContainsFunc(l.Keys, func(key string) bool { return d.keys[key] }))
	}
	most := 0
	for _, pair := range l.Pairs {
		switch {
		case l.Kind != lineup.Glimpse:
			most = max(most, boolInt(d.named[blame{l.Kind, pair[0]}] == 0)+boolInt(d.named[blame{l.Kind, pair[1]}] == 0))
		case d.blamed[pair[0]] || d.blamed[pair[1]]:
			return 0
		default:
			most = 2
		}
	}
	return most
}

func (d *distinct) add(l *lead) {
	for _, key := range l.Keys {
		d.keys[key] = true
	}
	for _, name := range methodsIn(l.Pairs) {
		d.named[blame{l.Kind, name}]++
	}
	for _, pair := range l.Pairs {
		if l.Kind == lineup.Glimpse {
			d.blamed[pair[boolInt(d.partners[pair[1]] > d.partners[pair[0]])]] = true
		}
	}
}

// nextConvictions returns the tasks that shrink the leads which look new. Those that may be the same as one of
// them are kept for later.
func (s *survey) nextConvictions() (tasks []task) {
	const mostUnclear, mostFindings = 4, 40
	d := s.distinct()
	s.leads = slices.DeleteFunc(s.leads, func(l lead) bool {
		return d.novelty(&l) == 0 || !l.plain() && l.Kind != lineup.Race && s.known.cover(l.Kind, l.key(), l.Pairs)
	})
	busiest := func(l *lead) int { return max(d.partners[l.Pairs[0][0]], d.partners[l.Pairs[0][1]]) }
	slices.SortStableFunc(s.leads, func(a, b lead) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), len(a.Pairs)-len(b.Pairs), boolInt(b.Pairs[0] == alone)-boolInt(a.Pairs[0] == alone),
			boolInt(a.Kind == lineup.Glimpse)*(busiest(&b)-busiest(&a)), a.Workload.Operations()-b.Workload.Operations())
	})
	unclear := 0
	for _, least := range []int{2, 1} {
		s.leads = slices.DeleteFunc(s.leads, func(l lead) bool {
			if d.novelty(&l) < least || !l.plain() && unclear == mostUnclear || len(s.findings)+len(tasks) >= mostFindings {
				return false
			}
			d.add(&l)
			unclear += boolInt(!l.plain())
			t := s.task()
			t.Lead, t.Known = &l, slices.DeleteFunc(slices.Clone(s.known), func(c clue) bool {
				return slices.Contains(l.Pairs, c.Pair) && (c.Kind == l.Kind || l.plain()) || c.Pair == alone
			})
			tasks = append(tasks, t)
			return true
		})
	}
	return tasks
}

func (s *survey) absorbConviction(from *lead, r *reply) {
	if r.Result == nil || !slices.Equal(r.Pairs, from.Pairs) { // the lead's pair was not to blame
		s.seen = slices.DeleteFunc(s.seen, func(l lead) bool { return l.Kind == from.Kind && slices.Equal(l.Pairs, from.Pairs) })
	}
	if r.Result == nil {
		return
	}
	r.Result.Counterexample.Replay = r.Replay
	f := finding{r.Leads[0], r.Result}
	f.Pairs = r.Pairs
	if s.distinct().novelty(&f.lead) > 0 {
		s.findings = append(s.findings, f)
	}
	for _, pair := range f.Pairs {
		s.known = append(slices.Clip(s.known), clue{f.Kind, pair, f.key()})
		s.seen = append(s.seen, lead{Kind: f.Kind, Pairs: []lineup.Pair{pair}})
	}
}
