package states

import (
	"iter"
	"math"
	"slices"
)

// edge is one move between two states.
type edge struct {
	to      id
	process uint8
	// calls and returns say whether the move begins a call, and ends one; op is the index of its operation.
	calls, returns bool
	op             uint16
}

// cycles finds cycles in a graph that is not reduced. It works out the edges of only those states that it needs.
type cycles struct {
	*exploration
	expander *expander
	scratch  vector
	edges    []edge
	// first holds, for a state whose edges are known, one more than the index of the first; count, how many.
	first, count []uint32
	// order and low are as in Tarjan's algorithm. A finished state has its component's number in low.
	order, low []uint32
}

const finished = math.MaxUint32

func newCycles(x *exploration) *cycles {
	_, limit := x.graph.size()
	c := &cycles{exploration: x, expander: newExpander(x.model)}
	c.first, c.count, c.order, c.low = make([]uint32, limit), make([]uint32, limit), make([]uint32, limit), make([]uint32, limit)
	x.graph.extra += 16 * limit
	c.expander.emit = c.addEdge
	return c
}

// vector returns a state, in memory that the next call uses again.
func (c *cycles) vector(state id) vector {
	c.scratch = unpack(c.scratch[:0], c.graph.key(state))
	return c.scratch
}

func (c *cycles) edgesOf(state id) []edge {
	if c.first[state] == 0 {
		start := len(c.edges)
		if c.graph.isExpanded(state) {
			c.expander.expand(c.graph.key(state))
		}
		c.first[state], c.count[state] = uint32(start+1), uint32(len(c.edges)-start)
		c.graph.extra += 14 * (len(c.edges) - start)
	}
	return c.edges[c.first[state]-1:][:c.count[state]]
}

func (c *cycles) addEdge(next vector) {
	if e, ok := c.expander.edgeTo(c.graph, next); ok {
		c.edges = append(c.edges, e)
	}
}

// edgeTo returns the edge that the expander has just emitted, if that leads to a state of the graph.
func (e *expander) edgeTo(g *graph, next vector) (edge, bool) {
	if next == nil {
		return edge{}, false
	}
	e.key = e.pack(e.key[:0], next)
	to, ok := g.lookup(e.key)
	last := e.taken[len(e.taken)-1]
	return edge{to, uint8(last.process), last.call != nil, last.move.Returns, uint16(e.callOf(last).Index)}, ok
}

// subgraph is the states that pass a test, and the edges that do. Such an edge must lead to such a state.
type subgraph struct {
	has   func(vector) bool
	keeps func(edge) bool
}

// component is a strongly connected component of a subgraph. It is good until the next is found.
type component struct {
	*cycles
	subgraph
	states []id
	number uint32
}

// inside lists the edges from a state of the component that stay in it.
func (k *component) inside(state id) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for _, e := range k.edgesOf(state) {
			if k.order[e.to] == finished && k.low[e.to] == k.number && k.keeps(e) && !yield(e) {
				return
			}
		}
	}
}

// hasEdge reports whether an edge within the component passes the test.
func (k *component) hasEdge(test func(edge) bool) bool {
	for _, state := range k.states {
		for e := range k.inside(state) {
			if test(e) {
				return true
			}
		}
	}
	return false
}

// components visits each component of the subgraph. It sets the gap if it has to stop.
func (c *cycles) components(sub subgraph, visit func(*component)) {
	clear(c.order)
	t := tarjan{component: component{cycles: c, subgraph: sub}, visit: visit}
	for shard := range c.graph.shards {
		for index := range c.graph.shards[shard].expanded {
			if state := idOf(shard, index); c.order[state] == 0 && sub.has(c.vector(state)) && !t.search(state) {
				return
			}
		}
	}
}

type tarjan struct {
	component
	visit   func(*component)
	entered uint32
	open    []id
	path    []position
}

type position struct {
	state id
	edge  int
}

func (t *tarjan) enter(state id) {
	t.entered++
	t.order[state], t.low[state] = t.entered, t.entered
	t.open, t.path = append(t.open, state), append(t.path, position{state: state})
}

func (t *tarjan) search(root id) bool {
	const pollEvery = 4096
	for t.enter(root); len(t.path) > 0; {
		at := &t.path[len(t.path)-1]
		if at.edge == 0 && t.entered%pollEvery == 0 {
			// The budget of states is for making the graph. One that has used it up is still looked at.
			if gap := t.halt(); gap != "" && gap != OutOfStates {
				t.outcome.Gap = gap
				return false
			}
		}
		edges := t.edgesOf(at.state)
		if at.edge == len(edges) {
			t.leave(at.state)
			continue
		}
		e := edges[at.edge]
		at.edge++
		switch {
		case !t.keeps(e):
		case t.order[e.to] == 0:
			t.enter(e.to)
		default:
			t.low[at.state] = min(t.low[at.state], t.order[e.to])
		}
	}
	return true
}

func (t *tarjan) leave(state id) {
	t.path = t.path[:len(t.path)-1]
	if t.low[state] < t.order[state] {
		parent := t.path[len(t.path)-1].state
		t.low[parent] = min(t.low[parent], t.low[state])
		return
	}
	start := len(t.open) - 1
	for t.open[start] != state {
		start--
	}
	t.states, t.open, t.number = t.open[start:], t.open[:start], t.number+1
	for _, member := range t.states {
		t.order[member], t.low[member] = finished, t.number
	}
	t.visit(&t.component)
}

// nearest holds those states of some components that are nearest to the initial one, each with its component's number.
type nearest struct {
	numbers map[id]uint32
	depth   int
}

func (n *nearest) add(k *component) {
	for _, state := range k.states {
		depth := k.graph.depth(state)
		if len(n.numbers) == 0 || depth < n.depth {
			clear(n.numbers)
			n.depth = depth
		}
		if depth == n.depth {
			n.numbers[state] = k.number
		}
	}
}

// firstOf returns the state to which the lowest processes lead, and the way to it. The graph's own order is that of
// hashes, which may differ from one build to the next.
func (c *cycles) firstOf(targets nearest) (id, []edge) {
	way := shortest(c.initial(), func(state id) iter.Seq[edge] { return slices.Values(c.edgesOf(state)) },
		func(e edge) bool { _, ok := targets.numbers[e.to]; return ok })
	return way[len(way)-1].to, way
}

// tour returns a short cycle through the state that has an edge to pass each test. There must be such edges.
func (k *component) tour(start id, tests []func(edge) bool) (tour []edge) {
	at := start
	walkTo := func(test func(edge) bool) {
		tour = append(tour, shortest(at, k.inside, test)...)
		at = tour[len(tour)-1].to
	}
	for _, test := range tests {
		if !slices.ContainsFunc(tour, test) {
			walkTo(test)
		}
	}
	if at != start {
		walkTo(func(e edge) bool { return e.to == start })
	}
	return tour
}

// shortest returns the shortest way that ends with an edge that passes the test. There must be one.
func shortest(start id, edges func(id) iter.Seq[edge], test func(edge) bool) (way []edge) {
	type arrival struct {
		from id
		by   edge
	}
	arrivals := map[id]arrival{start: {}}
	for queue := []id{start}; ; queue = queue[1:] {
		for e := range edges(queue[0]) {
			if test(e) {
				way = append(way, e)
				for at := queue[0]; at != start; at = arrivals[at].from {
					way = append(way, arrivals[at].by)
				}
				slices.Reverse(way)
				return way
			}
			if _, seen := arrivals[e.to]; !seen {
				arrivals[e.to], queue = arrival{queue[0], e}, append(queue, e.to)
			}
		}
	}
}
