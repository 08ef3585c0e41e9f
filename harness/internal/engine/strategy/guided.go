package strategy

import "github.com/interleave/interleave/harness/internal/engine/sched"

// Stretch is a run of turns that one call, or one background thread, takes without a break.
type Stretch struct {
	Tag   int32
	Turns int
	// ToReturn makes the stretch last until the call returns, however many turns that takes.
	ToReturn bool
	Choices  []int
}

// Stretches returns the record's schedule in a form that still makes sense for a changed workload.
func (r Record) Stretches() []Stretch {
	var stretches []Stretch
	for i, turn := range r.Schedule {
		if n := len(stretches); n == 0 || stretches[n-1].Tag != turn.Tag || stretches[n-1].ToReturn {
			stretches = append(stretches, Stretch{Tag: turn.Tag})
		}
		end := len(r.Choices)
		if i+1 < len(r.Schedule) {
			end = int(r.Schedule[i+1].Choices)
		}
		s := &stretches[len(stretches)-1]
		s.Turns, s.ToReturn, s.Choices = s.Turns+1, turn.Returns, append(s.Choices, r.Choices[turn.Choices:end]...)
	}
	return stretches
}

// Guided follows stretches as far as they fit, and then runs each thread as long as it can.
type Guided struct {
	Stretches []Stretch

	turns, choices int
	last           *sched.Thread
	following      bool
}

// Pick implements [sched.Strategy].
func (g *Guided) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	if g.following {
		s := &g.Stretches[0]
		if s.ToReturn && m.Schedule[len(m.Schedule)-1].Returns || !s.ToReturn && g.turns >= s.Turns {
			g.skip(1)
		}
	}
	for i := range g.Stretches {
		for _, t := range enabled {
			if t.Tag != g.Stretches[i].Tag {
				continue
			}
			if i > 0 && len(m.Threads) == 1 {
				// Calls that were moved to the set-up run early; the stretches before theirs are still to come.
				g.following, g.last = false, t
				return t
			}
			g.skip(i)
			g.turns, g.following, g.last = g.turns+1, true, t
			return t
		}
	}
	g.following = false
	if g.last == nil || g.last.State() != sched.Runnable || g.last.Yielded {
		g.last = after(g.last, enabled)
	}
	return g.last
}

func (g *Guided) skip(n int) {
	if n > 0 {
		g.Stretches, g.turns, g.choices = g.Stretches[n:], 0, 0
	}
}

// after returns the enabled thread that comes after t, in a circle.
func after(t *sched.Thread, enabled []*sched.Thread) *sched.Thread {
	for _, next := range enabled {
		if t != nil && next.ID > t.ID {
			return next
		}
	}
	return enabled[0]
}

// Choose implements [sched.Strategy].
func (g *Guided) Choose(_ *sched.Thread, _ sched.Choice, n int) int {
	if !g.following || g.choices == len(g.Stretches[0].Choices) {
		return 0
	}
	g.choices++
	return min(g.Stretches[0].Choices[g.choices-1], n-1)
}
