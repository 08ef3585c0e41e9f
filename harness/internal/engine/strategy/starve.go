package strategy

import "github.com/interleave/interleave/harness/internal/engine/sched"

// Starve lets the others finish some operations whenever the victim has taken a few steps. That keeps
// an operation that is only lock-free from ever returning. It cuts the execution when the victim is done.
type Starve struct {
	// Victim is the tag of the victim's call. It takes Stride steps after every Batch operations.
	Victim        int32
	Stride, Batch int
	// Outlasted is set if the victim was still busy when the others had run out of calls.
	Outlasted bool

	taken, returned int
	started         bool
}

// Choose implements [sched.Strategy].
func (*Starve) Choose(*sched.Thread, sched.Choice, int) int { return 0 }

// Pick implements [sched.Strategy].
func (s *Starve) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	var victim, other *sched.Thread
	for _, t := range enabled {
		if t.Tag == s.Victim {
			victim = t
		} else {
			other = t
		}
	}
	if last := len(m.Schedule) - 1; last >= 0 && m.Schedule[last].Returns {
		s.returned++
		if s.returned%s.Batch == 0 {
			s.taken = 0
		}
	}
	s.Outlasted = s.Outlasted || s.started && victim != nil && other == nil
	switch {
	case victim == nil && s.started:
		return nil
	case victim == nil, other != nil && s.taken >= s.Stride:
		return other
	default:
		s.taken, s.started = s.taken+1, true
		return victim
	}
}
