// Package catalog lists the reference algorithms and their broken variants, each with what it is held to
// and the verdict that it should get.
package catalog

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// OriginKind is the kind of origin in the replays of entries.
const OriginKind = "catalogue"

// Entry is an algorithm and the claims that are made for it.
type Entry struct {
	Name    string
	Summary string
	Spec    *spec.Spec
	Subject harness.Subject
	// Options holds the claims and the rules.
	Options []harness.Option
	// Processes and Operations are the default bound of an exhaustive search.
	Processes, Operations int
	// Verdict is what a check should give. Property is what is then broken, or else mainly checked.
	Verdict  reports.Verdict
	Property string
}

var entries = sync.OnceValue(func() []Entry {
	return slices.Concat(registers(), splitters(), snapshots(), agreements(), counters(), transactions(), queues(), locks(),
		synchronisers(), dequesAndViews())
})

// Entries returns all entries, family by family.
func Entries() []Entry { return slices.Clone(entries()) }

// Lookup returns the entry with the given name.
func Lookup(name string) (Entry, bool) {
	i := slices.IndexFunc(entries(), func(e Entry) bool { return e.Name == name })
	if i < 0 {
		return Entry{}, false
	}
	return entries()[i], true
}

// Run checks the entry. The name and the expected verdict go into the result afterwards, so the search
// cannot depend on them.
func (e Entry) Run(ctx context.Context, options ...harness.Option) *reports.Result {
	own := []harness.Option{harness.From(reports.Origin{Kind: OriginKind}), harness.Bound(e.Processes, e.Operations)}
	result := harness.Run(ctx, e.Spec, e.Subject, slices.Concat(own, e.Options, options)...)
	result.Name, result.Expected = e.Name, e.Verdict
	if c := result.Counterexample; c != nil && c.Replay != nil {
		c.Replay.Name = e.Name
	}
	return withCode(result)
}

// withCode takes the text of source lines from the build itself, since the files may have changed or gone.
func withCode(result *reports.Result) *reports.Result {
	quote := func(source *reports.Source) { source.Code = cmp.Or(impls.Line(source.File, source.Line), source.Code) }
	if c := result.Counterexample; c != nil {
		for i := range c.Steps {
			quote(&c.Steps[i].Source)
		}
		for i := range c.Sites {
			quote(&c.Sites[i].Source)
		}
	}
	return result
}

// Replay repeats a violation of the entry.
func (e Entry) Replay(ctx context.Context, replay *reports.Replay) *reports.Result {
	options := append([]harness.Option{harness.From(replay.Origin)}, e.Options...)
	return withCode(harness.Replay(ctx, replay, e.Spec, e.Subject, options...))
}

// task is what several entries are held to.
type task struct {
	spec                  *spec.Spec
	property              string
	processes, operations int
	options               []harness.Option
}

// with returns the task with more claims or rules.
func (t task) with(options ...harness.Option) task {
	t.options = slices.Concat(t.options, options)
	return t
}

// upTo returns the task with another exhaustive bound.
func (t task) upTo(processes, operations int) task {
	t.processes, t.operations = processes, operations
	return t
}

func holds[T any](name string, t task, build func(*mem.Process) T, summary string) Entry {
	return Entry{name, summary, t.spec, harness.Algorithm(build), t.options, t.processes, t.operations, reports.OK, t.property}
}

func fails[T any](name string, t task, build func(*mem.Process) T, property, summary string) Entry {
	e := holds(name, t, build, summary)
	e.Verdict, e.Property = reports.Violation, property
	return e
}

// waitFreeIn claims a bound that is the same for all n.
func waitFreeIn(steps int) harness.Option {
	return harness.WaitFree(func(int, int) int { return steps })
}

const linearizable = "linearizable"
