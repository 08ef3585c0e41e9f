package world

import "math/bits"

// addressTable maps addresses to numbers, which are 0 at first. Emptying it takes no time.
type addressTable struct {
	slots      []slot
	generation uint32
	used       int
}

type slot struct {
	address    uintptr
	generation uint32
	number     int32
}

func (t *addressTable) reset() {
	const largestKept = 1 << 16
	t.generation, t.used = t.generation+1, 0
	if len(t.slots) > largestKept || t.generation == 0 {
		t.slots = nil
	}
}

// at returns the place of the address's number, which is good until the next call.
func (t *addressTable) at(address uintptr) *int32 {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	start, _ := bits.Mul64(uint64(address)*0x9e3779b97f4a7c15, uint64(len(t.slots)))
	for i := int(start); ; i = (i + 1) & (len(t.slots) - 1) {
		switch s := &t.slots[i]; {
		case s.generation != t.generation:
			*s = slot{address: address, generation: t.generation}
			t.used++
			return &s.number
		case s.address == address:
			return &s.number
		}
	}
}

func (t *addressTable) grow() {
	old := *t
	*t = addressTable{slots: make([]slot, max(256, 2*len(old.slots))), generation: 1}
	for _, s := range old.slots {
		if s.generation == old.generation {
			*t.at(s.address) = s.number
		}
	}
}
