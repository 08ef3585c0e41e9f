package sched

// EndDoorway says that the thread's operation has reached the end of its doorway with its latest step or, if it has
// taken none, will with its first. Only the first mark of an operation counts.
func (t *Thread) EndDoorway() {
	m := t.m
	t.checkAlive()
	switch {
	case !m.KeepsDoorways:
	case t.op.calling:
		t.op.noDoorway = true
	case t.op.index != NoOp && m.Doorways[t.op.index] == 0:
		t.recordDoorway()
		if last := len(m.Events) - 1; last >= 0 && m.Events[last].Op == t.op.index {
			m.Events[last].Access += ", which ends the doorway"
		}
	}
}

// beginDoorway comes when a call enters the history.
func (t *Thread) beginDoorway() {
	t.m.Doorways = append(t.m.Doorways, 0)
	if t.op.noDoorway {
		t.recordDoorway()
	}
}

func (t *Thread) recordDoorway() {
	m := t.m
	m.Doorways[t.op.index] = m.clock
	m.hashEvent(pointEvent, t.Process, 1)
	m.Last.Returns |= t.op.ReturnKeys // like a return, it is ordered against the calls of others
}
