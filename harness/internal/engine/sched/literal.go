package sched

// hurry comes before each turn of a literal machine. The strategy alone decides how long a call waits, and a thread that
// sleeps must not be left out of the turns for that.
func (m *Machine) hurry() {
	if m.foreground == 0 {
		return
	}
	const turnsPerBeat = 4096
	if len(m.Schedule)%turnsPerBeat == 0 {
		m.Beats.Add(1)
	}
	m.idle = 0
	if m.Timers != nil && m.ending == running && !m.Timers.FireNext() && m.Timers.LiftLimit() {
		m.Timers.FireNext()
	}
}
