package monitor

import "slices"

// Stack judges the history of a last-in, first-out stack, in time O(n (log n + p)) if at most p
// additions overlap.
func (h *History) Stack() Result { return h.judge(stack{}) }

type stack struct{ byPosition }

// peeling is the work of taking values away from the bottom of a stack.
type peeling struct {
	*collection
	depths *depths
	// looks holds, for each value, the first of its looks that has yet to find room, and nextLook
	// the one after each look.
	looks, nextLook []int32
}

// check takes the first stretch of overlapping covers, and takes away the values that can lie at the
// bottom throughout it. A value without a cover can come and go in an instant, and is no obstacle.
func (stack) check(c *collection) Result {
	lives, values := c.lives, counted(c.lives, (*life).covers)
	p := peeling{collection: c, depths: newDepths(lives, values, c.now)}
	p.linkLooks()
	var byStart lineup = sortedBy(values, c.start)
	byAddition := sortedBy(values, func(v int32) int32 { return lives[v].added })
	done := make([]bool, len(lives))
	var open []int32 // the values whose additions begin before the stretch
	for byStart.head(done) != None {
		from := lives[byStart[0]].from
		to := p.depths.first(from, 0, 0)
		for ; len(byAddition) > 0 && lives[byAddition[0]].added < from; byAddition = byAddition[1:] {
			open = append(open, byAddition[0])
		}
		kept := open[:0]
		for _, v := range open {
			if l := &lives[v]; l.from < to && l.gone > to && p.looksFit(v, from, to) {
				p.depths.remove(l.from, l.to)
				done[v] = true
			} else {
				kept = append(kept, v)
			}
		}
		if len(kept) == len(open) {
			return p.obstruction(slices.DeleteFunc(byStart, func(v int32) bool { return done[v] }), open, from, to)
		}
		open = kept
	}
	return Result{}
}

func (p *peeling) linkLooks() {
	for i, o := range slices.Backward(p.ops) {
		if o.kind != Look {
			continue
		}
		if p.looks == nil {
			p.looks, p.nextLook = slices.Repeat([]int32{None}, len(p.lives)), make([]int32, len(p.ops))
		}
		p.looks[o.value], p.nextLook[i] = int32(i), p.looks[o.value]
	}
}

// looksFit reports whether each look at the value has a moment that no other value covers.
func (p *peeling) looksFit(v, from, to int32) bool {
	if p.looks == nil {
		return true
	}
	for ; p.looks[v] != None; p.looks[v] = p.nextLook[p.looks[v]] {
		look, l := p.ops[p.looks[v]], &p.lives[v]
		if look.call < from || look.ret > to {
			continue
		}
		if start := max(look.call, l.from); p.depths.first(start, p.depths.before(start), 1) >= min(look.ret, l.to) {
			return false
		}
	}
	return true
}

// obstruction returns few values among which none can be the bottom one.
func (p *peeling) obstruction(byStart, open []int32, from, to int32) Result {
	values := chain(p.lives, byStart, from, to, None)
	for _, v := range open {
		if l := &p.lives[v]; l.from < to && l.gone > to {
			look := p.ops[p.looks[v]]
			values = append(values, chain(p.lives, byStart, look.call, look.ret, v)...)
		}
	}
	return violation(values...)
}

// obstacles: what was added after a value is on top of it.
func (stack) obstacles(l *life, o op) (from, to int32) { return l.from, o.call }
