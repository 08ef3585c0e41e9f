package world

// Clock is a vector clock: for each goroutine, how much of it has happened before.
type Clock []uint32

func (c *Clock) extend(n int) {
	if missing := n - len(*c); missing > 0 {
		*c = append(*c, make(Clock, missing)...)
	}
}

func (c *Clock) join(d Clock) {
	c.extend(len(d))
	own := (*c)[:len(d)]
	for i, time := range d {
		own[i] = max(own[i], time)
	}
}

// Acquire puts all that was released into the clock before what the goroutine does next.
func (g *G) Acquire(c Clock) { g.clock.join(c) }

// Release adds to the clock all that the goroutine has done.
func (g *G) Release(c *Clock) {
	if !g.world.alone() {
		c.join(g.clock)
		g.clock[g.thread.ID]++
	}
}
