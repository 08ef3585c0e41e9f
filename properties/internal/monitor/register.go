package monitor

import "sort"

// Register judges the history of a register, in time O(n log n). The initial value must have a
// write of its own. This is the test of Gibbons and Korach, "Testing Shared Memories": covers must
// not overlap, and a value without one needs a moment outside them all.
func (h *History) Register() Result {
	lives, alone := h.lives()
	if alone.Outcome == Violated {
		return alone
	}
	held := sortedBy(counted(lives, (*life).covers), func(v int32) int32 { return lives[v].from })
	for i := 1; i < len(held); i++ {
		if lives[held[i]].from < lives[held[i-1]].to {
			return violation(held[i-1], held[i])
		}
	}
	for _, v := range counted(lives, func(l *life) bool { return !l.covers() }) {
		begun := sort.Search(len(held), func(i int) bool { return lives[held[i]].from > lives[v].to })
		if begun > 0 && lives[held[begun-1]].to > lives[v].from {
			return violation(held[begun-1], v)
		}
	}
	return alone
}
