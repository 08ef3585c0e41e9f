package spec

// Mutex is a lock. Workloads unlock it only from the process that holds it.
//
//	Lock() // waits while the mutex is held
//	Unlock()
//	TryLock() bool
var Mutex = builtin(New("mutex", false,
	Waiting("Lock", func(held bool, _ None) (bool, None, bool) {
		return true, None{}, !held
	}).Acquires().Explained(func(bool, None, None) string { return "the mutex was held" }).Alias("acquire"),
	Waiting("Unlock", func(held bool, _ None) (bool, None, bool) {
		return false, None{}, held
	}).Releases().Explained(func(bool, None, None) string { return "the mutex was not held" }).Alias("release"),
	Op("TryLock", func(held bool, _ None) (bool, bool) { return true, !held }).Acquires().Alias("tryacquire"),
))
