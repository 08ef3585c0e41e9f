// Package reports holds the [Result] of a check, and shows it as text, JSON, HTML, figures and
// files for CI.
package reports

import (
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Version is the version of the JSON form of a [Result].
const Version = 1

// Verdict is the answer of a check.
type Verdict string

// The verdicts.
const (
	// OK means that no violation exists in what [Coverage] describes.
	OK Verdict = "ok"
	// Violation comes with a [Counterexample].
	Violation Verdict = "violation"
	// Inconclusive means that the check did not finish; [Result.Message] says why.
	Inconclusive Verdict = "inconclusive"
	// Error means that the input, the specification or the way the check was set up is at fault.
	Error Verdict = "error"
)

// Result is all that is known from one check.
type Result struct {
	Version int     `json:"version"`
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	// Property is what was broken, for a violation; otherwise the main property that was checked.
	Property string `json:"property"`
	// Checked lists everything that was checked.
	Checked []string `json:"checked,omitempty"`
	Spec    string   `json:"spec,omitempty"`
	// Expected is the verdict that the catalogue gives the entry, if it is one.
	Expected Verdict `json:"expected,omitempty"`
	// Message is the reason for an inconclusive verdict, or the error.
	Message string `json:"message,omitempty"`
	// Executions counts the runs of the search, up to the first violation and without shrinking.
	Executions int `json:"executions"`
	// Exhaustive is set if every schedule of every workload within Coverage was accounted for.
	Exhaustive bool `json:"exhaustive"`
	// Unbounded is set if the pass holds for any number of operations by the processes of Coverage, with its values.
	Unbounded bool    `json:"unbounded,omitempty"`
	Seed      uint64  `json:"seed,omitempty"`
	Seconds   float64 `json:"seconds"`

	// Type names the type of plain Go that was checked, if that was found or chosen, and Constructor is the Go that
	// made its objects.
	Type        string `json:"type,omitempty"`
	Constructor string `json:"constructor,omitempty"`
	// Methods is in the last result of a type that has no specification. It has a row or more for each method.
	Methods []Method `json:"methodVerdicts,omitempty"`
	// Test is set if the subject is a Go test.
	Test *Test `json:"test,omitempty"`

	Coverage       *Coverage       `json:"coverage,omitempty"`
	Counterexample *Counterexample `json:"counterexample,omitempty"`
	// Witness is a history that passed, with the points at which its operations took effect.
	Witness *Timeline `json:"witness,omitempty"`
	// Complexity has the worst steps seen, for each operation and number of participants.
	Complexity []Complexity `json:"complexity,omitempty"`
	// Classes tells, for a recorded history, which properties it has.
	Classes map[string]Verdict `json:"classes,omitempty"`
	// Notes are caveats that belong with the verdict, such as code that was not modelled.
	Notes []string `json:"notes,omitempty"`

	// Model and History are for [PorcupineView], which judges the history afresh. Without them it
	// takes the built-in specification that Spec names, and the timeline.
	Model   *spec.Spec       `json:"-"`
	History *history.History `json:"-"`
}

// Coverage says what a check looked at.
type Coverage struct {
	Mode Mode `json:"mode"`
	// Workloads counts the workloads that ran. Processes and Operations are the most in any one. Operations is 0
	// in an unbounded result, unless each process makes just one call.
	Workloads  int `json:"workloads,omitempty"`
	Processes  int `json:"processes"`
	Operations int `json:"operations"`
	// Values says in words which arguments were passed.
	Values string `json:"values,omitempty"`
	// Crashes and Failures are the most crashed processes and failed base objects in a run.
	Crashes  int `json:"crashes,omitempty"`
	Failures int `json:"failures,omitempty"`
	// Preemptions is the bound on preemptions in an exhaustive search, if there was one.
	Preemptions *int `json:"preemptions,omitempty"`
	// Steps counts the steps of all executions.
	Steps int `json:"steps,omitempty"`
	// States counts the states of a search that recognises them.
	States int `json:"states,omitempty"`
	// Exercised and NotExercised split the specification's operations by whether they were called.
	Exercised    []string `json:"exercised,omitempty"`
	NotExercised []string `json:"notExercised,omitempty"`
	// HeldFixed names what Go leaves to chance, but had one outcome for each workload.
	HeldFixed []string `json:"heldFixed,omitempty"`
	// Code says how much of the checked Go code ran.
	Code *Code `json:"code,omitempty"`
	// Method names the algorithm that judged a recorded history.
	Method string `json:"method,omitempty"`
}

// Mode is where histories came from.
type Mode string

// The modes.
const (
	Sampled    Mode = "sampled"    // some schedules, under the controlled scheduler
	Exhausted  Mode = "exhausted"  // all schedules, under the controlled scheduler
	Goroutines Mode = "goroutines" // real goroutines, under Go's scheduler
	Recorded   Mode = "recorded"   // a history from a file
	Replayed   Mode = "replayed"   // one stored schedule
)

// Complexity is the most steps that one operation was seen to take.
type Complexity struct {
	Operation string `json:"operation"`
	// Participants is how many processes took part; N is the size of the system in the worst run.
	Participants int `json:"participants"`
	N            int `json:"n"`
	Steps        int `json:"steps"`
	// Bound is the stated bound for that run, or 0.
	Bound int `json:"bound,omitempty"`
}

// Timeline is a history made ready to show.
type Timeline struct {
	// Lanes names the processes, by number. Those without operations are not shown.
	Lanes []string `json:"lanes"`
	// Ops are in the order of their calls.
	Ops []Operation `json:"ops"`
	// Omitted counts the operations of the history that are not in Ops.
	Omitted int `json:"omitted,omitempty"`
}

// Operation is an operation of a [Timeline]. Its Point is where it took effect, or is claimed to.
type Operation struct {
	history.Op
	// Text is the call with its result, such as "Dequeue() = empty".
	Text string `json:"text"`
	// Culprit marks the operation that cannot be explained, or in which the fault showed.
	Culprit bool `json:"culprit,omitempty"`
	// Fate says why a pending operation did not return, if it was more than not being scheduled.
	Fate Fate `json:"fate,omitempty"`
	// Setup marks a call that ran alone, before the concurrent part. Long runs of them are folded.
	Setup bool `json:"setup,omitempty"`
	// Transaction numbers, from 1, the transaction that the operation is part of.
	Transaction int `json:"transaction,omitempty"`
}

// Fate is why an operation stayed pending.
type Fate string

// The fates.
const (
	Crashed  Fate = "crashed"
	Blocked  Fate = "blocked"
	Looping  Fate = "looping"
	Panicked Fate = "panicked"
)

// Counterexample is the evidence of a violation.
type Counterexample struct {
	// Processes and Operations are its size. Pending operations count, and a transaction counts as one.
	Processes  int `json:"processes"`
	Operations int `json:"operations"`
	// Methods names those that are called in it, for a type that has no specification.
	Methods []string `json:"methods,omitempty"`
	// Minimal is set only if all smaller workloads were searched to the end and found to pass.
	Minimal bool `json:"minimal"`
	// N is the number of processes in the system, idle ones included, where that matters.
	N int `json:"n,omitempty"`
	// Sequential is set if no two operations overlap: the bug needs no concurrency.
	Sequential bool `json:"sequential,omitempty"`
	// Switches counts the context switches of the schedule.
	Switches int `json:"switches,omitempty"`

	Timeline Timeline `json:"timeline"`
	// Reason says what is wrong, in sentences.
	Reason string `json:"reason"`
	// Allowed lists the results that the specification allowed the culprit.
	Allowed []string `json:"allowed,omitempty"`
	// Diff shows how a long result differs from an allowed one.
	Diff string `json:"diff,omitempty"`

	// Steps is the schedule. It is empty for recorded histories and real goroutines.
	Steps []Step `json:"steps,omitempty"`
	// Loops are the stretches of Steps that repeat. Steps holds the first round of each.
	Loops []Loop `json:"loops,omitempty"`
	// Objects holds the base objects that the steps touch, with their initial values.
	Objects []Object `json:"objects,omitempty"`
	// Sites are the places that the reason speaks of: where a panic began, who waits for what in a
	// deadlock, the two accesses of a data race.
	Sites []Site `json:"sites,omitempty"`
	// Story tells, for plain Go, at which places goroutines were stopped for others to run.
	Story []Switch `json:"story,omitempty"`
	// Functions holds, for plain Go, the source of the functions that the steps are in.
	Functions []Function `json:"functions,omitempty"`
	// Output is what a test logged and printed in this execution.
	Output string `json:"output,omitempty"`

	// Replay repeats the violation. It goes into a file of its own, not into the result's JSON.
	Replay *Replay `json:"-"`
	// ReplayCommand is the command that repeats the violation.
	ReplayCommand string `json:"replayCommand,omitempty"`
}

// Step is one access to shared memory, or a fault.
type Step struct {
	// Number counts from 1. It skips where steps were folded or left out.
	Number int `json:"number"`
	// Time is on the clock of the timeline's operations.
	Time int64 `json:"time"`
	// Thread is who took the step: a lane's name, or a goroutine such as "g1".
	Thread string `json:"thread"`
	// Op is the index in the timeline of the operation that the step is part of, or -1.
	Op   int      `json:"op"`
	Kind StepKind `json:"kind,omitempty"`
	// Access is what happened, such as "tail.CAS(0, 1) = true".
	Access string `json:"access"`
	// Point marks a step that the implementation claims as its operation's linearization point.
	Point  bool   `json:"point,omitempty"`
	Source Source `json:"source,omitzero"`
	// Changes holds the base objects that the step changed, with their new values.
	Changes []Object `json:"changes,omitempty"`
	// Stack holds, for plain Go, the calls that the step is part of, the outermost first.
	Stack []Frame `json:"stack,omitempty"`
	// Conflict marks, for plain Go, a step whose order with one of another goroutine bears on the violation.
	Conflict bool `json:"conflict,omitempty"`
}

// StepKind marks the steps that are more than an atomic access.
type StepKind string

// The kinds of step. An atomic access has the empty kind.
const (
	WriteBegins  StepKind = "write-begins"  // the first step of a write to a safe or regular register
	WriteEnds    StepKind = "write-ends"    // its second step
	ReadOverlaps StepKind = "read-overlaps" // a read between the two
	Crash        StepKind = "crash"         // the process stops for good
	Failure      StepKind = "failure"       // a base object fails
	Wait         StepKind = "wait"          // the thread blocks
	End          StepKind = "end"           // a test ends, while other goroutines remain
)

// Loop is a stretch of steps that was repeated.
type Loop struct {
	// First and Last are indexes into the steps, both included.
	First int `json:"first"`
	Last  int `json:"last"`
	// Rounds is how many times it ran. Endless is set if it was still going when the run was ended.
	Rounds  int  `json:"rounds"`
	Endless bool `json:"endless,omitempty"`
}

// Object is a base object and its value.
type Object struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Source is a line of the code under test.
type Source struct {
	// File is the file's name, without its folder.
	File string `json:"file"`
	Line int    `json:"line"`
	// Code is the text of the line, if the file could be read.
	Code string `json:"code,omitempty"`
}

// Site is something that a thread does at a place.
type Site struct {
	Thread string `json:"thread"`
	// What completes a sentence that begins with the thread, such as "waits for mu, held by p1".
	What   string `json:"what"`
	Source Source `json:"source,omitzero"`
}
