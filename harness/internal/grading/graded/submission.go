package graded

import (
	"cmp"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// UsualCapacity is what New is given if it takes a capacity and the problem fixes none.
const UsualCapacity = 2

// Submission is a student's object, and what has been seen of it.
type Submission struct {
	// subject returns it for a job.
	subject func(*Job, *spec.Spec) harness.Subject
	isMem   bool
	// Watch is set for an algorithm that has been rewritten.
	Watch *Watch

	// built counts the objects that were made. Each execution makes one, so it shows that the search goes on.
	built atomic.Int64
	types []reflect.Type
	// latest is a process of the memory that is in use.
	latest *mem.Process
}

// Watch is the submission's own copy of package watch.
type Watch struct {
	Start  func(choose func(n int) int, report func(variable, place string))
	Verify func(place string)
	Ran    *[]bool
}

// Algorithm returns the submission that is written on package mem.
func Algorithm[T any](build func(*mem.Process) T) *Submission {
	return SizedAlgorithm(func(p *mem.Process, _ int) T { return build(p) })
}

// SizedAlgorithm is [Algorithm] for a constructor that takes the capacity.
func SizedAlgorithm[T any](build func(*mem.Process, int) T) *Submission {
	s := &Submission{isMem: true}
	s.subject = func(job *Job, _ *spec.Spec) harness.Subject {
		return harness.Algorithm(func(p *mem.Process) T {
			s.begin()
			s.latest = p
			return noted(s, build(p, cmp.Or(job.Capacity, UsualCapacity)))
		})
	}
	return s
}

// Plain returns the submission in plain Go, which must have been instrumented.
func Plain[T any](build func() T) *Submission {
	s := &Submission{}
	s.subject = func(*Job, *spec.Spec) harness.Subject {
		return harness.Object(func() T {
			s.begin()
			return noted(s, build())
		})
	}
	return s
}

// SizedPlain is [Plain] for a constructor that takes the capacity or, for a task, the number of processes.
func SizedPlain[T any](build func(int) T) *Submission {
	s := &Submission{}
	sized := func(size int) T {
		s.begin()
		return noted(s, build(size))
	}
	s.subject = func(job *Job, shaped *spec.Spec) harness.Subject {
		if job.Capacity > 0 || !shaped.IsTask() {
			return harness.Object(func() T { return sized(cmp.Or(job.Capacity, UsualCapacity)) })
		}
		return harness.Handles(func(n int) func(int) T {
			object := sized(n)
			return func(int) T { return object }
		})
	}
	return s
}

// begin comes before each object is made.
func (s *Submission) begin() {
	s.built.Add(1)
	// Coroutines never enter Go's scheduler. Without this the collector lags, and garbage counts as memory.
	runtime.Gosched()
}

func noted[T any](s *Submission, object T) T {
	if t := reflect.TypeOf(object); t != nil && !slices.Contains(s.types, t) {
		s.types = append(s.types, t)
	}
	return object
}

func (s *Submission) pick(n int) int { return (*memory.Process)(s.latest).Pick(n) }

// lacking names the first required method that none of the objects had, if any were made.
func (s *Submission) lacking(required []string) string {
	has := func(name string) bool {
		return slices.ContainsFunc(s.types, func(t reflect.Type) bool {
			_, ok := t.MethodByName(name)
			return ok
		})
	}
	for _, item := range required {
		if either := strings.Split(item, "|"); len(s.types) > 0 && !slices.ContainsFunc(either, has) {
			return strings.Join(either, " or ")
		}
	}
	return ""
}

// usualFill is the most items that the harness puts in the object if no key says.
func (s *Submission) usualFill() int {
	if s.isMem {
		return 0
	}
	return plain.Budgets.Fill
}

// instrumentedSizes returns the sizes in the source of plain Go. The harness draws from them at random, but a
// mark should not hang on that.
func instrumentedSizes() (sizes []int) {
	for _, file := range world.Files() {
		if code := file.Code(); !code.Standard {
			sizes = append(sizes, code.Sizes...)
			for _, block := range code.Blocks {
				sizes = append(sizes, block.Sizes...)
			}
		}
	}
	return sizes
}
