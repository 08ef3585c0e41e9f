package reports

import (
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

// phrases are the words for one property.
type phrases struct {
	// broken follows the name of what has not got the property.
	broken string
	// quality follows "is" for what has it.
	quality string
	// meaning explains it to a reader who has never heard of it.
	meaning string
}

var properties = map[string]phrases{
	"linearizable": {"is not linearizable", "linearizable",
		"An object is linearizable if every operation seems to take effect at one instant between its call " +
			"and its return. Pick an instant on each bar (a pending one may go without), and run the operations " +
			"one at a time in that order: some such choice must give the results that were seen."},
	"sequential": {"is not sequentially consistent", "sequentially consistent",
		"A history is sequentially consistent if its operations can be put in one order that keeps each " +
			"process's own order and gives the results that were seen. You may slide the lanes against one " +
			"another, but never swap two bars in a lane."},
	"quiescent": {"is not quiescently consistent", "quiescently consistent",
		"A history is quiescently consistent if its operations can be put in one order that gives the " +
			"results that were seen, and in which nothing crosses a moment at which no operation was running."},
	"regular": {"is not regular", "regular",
		"A register is regular if every read returns the value of the last write that finished before it " +
			"began, or that of a write which overlaps it."},
	"safe": {"is not safe", "safe",
		"A register is safe if a read that overlaps no write returns the last value written. A read that " +
			"overlaps a write may return any value that the register can hold."},
	"opaque": {"is not opaque", "opaque",
		"A transactional memory is opaque if all transactions, even those that abort or never finish, can be " +
			"put in one order that keeps real time, in which each sees just what the committed ones before it wrote."},
	"linearization-points": {"has a wrong linearization point", "right about its linearization points",
		"The implementation names the step at which each operation takes effect. Read from left to right, " +
			"those points must give the results that were seen."},
	"no-panic": {"panics", "free of panics",
		"No operation may panic, however the processes' steps are interleaved."},
	"no-deadlock": {"deadlocks", "free of deadlock",
		"In a deadlock, an operation that should finish waits for something that no one is left to do."},
	"no-livelock": {"livelocks", "free of livelock",
		"In a livelock, processes go on taking steps for ever, yet none of them finishes its operation."},
	"assertion": {"fails", "free of failures",
		"A test must pass however the steps of its goroutines are interleaved."},
	"no-leak": {"leaks a goroutine", "free of leaks",
		"A goroutine has leaked if it is still blocked when all else has ended, so that nothing can ever wake it."},
	"step-limit": {"runs past the step limit", "within the step limit",
		"Each execution may take a fixed number of steps. One that is still going after them is most often " +
			"in a loop that does not end."},
	"race-free": {"has a data race", "free of data races",
		"In a data race, two goroutines access the same variable, at least one of them writes, and no " +
			"synchronisation puts one access before the other."},
	"wait-free": {"is not wait-free", "wait-free",
		"An object is wait-free if every process that keeps taking steps finishes its operation, whatever the " +
			"others do, even if they crash."},
	"lock-free": {"is not lock-free", "lock-free",
		"An object is lock-free if, as long as processes keep taking steps, some operation finishes, even if " +
			"other processes crash."},
	"obstruction-free": {"is not obstruction-free", "obstruction-free",
		"An object is obstruction-free if a process that runs alone for long enough finishes its operation, " +
			"wherever the others have stopped."},
	"deadlock-free": {"is not deadlock-free", "deadlock-free",
		"An object is deadlock-free if, whenever calls wait that could be served, one of them returns in the end. That " +
			"assumes that every process in a call keeps taking steps, and that whoever holds a lock releases it."},
	"starvation-free": {"is not starvation-free", "starvation-free",
		"An object is starvation-free if every call that could be served returns in the end. That assumes that every " +
			"process in a call keeps taking steps, and that whoever holds a lock releases it."},
	"first-come-first-served": {"is not first-come-first-served", "first-come-first-served",
		"A call that may wait begins with a doorway, which takes a bounded number of steps. An object is " +
			"first-come-first-served if a call that is through its doorway is served before any rival that begins later."},
	"step-bound": {"exceeds its step bound", "within its step bound",
		"The algorithm states how many accesses to base objects an operation takes at most."},
	"adaptive": {"is not adaptive", "adaptive",
		"An algorithm is adaptive if an operation's steps depend on how many processes take part, not on how " +
			"many the system has."},
	"allowed-objects": {"uses a base object that is not allowed", "built from allowed objects",
		"The problem says which kinds of base object an algorithm may be built from."},
	"access-rights": {"breaks a register's access rights", "within its access rights",
		"A single-writer register may be written by one process only, and a single-reader register read by one only."},
	"anonymity": {"is not anonymous", "anonymous",
		"In an anonymous algorithm all processes run the same code, and none knows its own identity."},
	"isolation": {"shares state outside its base objects", "isolated",
		"Processes may communicate through base objects only. A package variable, or memory that is changed " +
			"after it has passed through a register, is a channel that the model does not have."},
	"agreement": {broken: "violates agreement",
		meaning: "Agreement limits how far the processes' decisions may differ. In consensus, all must decide the same value."},
	"validity": {broken: "violates validity",
		meaning: "Validity ties outputs to inputs: a process may decide only a value that some process proposed."},
	"commitment":  {broken: "violates commitment"},
	"termination": {broken: "violates termination"},
}

// phrasesFor also words the conditions of tasks, whose names are their authors' own.
func phrasesFor(property string) phrases {
	if known, ok := properties[property]; ok {
		return known
	}
	if strings.TrimSpace(property) == "" {
		return phrases{broken: "violates its specification"}
	}
	return phrases{broken: `violates the condition "` + plain.Line(property) + `"`}
}
