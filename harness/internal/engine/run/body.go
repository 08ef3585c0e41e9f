package run

// Body is an [Instance] that has no operations: its Begin runs all that there is to run, as a test does. For a
// violation it leaves the reason and the sites in the machine's fault.
type Body interface {
	Concluder
	// Latest describes the latest execution.
	Latest() BodyFacts
	// Beat is given a function to call every so many steps, since one execution may take very long.
	Beat(func())
	// Settle stops the instance from adapting its limits to what it sees, so that the same answers go on giving the
	// same execution.
	Settle()
}

// BodyFacts is what a [Body] knows of an execution.
type BodyFacts struct {
	// Void is set if the execution shows nothing, although its outcome is a pass.
	Void bool
	// Again is set if that is because the instance has changed its limits. The same answers should be tried again.
	Again bool
	// Drew is set if it depended on the workload's entropy.
	Drew bool
	// Skipped is set if the body declined to run.
	Skipped bool
}
