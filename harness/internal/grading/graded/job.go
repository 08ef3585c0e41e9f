// Package graded is the part of the grader that is linked with a submission. It runs one job, and
// knows nothing of points. It imports no more than the harness does, which keeps linking quick.
package graded

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

// Job is what one finding answers. Replay files store it, so its fields keep their names.
type Job struct {
	Name string `json:"name"`
	Object
	Claims
	Search
}

// Object says what a submission must be, and what it may be made of.
type Object struct {
	// Spec is the name of a built-in specification, or the folder of the instructor's own.
	Spec string `json:"spec"`
	// Methods are required. An item such as "Dequeue|Take" asks for either.
	Methods []string `json:"methods,omitempty"`
	// Ignored are operations that are never called.
	Ignored []string `json:"ignored,omitempty"`
	Roles   []Role   `json:"roles,omitempty"`
	// Values holds the least and the greatest argument of some operations.
	Values map[string][2]int `json:"values,omitempty"`
	// Positive keeps zero, negative and huge values out of the workloads.
	Positive bool `json:"positive,omitempty"`
	// Capacity, if not 0, is the size that the object must have.
	Capacity int `json:"capacity,omitempty"`
	// Objects are the kinds of base object that are allowed; nil allows all.
	Objects      []string `json:"objects"`
	SingleWriter bool     `json:"singleWriter,omitempty"`
	SingleReader bool     `json:"singleReader,omitempty"`
	Anonymous    bool     `json:"anonymous,omitempty"`
}

// Role is a group of processes that call only some methods.
type Role struct {
	Methods []string `json:"methods"`
	Count   int      `json:"count"`
}

// Claims are what the submission is held to.
type Claims struct {
	// Property is what histories must be. If it is empty they are not judged.
	Property string `json:"property,omitempty"`
	// Condition, if set, is the only one of a task's conditions that counts.
	Condition string `json:"condition,omitempty"`
	Progress  string `json:"progress,omitempty"`
	// Steps holds a formula for each bounded method, or one for all under "".
	Steps    map[string]string `json:"steps,omitempty"`
	Adaptive string            `json:"adaptive,omitempty"`
	// Racy lets plain Go have data races, whose accesses are then interleaved.
	Racy bool `json:"racy,omitempty"`
	// Fairness holds any of [Fairnesses].
	Fairness []string `json:"fairness,omitempty"`
	// MayStall lets calls wait for ever, where that is another check's business.
	MayStall bool `json:"mayStall,omitempty"`
}

// safety returns the claims without those on progress.
func (c *Claims) safety() Claims {
	return Claims{Property: c.Property, Condition: c.Condition, Racy: c.Racy, MayStall: c.MayStall}
}

// claimsWaitFree is true of a bound on every method too, since only that claim has a call starved.
func (c *Claims) claimsWaitFree() bool {
	return c.Progress == "wait-free" || c.Steps[""] != "" || c.Adaptive != ""
}

// Search says how hard to look. A zero stands for the harness's default.
type Search struct {
	Seed       uint64 `json:"seed,omitempty"`
	Executions int    `json:"executions,omitempty"`
	Processes  int    `json:"processes,omitempty"`
	System     int    `json:"system,omitempty"`
	Calls      int    `json:"calls,omitempty"`
	StepLimit  int    `json:"stepLimit,omitempty"`
	Fill       *int   `json:"fill,omitempty"`
	Crashes    *int   `json:"crashes,omitempty"`
	// Exhaustive is the most operations of an exhaustive search.
	Exhaustive int `json:"exhaustive,omitempty"`
	// Serial makes that search run one call at a time.
	Serial bool `json:"serial,omitempty"`
	// Prove searches states, for any number of operations.
	Prove bool `json:"prove,omitempty"`
	// Unstarved holds a wait-free call to the step limit, but makes no workloads to starve it.
	Unstarved bool `json:"unstarved,omitempty"`
}

// Progresses lists the claims of progress, from the weakest.
var Progresses = []string{"obstruction-free", "lock-free", "wait-free"}

// The properties of calls that wait.
const (
	DeadlockFree         = "deadlock-free"
	StarvationFree       = "starvation-free"
	FirstComeFirstServed = "first-come-first-served"
)

// Fairnesses lists them.
var Fairnesses = []string{DeadlockFree, StarvationFree, FirstComeFirstServed}

// Own is the instructor's specification, for a capacity. It may be nil.
type Own func(capacity int) *spec.Spec

