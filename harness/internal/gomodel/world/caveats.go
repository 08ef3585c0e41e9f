package world

// The limits of the model that a report names when the code touches them. The guide lists each.
const (
	Finalizers     = "Finalizers and cleanups never ran."
	Processors     = "The code was told that there are 4 processors."
	Threads        = "All goroutines shared one thread, whatever LockOSThread asked for."
	AddedEntries   = "A range over a map skipped the entries that were added meanwhile, where Go may also produce them."
	TimeoutsLose   = "A timeout of a millisecond or more never won a select against a case that was ready too."
	LongTimers     = "Timers of more than a second fired only between calls, or when no goroutine could run."
	SkippedTicks   = "When a long time passed, most repeats of periodic timers were skipped."
	EndlessWaits   = "Where a workload never released a lock, what the code did after giving up on it was not checked."
	Seeds          = "rand.Seed had no effect: the search decided the numbers."
	LargeAccesses  = "Races were not looked for beyond the first 32 KiB of one copy, or the first million words of one run."
	InitGoroutines = "A goroutine that was started when a package was initialised ran outside the scheduler, unchecked."
)

// Caveat records a sentence for the report.
func (g *G) Caveat(sentence string) { g.world.Caveats[sentence] = true }
