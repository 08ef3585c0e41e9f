package monitor

// Queue judges the history of a first-in, first-out queue, in time O(n log n).
func (h *History) Queue() Result { return h.judge(queue{}) }

type queue struct{ byPosition }

// lineup is values in the order of some time, read from the front.
type lineup []int32

// head drops the values that are done from the front, and returns the next one or None.
func (l *lineup) head(done []bool) int32 {
	for ; len(*l) > 0; *l = (*l)[1:] {
		if !done[(*l)[0]] {
			return (*l)[0]
		}
	}
	return None
}

// second returns the value after the head, or None.
func (l *lineup) second(done []bool) int32 {
	first, rest := (*l)[0], (*l)[1:]
	second := rest.head(done)
	*l = (*l)[len(*l)-len(rest)-1:]
	(*l)[0] = first
	return second
}

// check takes away, one by one, a value that can be the first through the queue: no other value
// was certainly added before it, and none was seen at the front before it could be gone.
func (queue) check(c *collection) Result {
	lives, values := c.lives, counted(c.lives, nil)
	var (
		byAddition lineup = sortedBy(values, func(v int32) int32 { return lives[v].added })
		byStart    lineup = sortedBy(values, c.start)
		byEnd      lineup = sortedBy(values, func(v int32) int32 { return lives[v].to })
		bySighting lineup = sortedBy(values, func(v int32) int32 { return min(lives[v].seen, c.now+1) })
	)
	const mayEnter, mayLeave = 1, 2
	rights, done := make([]uint8, len(lives)), make([]bool, len(lives))
	progress := false
	grant := func(v int32, right uint8) {
		rights[v] |= right
		if rights[v] == mayEnter|mayLeave && !done[v] {
			done[v], progress = true, true
		}
	}
	for byStart.head(done) != None {
		oldest, front, next := byStart[0], bySighting.head(done), bySighting.second(done)
		progress = false
		for ; len(byAddition) > 0 && lives[byAddition[0]].added < lives[oldest].from; byAddition = byAddition[1:] {
			grant(byAddition[0], mayEnter)
		}
		for ; len(byEnd) > 0 && lives[byEnd[0]].to < lives[front].seen; byEnd = byEnd[1:] {
			grant(byEnd[0], mayLeave)
		}
		if next == None || lives[front].to < lives[next].seen {
			grant(front, mayLeave)
		}
		if !progress {
			return violation(oldest, front, next) // each waits for another of the three
		}
	}
	return Result{}
}

// obstacles: what was added before a value is ahead of it.
func (queue) obstacles(l *life, _ op) (from, to int32) { return 0, l.added }
