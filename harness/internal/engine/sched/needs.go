package sched

// Needs is what a subject asks of the machine, beyond turns. The zero value suits one that has short
// operations and no clock.
type Needs struct {
	// Timers, if set, can wake threads when no thread would.
	Timers Timers
	// ExtraSteps is how many steps [Machine.Prolong] allows past the step limit.
	ExtraSteps int
	// PollLimit, if not 0, is the number of steps with no operation returning at which an execution counts
	// as [Stuck] if several threads run and all their operations may wait. Threads that poll under a lock keep
	// waking each other. If they were wrong to wait, [Machine.Insist] lets them go on.
	PollLimit int
	// OwnGoroutines keeps two threads of one execution from running on one goroutine, for code that asks the
	// runtime which goroutine it is on.
	OwnGoroutines bool
}

// Timers is a subject's clock.
type Timers interface {
	// FireNext is called when a foreground thread is unfinished and nothing can run, and now and then when
	// nothing returns. It reports whether it has let time pass.
	FireNext() bool
	// LiftLimit is called when the waiting has turned out to be wrong unless it ends. It reports whether
	// FireNext now has more to give.
	LiftLimit() bool
}
