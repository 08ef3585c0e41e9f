package lock

import "github.com/interleave/interleave/harness/mem"

// Filter is Peterson's lock for n processes. Each of its n-1 levels holds back the last process to come to it.
type Filter struct {
	p             *mem.Process
	me, n         int
	level, victim mem.RegisterArray[int]
}

// NewFilter returns a Filter.
func NewFilter(p *mem.Process) *Filter {
	return &Filter{p, p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "level", 0), mem.NewRegisters(p, "victim", 0)}
}

// Lock goes through all levels.
func (l *Filter) Lock() { l.climb(l.n - 1) }

func (l *Filter) climb(top int) {
	for level := 1; level <= top; level++ {
		l.level.At(l.me).Write(level)
		l.victim.At(level).Write(l.me)
		l.p.EndDoorway()
		for other := range l.n {
			for other != l.me && l.level.At(other).Read() >= level && l.victim.At(level).Read() == l.me {
			}
		}
	}
}

// Unlock releases the lock.
func (l *Filter) Unlock() { l.level.At(l.me).Write(0) }

// ShallowFilter is broken for three processes or more: one level holds back only one of them.
type ShallowFilter struct{ *Filter }

// NewShallowFilter returns a ShallowFilter.
func NewShallowFilter(p *mem.Process) ShallowFilter { return ShallowFilter{NewFilter(p)} }

// Lock goes through one level.
func (l ShallowFilter) Lock() { l.climb(1) }
