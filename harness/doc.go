// Package harness checks a concurrent object against its specification. It generates workloads, runs
// them under a scheduler that it controls, judges each history, and shrinks a failure to the smallest
// history that shows it.
//
// In a test, call [Check] with a specification from package spec and a [Subject]: an [Object] of plain Go, or an
// [Algorithm] on the base objects of package mem.
//
//	harness.Check(t, spec.Queue, harness.Object(NewQueue), harness.Processes(4))
//
// [CheckType] needs no specification: it holds a type of plain Go to what it does one call at a time.
// [Explore] searches the schedules of any test body.
//
// # The five main options
//
// Most checks need no option, and few need more than these:
//
//   - [Executions] searches for longer, or less long.
//   - [Processes] lets more processes take part, or fewer.
//   - [Exhaustive] tries every schedule of the small workloads, in place of sampling.
//   - [LockFree] also checks that no stopped process can hold up the others.
//   - [Seed] tries other samples. One seed gives one result.
//
// # The other options
//
//   - What results must be: [HeldTo], [IgnoreResults].
//   - Claims of progress and cost: [ObstructionFree], [WaitFree], [StepBound], [Adaptive].
//   - Claims of fairness: [DeadlockFree], [StarvationFree], [FirstComeFirstServed].
//   - Proofs for any number of operations: [Prove], [States], [Memory], [Stateless].
//   - Rules on an algorithm's base objects: [Allow], [SingleWriter], [SingleReader], [Anonymous].
//   - Plain Go: [WaiveRaces], [PositiveValues], [CheckLeaks], [WaiveLeaks], [Goroutines], [Controlled].
//   - Test bodies, whose schedules Explore searches with no specification: [Timing].
//   - A type with no specification: [Methods], [SkipMethods].
//   - Workloads: [Calls], [Fill], [System], [Crashes], [Workloads].
//   - How far to search: [Effort], [Bound], [Preemptions], [StepLimit].
//   - Time and cores: [Workers], [Shard], [TimeLimit], [Patience].
//   - Reports and test runners: [Named], [From], [OnProgress], [TestFlags].
package harness
