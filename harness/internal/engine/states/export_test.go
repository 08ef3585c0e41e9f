package states

import "fmt"

// Histories lists the complete histories in the graph of a system, with no reduction.
func (s *Searcher) Histories(n, operations int) map[string]bool {
	s.goal, s.Identified, s.graph = Goal{Processes: n, Operations: operations, States: 1 << 30}, true, new(graph)
	system, _ := s.system(n)
	menus, _ := menusOf(system, s.goal, false)
	histories := map[string]bool{}
	for m := range menus {
		type visit struct{ key, history string }
		e := newExpander(newModel(s, system, m, false))
		open, seen := []visit{{string(e.pack(nil, e.initial())), ""}}, map[visit]bool{}
		var at visit
		e.learn, e.emit = true, func(next vector) {
			turn, to := e.turns()[0], visit{string(e.pack(nil, next)), at.history}
			if turn.Call != nil {
				to.history += fmt.Sprintf("%d:%s ", turn.Process, turn.Call.Op)
			}
			if turn.Returns {
				to.history += fmt.Sprintf("%d=%d ", turn.Process, turn.Result.Int())
			}
			if !seen[to] {
				open, seen[to] = append(open, to), true
			}
			if e.pending(next) == 0 {
				histories[to.history] = true
			}
		}
		for len(open) > 0 {
			at, open = open[len(open)-1], open[:len(open)-1]
			e.expand([]byte(at.key))
		}
	}
	return histories
}
