package memory

import "github.com/interleave/interleave/harness/internal/engine/sched"

// Pick has the search pick a number below n for whichever process of p's memory is running. Unlike a toss it
// is no step. Outside a call it is 0.
func (p *Process) Pick(n int) int {
	if solo := p.self.store.solo; solo != nil {
		return solo.pick(n)
	}
	t := p.self.thread()
	if t.Process == sched.NoProcess {
		return 0
	}
	return p.self.store.processes[t.Process].choose(sched.ChooseValue, n)
}
