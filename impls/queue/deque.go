package queue

import "github.com/interleave/interleave/harness/mem"

// Deque is the work-stealing deque of Chase and Lev, on an array that never has to grow.
type Deque struct {
	top    mem.CAS[int]
	bottom mem.Register[int]
	items  mem.RegisterArray[int]
}

// NewDeque returns a Deque.
func NewDeque(p *mem.Process) Deque {
	return Deque{mem.NewCAS(p, "top", 0), mem.NewRegister(p, "bottom", 0), mem.NewRegisters(p, "items", 0)}
}

// PushBottom stores the item, and then shows it to thieves.
func (d Deque) PushBottom(v int) {
	bottom := d.bottom.Read()
	d.items.At(bottom).Write(v)
	d.bottom.Write(bottom + 1)
}

// PopTop steals the oldest item.
func (d Deque) PopTop() (int, bool) {
	for {
		top := d.top.Read()
		if d.bottom.Read() <= top {
			return 0, false
		}
		v := d.items.At(top).Read()
		if d.top.CAS(top, top+1) {
			return v, true
		}
	}
}

// PopBottom hides the newest item from thieves, and races them for it if it is the last.
func (d Deque) PopBottom() (int, bool) {
	bottom := d.bottom.Read() - 1
	d.bottom.Write(bottom)
	top := d.top.Read()
	if bottom > top {
		return d.items.At(bottom).Read(), true
	}
	won := bottom == top && d.top.CAS(top, top+1)
	d.bottom.Write(bottom + 1)
	if !won {
		return 0, false
	}
	return d.items.At(bottom).Read(), true
}

// UncontestedDeque is broken: its owner and a thief can both get the last item.
type UncontestedDeque struct{ Deque }

// NewUncontestedDeque returns an UncontestedDeque.
func NewUncontestedDeque(p *mem.Process) UncontestedDeque { return UncontestedDeque{NewDeque(p)} }

// PopBottom takes the last item as it does any other.
func (d UncontestedDeque) PopBottom() (int, bool) {
	bottom := d.bottom.Read() - 1
	d.bottom.Write(bottom)
	if bottom >= d.top.Read() {
		return d.items.At(bottom).Read(), true
	}
	d.bottom.Write(bottom + 1)
	return 0, false
}
