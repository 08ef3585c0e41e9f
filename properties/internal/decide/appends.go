package decide

import (
	"slices"
	"sort"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// texts is a model of one key of a kv store. Appends in different orders make different strings,
// but all strings with which no result begins are as good as each other. To merge them spares the
// search from trying every order of the appends.
type texts struct {
	steps   []plan.Step
	written []string // by step
	results []string // sorted
}

// text is the first length bytes of the results from from to to-1, or the zero text: any other string.
type text struct{ from, to, length int }

func newTexts(steps []plan.Step) *texts {
	m := &texts{steps: steps, written: make([]string, len(steps))}
	for i, s := range steps {
		m.written[i] = s.Op.Arg.At(1).Text()
		if s.Def.ReadOnly && !s.AnyResult {
			m.results = append(m.results, s.Op.Result.Text())
		}
	}
	slices.Sort(m.results)
	m.results = slices.Compact(m.results)
	return m
}

func (m *texts) empty() text { return text{to: len(m.results)} }

func (m *texts) extend(t text, more string) text {
	next := func(i int) string {
		rest := m.results[t.from+i][t.length:]
		return rest[:min(len(rest), len(more))]
	}
	from := sort.Search(t.to-t.from, func(i int) bool { return next(i) >= more })
	to := sort.Search(t.to-t.from, func(i int) bool { return next(i) > more })
	if from == to {
		return text{}
	}
	return text{t.from + from, t.from + to, t.length + len(more)}
}

func (m *texts) Next(into []text, t text, i int32) []text {
	switch s := &m.steps[i]; {
	case !plan.WellFormed(s):
	case s.Def.Name == "Put":
		into = append(into, m.extend(m.empty(), m.written[i]))
	case !s.Def.ReadOnly:
		into = append(into, m.extend(t, m.written[i]))
	case s.AnyResult, t.from < t.to && history.String(m.results[t.from][:t.length]) == s.Op.Result:
		into = append(into, t)
	}
	if m.steps[i].Skippable {
		into = append(into, t)
	}
	return into
}

func (*texts) Equal(a, b text) bool { return a == b }

func (*texts) Hash(t text) uint64 { return uint64(t.from)<<32 ^ uint64(t.length) }
