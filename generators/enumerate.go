package generators

import (
	"fmt"
	"iter"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Program is the calls of some processes that have no numbers yet.
type Program [][]Call

// maxAlphabet is the most different calls from which programs are put together.
const maxAlphabet = 4096

// Programs lists the programs that have just so many calls and processes, leaving out those that
// differ only in the order of the processes. All calls are concurrent, which takes in every way of
// running some of them before or after. It fails if the operations have too many arguments to list.
func Programs(s *spec.Spec, operations, processes int) (iter.Seq[Program], error) {
	letters, err := alphabet(s)
	if err != nil {
		return nil, err
	}
	return func(yield func(Program) bool) {
		if s.IsOneShot() && operations != processes {
			return
		}
		l := lister{spec: s, letters: letters, processes: processes, yield: yield}
		l.addProcess(operations)
	}, nil
}

func alphabet(s *spec.Spec) ([]Call, error) {
	var letters []Call
	for _, op := range s.Operations() {
		if isBracket(s, op) {
			continue
		}
		for _, arg := range values(op.Domain) {
			letters = append(letters, Call{Op: op.Name, Arg: arg})
		}
	}
	if s.IsTransactional() {
		letters = transactions(letters)
	}
	if len(letters) > maxAlphabet {
		return nil, fmt.Errorf("%s allows more than %d different calls, too many to list: "+
			"narrow their arguments with WithArguments", s.Name(), maxAlphabet)
	}
	return letters, nil
}

// values lists a domain, but stops soon after maxAlphabet.
func values(d spec.Domain) []history.Value {
	if d.Fresh {
		return []history.Value{d.Simplest()}
	}
	if d.Parts == nil {
		return d.Choices
	}
	tuples := []history.Value{history.List()}
	for _, part := range d.Parts {
		var longer []history.Value
		for _, tuple := range tuples {
			for _, v := range values(part) {
				if len(longer) <= maxAlphabet {
					longer = append(longer, history.List(append(tuple.Items(), v)...))
				}
			}
		}
		tuples = longer
	}
	return tuples
}

func transactions(steps []Call) []Call {
	all := []Call{{Op: spec.Begin}}
	for i := 0; len(all[i].Body) < longestTransaction && len(all) <= maxAlphabet+1 && len(steps) > 0; i++ {
		for _, step := range steps {
			all = append(all, Call{Op: spec.Begin, Body: append(slices.Clone(all[i].Body), step)})
		}
	}
	return all[1:]
}

// lister builds programs as words over an alphabet: longer words first, equal lengths in order.
type lister struct {
	spec      *spec.Spec
	letters   []Call
	processes int
	words     [][]int
	yield     func(Program) bool
}

func (l *lister) addProcess(calls int) bool {
	left := l.processes - len(l.words)
	if left == 0 {
		return l.yield(l.program())
	}
	longest := calls - (left - 1)
	if len(l.words) > 0 {
		longest = min(longest, len(l.words[len(l.words)-1]))
	}
	for length := (calls + left - 1) / left; length <= longest; length++ {
		if !l.addLetter(make([]int, 0, length), calls-length) {
			return false
		}
	}
	return true
}

func (l *lister) addLetter(word []int, callsLeft int) bool {
	if len(word) == cap(word) {
		if n := len(l.words); n > 0 && len(l.words[n-1]) == len(word) && slices.Compare(l.words[n-1], word) > 0 {
			return true
		}
		l.words = append(l.words, word)
		defer func() { l.words = l.words[:len(l.words)-1] }()
		return l.addProcess(callsLeft)
	}
	for letter := range l.letters {
		if l.mayFollow(word, letter) && !l.addLetter(append(word, letter), callsLeft) {
			return false
		}
	}
	return true
}

// mayFollow rules out calls that the harness would be sure to skip.
func (l *lister) mayFollow(word []int, letter int) bool {
	op := l.spec.Operation(l.letters[letter].Op)
	if !op.Releases && !op.Acquires {
		return true
	}
	// An acquire with a result may fail, so the process may hold any of several things.
	possible := []spec.Holding{{}}
	for _, earlier := range word {
		before := l.spec.Operation(l.letters[earlier].Op)
		for i, held := range possible {
			if !held.Allows(before) {
				continue
			}
			possible[i] = held.After(before, history.Null())
			if before.Acquires && before.HasResult() {
				possible = append(possible, held)
			}
		}
	}
	return slices.ContainsFunc(possible, func(held spec.Holding) bool { return held.Allows(op) })
}

func (l *lister) program() Program {
	program := make(Program, len(l.words))
	for i, word := range l.words {
		for _, letter := range word {
			program[i] = append(program[i], l.letters[letter])
		}
	}
	return program
}

// Placements lists the workloads that a program makes: each size of system that the shape allows,
// with each way of giving the lists of calls to processes that may make them.
func Placements(s *spec.Spec, shape Shape, program Program) iter.Seq[*Workload] {
	return func(yield func(*Workload) bool) {
		least, most := len(program), shape.Processes
		if shape.System > 0 {
			least, most = shape.System, shape.System
		}
		p := placer{spec: s, program: program, yield: yield}
		for p.n = least; p.n <= most; p.n++ {
			if !p.place(0) {
				return
			}
		}
		if shape.Large > most && shape.System == 0 {
			p.n = shape.Large
			p.place(p.n - len(program))
		}
	}
}

type placer struct {
	spec    *spec.Spec
	program Program
	n       int
	chosen  []int
	yield   func(*Workload) bool
}

func (p *placer) place(lowest int) bool {
	i := len(p.chosen)
	if i == len(p.program) {
		return p.yield(p.workload())
	}
	first := lowest
	if i > 0 && slices.EqualFunc(p.program[i-1], p.program[i], sameCall) {
		first = p.chosen[i-1] + 1
	}
	for process := first; process < p.n; process++ {
		forbidden := func(c Call) bool { return !p.spec.MayCall(process, c.Op) }
		if slices.Contains(p.chosen, process) || slices.ContainsFunc(p.program[i], forbidden) {
			continue
		}
		p.chosen = append(p.chosen, process)
		more := p.place(lowest)
		p.chosen = p.chosen[:i]
		if !more {
			return false
		}
	}
	return true
}

// Repetitions lists a workload whose fresh arguments are distinct, and then those that it becomes when the
// ones that may repeat are 1 or 2, the first being 1.
func Repetitions(s *spec.Spec, w *Workload) iter.Seq[*Workload] {
	return func(yield func(*Workload) bool) {
		for pattern, more := 0, yield(w); more; pattern += 2 {
			variant, count := w.Clone(), 0
			variant.MapArguments(s, func(d spec.Domain, v history.Value) history.Value {
				if d.Repeats {
					v = history.Int(1 + pattern>>count&1)
					count++
				}
				return v
			})
			// With two values, 1 and 2 are distinct still.
			more = count > 1 && pattern>>count == 0 && (count > 2 || pattern == 0) && yield(variant)
		}
	}
}

func sameCall(a, b Call) bool {
	return a.Op == b.Op && a.Arg == b.Arg && slices.EqualFunc(a.Body, b.Body, sameCall)
}

func (p *placer) workload() *Workload {
	w := (&Workload{N: p.n, Processes: p.program}).Clone()
	for i, list := range w.Processes {
		for j := range list {
			list[j].Process = p.chosen[i]
		}
	}
	slices.SortFunc(w.Processes, func(a, b []Call) int { return a[0].Process - b[0].Process })
	w.Renumber(p.spec)
	return w
}
