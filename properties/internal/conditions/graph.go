package conditions

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// DependencyKind is why one transaction must come before another.
type DependencyKind uint8

// The kinds of dependency.
const (
	RealTime   DependencyKind = iota // the first finished before the second began
	WriteWrite                       // Witness read the first's Value, with none of the second's before it
	WriteRead                        // the second read the first's Value
	ReadWrite                        // the first's read lacks the second's Value
)

// Dependency says that one transaction must come before another.
type Dependency struct {
	Kind              DependencyKind
	From, To, Witness *plan.Step
	Key, Value        history.Value
}

// graph has a node for each transaction and then one for each return, which spare it an edge for each
// pair of transactions that do not overlap.
type graph struct {
	steps      []plan.Step
	tookEffect []bool
	edges      [][]edge // by the node that they lead to
}

type edge struct {
	from int
	why  *Dependency // nil for real time
}

func newGraph(steps []plan.Step) *graph {
	g := &graph{steps: steps, tookEffect: make([]bool, len(steps)), edges: make([][]edge, len(steps), 2*len(steps))}
	for _, e := range eventsOf(len(steps), func(i int) *plan.Step { return &steps[i] }) {
		var afterLastReturn []edge
		if len(g.edges) > len(steps) {
			afterLastReturn = []edge{{from: len(g.edges) - 1}}
		}
		if e.isReturn {
			g.edges, g.tookEffect[e.at] = append(g.edges, append(afterLastReturn, edge{from: e.at})), true
		} else {
			g.edges[e.at] = afterLastReturn
		}
	}
	for i := range steps { // those called after the last return have no events
		if last := len(g.edges) - 1; last >= len(steps) && steps[i].Call > g.returnAt(last) {
			g.edges[i] = []edge{{from: last}}
		}
	}
	return g
}

func (g *graph) returnAt(node int) int64 {
	return g.steps[g.edges[node][len(g.edges[node])-1].from].Return
}

func (g *graph) add(from, to int, why Dependency) {
	if from != to {
		g.edges[to] = append(g.edges[to], edge{from, &why})
	}
}

// cycle returns a short cycle as a fault, or nil if there is none.
func (g *graph) cycle() *Fault {
	const tries = 16
	var shortest []Dependency
	onCycle := g.anyCycle()
	for _, start := range onCycle[:min(len(onCycle), tries)] {
		if cycle := g.shortestCycle(start); shortest == nil || len(cycle) < len(shortest) {
			shortest = cycle
		}
	}
	if shortest == nil {
		return nil
	}
	f := &Fault{Kind: Cyclic, Cycle: shortest}
	for _, d := range shortest {
		f.Context = append(f.Context, d.From, d.Witness)
		if !d.From.Optional() && (f.Culprit == nil || d.From.Return > f.Culprit.Return) {
			f.Culprit = d.From
		}
	}
	if f.Culprit == nil { // only a read of their appends shows that they happened
		f.Culprit = shortest[0].Witness
	}
	return f
}

// anyCycle returns the transactions of some cycle. It searches depth first, against the edges.
func (g *graph) anyCycle() (txns []int) {
	const unseen, onPath, done = 0, 1, 2
	status, followed := make([]uint8, len(g.edges)), make([]int, len(g.edges))
	for root := range g.steps {
		for path := []int{root}; len(path) > 0; {
			node := path[len(path)-1]
			if followed[node] == len(g.edges[node]) {
				status[node], path = done, path[:len(path)-1]
				continue
			}
			next := g.edges[node][followed[node]].from
			status[node] = onPath
			followed[node]++
			switch status[next] {
			case unseen:
				path = append(path, next)
			case onPath:
				return slices.DeleteFunc(path[slices.Index(path, next):], func(node int) bool { return node >= len(g.steps) })
			}
		}
	}
	return nil
}

// shortestCycle returns the cycle through the transaction that has the fewest others.
func (g *graph) shortestCycle(start int) (cycle []Dependency) {
	type link struct {
		to  int
		why *Dependency
	}
	towardsStart, closed := map[int]link{}, false
	for queue := []int{start}; !closed; queue = queue[1:] {
		// Returns cost nothing, so all that they lead to is as near as the transaction's own edges.
		for nodes := []int{queue[0]}; len(nodes) > 0; nodes = nodes[1:] {
			for _, e := range g.edges[nodes[0]] {
				if _, seen := towardsStart[e.from]; seen {
					continue
				}
				towardsStart[e.from], closed = link{queue[0], e.why}, closed || e.from == start
				if e.from < len(g.steps) {
					queue = append(queue, e.from)
				} else {
					nodes = append(nodes, e.from)
				}
			}
		}
	}
	for node := start; cycle == nil || node != start; node = towardsStart[node].to {
		var d Dependency
		if why := towardsStart[node].why; why != nil {
			d = *why
		}
		d.From, d.To = &g.steps[node], &g.steps[towardsStart[node].to]
		cycle = append(cycle, d)
	}
	return cycle
}