// Shape returns the specification as the job narrows it.
func (j *Job) Shape(own Own) (*spec.Spec, error) {
	s := spec.Lookup(j.Spec)
	if own != nil {
		s = own(cmp.Or(j.Capacity, UsualCapacity))
	}
	if s == nil {
		return nil, fmt.Errorf("there is no specification %q", j.Spec)
	}
	if j.Capacity > 0 && s.SizeMethod() != "" {
		s = s.WithSize(j.Capacity)
	}
	for _, name := range slices.Sorted(maps.Keys(j.Values)) {
		s = s.WithArguments(name, spec.Range(j.Values[name][0], j.Values[name][1]))
	}
	var roles []spec.Role
	for _, role := range j.Roles {
		roles = append(roles, spec.Role{Operations: role.Methods, Count: role.Count})
	}
	if roles != nil {
		s = s.WithRoles(roles...)
	}
	if len(j.Ignored) > 0 {
		var called []string
		for _, op := range s.Operations() {
			if !slices.Contains(j.Ignored, op.Name) {
				called = append(called, op.Name)
			}
		}
		s = s.Only(called...)
	}
	if j.Condition != "" {
		s = s.OnlyCondition(j.Condition)
	}
	if j.Property == "" {
		return s, s.Err()
	}
	_, err := properties.NewJudge(s, properties.Property(j.Property))
	return s, err
}

// Options returns the job as options of the harness.
func (j *Job) Options() ([]harness.Option, error) {
	var waitFreeIn func(n, k int) int
	if j.Unstarved {
		waitFreeIn = func(int, int) int { return j.StepLimit }
	}
	claims, err := j.Claims.options(waitFreeIn)
	// The grader watches the processor time, so the harness must never give up by the clock.
	own := []harness.Option{harness.Named(j.Name), harness.Workers(1), harness.Controlled(), harness.Patience(1000 * time.Hour)}
	return slices.Concat(own, j.Object.options(), claims, j.Search.options()), err
}

func (o *Object) options() []harness.Option {
	kinds := make([]mem.Kind, len(o.Objects))
	for i, name := range o.Objects {
		kinds[i] = mem.Kind(name)
	}
	return []harness.Option{
		when(o.Objects != nil, harness.Allow(kinds...)), when(o.Anonymous, harness.Anonymous()),
		tuned(func(options *engine.Options) { options.PositiveValues = o.Positive }),
		when(o.SingleWriter, harness.SingleWriter()), when(o.SingleReader, harness.SingleReader()),
	}
}

func (c *Claims) options(waitFreeIn func(n, k int) int) ([]harness.Option, error) {
	options := []harness.Option{
		harness.HeldTo(properties.Property(c.Property)), when(c.Property == "", harness.IgnoreResults()),
		when(c.Progress == "obstruction-free", harness.ObstructionFree()),
		when(c.Progress == "lock-free", harness.LockFree()), when(c.claimsWaitFree(), harness.WaitFree(waitFreeIn)),
		when(slices.Contains(c.Fairness, DeadlockFree), harness.DeadlockFree()),
		when(slices.Contains(c.Fairness, StarvationFree), harness.StarvationFree()),
		when(slices.Contains(c.Fairness, FirstComeFirstServed), harness.FirstComeFirstServed()),
		when(c.Racy, harness.WaiveRaces()), tuned(func(o *engine.Options) { o.AllowStandstill = c.MayStall }),
	}
	for _, method := range slices.Sorted(maps.Keys(c.Steps)) {
		bound, err := ParseFormula(c.Steps[method], "nk")
		if err != nil {
			return nil, err
		}
		options = append(options, harness.StepBound(bound, strings.Fields(method)...))
	}
	if c.Adaptive != "" {
		bound, err := ParseFormula(c.Adaptive, "k")
		if err != nil {
			return nil, err
		}
		options = append(options, harness.Adaptive(func(k int) int { return bound(0, k) }))
	}
	return options, nil
}

func (s *Search) options() []harness.Option {
	options := []harness.Option{
		harness.Seed(s.Seed), when(s.Executions != 0, harness.Executions(s.Executions)),
		when(s.Processes != 0, harness.Processes(s.Processes)), when(s.System != 0, harness.System(s.System)),
		when(s.Calls != 0, harness.Calls(s.Calls)), when(s.StepLimit != 0, harness.StepLimit(s.StepLimit)),
		when(s.Serial, harness.Preemptions(0)), when(s.Prove, harness.Prove()),
	}
	if s.Fill != nil {
		options = append(options, harness.Fill(*s.Fill))
	}
	if s.Crashes != nil {
		options = append(options, harness.Crashes(*s.Crashes))
	}
	if s.Exhaustive != 0 {
		const processes = 3
		options = append(options, harness.Exhaustive(), harness.Bound(cmp.Or(s.Processes, s.System, processes), s.Exhaustive))
	}
	return options
}

func when(wanted bool, option harness.Option) harness.Option {
	if wanted {
		return option
	}
	return harness.Option{}
}
