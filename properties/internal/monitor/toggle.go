package monitor

// Toggle judges the history of an object that is on or off, such as a mutex or one key of a set, in
// time O(n log n). Add turns it on and Remove off; Look sees it on and Empty off. It returns the
// first operation whose return no order can get past, or None.
//
// Nothing is gained by a change before some return forces it, and then the change that must itself
// return soonest is the one to use.
func (h *History) Toggle(on bool) int32 {
	events := make([]int32, h.end())
	for i, o := range h.ops {
		events[o.call] = int32(i)
		if o.ret != never {
			events[o.ret] = int32(i)
		}
	}
	t := toggle{done: make([]bool, len(h.ops)), leftAt: [2]int32{None, None}}
	if on {
		t.state = 1
	}
	for now, i := range events {
		o := h.ops[i]
		needs, changes := 0, o.kind == Add || o.kind == Remove
		if o.kind == Remove || o.kind == Look {
			needs = 1
		}
		ok := true
		switch {
		case o.call == int32(now):
			if changes {
				t.changes[needs].push(entry{int64(o.ret), i})
			}
		case !changes:
			ok = t.state == needs || t.leftAt[needs] > o.call || t.flip(o.ret)
		case !t.done[i]:
			ok = (t.state == needs || t.flip(o.ret)) && t.flip(o.ret)
		}
		if !ok {
			return i
		}
	}
	return None
}

type toggle struct {
	state   int
	changes [2]heap  // the open operations that can leave each state
	leftAt  [2]int32 // when each state was last left
	done    []bool
}

func (t *toggle) flip(now int32) bool {
	if len(t.changes[t.state]) == 0 {
		return false
	}
	t.done[t.changes[t.state].pop().id] = true
	t.leftAt[t.state] = now
	t.state = 1 - t.state
	return true
}
