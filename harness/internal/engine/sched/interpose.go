package sched

// Interpose puts another strategy in front of the current execution's, for a subject that keeps its own limits.
func (m *Machine) Interpose(front func(behind Strategy) Strategy) { m.strategy = front(m.strategy) }

// Enabled returns the threads that can take a turn. A strategy that has woken any must pick among these.
func (m *Machine) Enabled() []*Thread {
	if m.stale {
		m.findEnabled()
	}
	return m.enabled
}

// Exiting reports whether the thread has called [Thread.Goexit].
func (t *Thread) Exiting() bool { return t.exiting }
