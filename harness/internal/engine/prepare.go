package engine

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

// Validate returns what is plainly wrong with a check before any of it is run.
func Validate(s *spec.Spec, subject run.Subject, o *Options) error {
	switch {
	case s == nil:
		return errors.New("the specification is nil: pass one from package spec, or make one with spec.New")
	case subject.Bind == nil:
		return errors.New("the subject is empty: make one with harness.Algorithm or harness.Object")
	}
	for _, bound := range o.Bounds {
		for _, name := range bound.Operations {
			if s.Operation(name) == nil {
				return fmt.Errorf("a step bound names operation %q, which %s does not have", name, s.Name())
			}
		}
	}
	return cmp.Or(o.Err, s.Err(), checkPurity(s))
}

// ShapeOf returns the bounds on workloads.
func ShapeOf(s *spec.Spec, subject run.Subject, o *Options) generators.Shape {
	const processes, taskProcesses, calls, large = 3, 4, 3, 64
	shape := generators.Shape{
		Processes: processes, Calls: cmp.Or(o.Calls, calls), System: o.System,
		Fill: subject.Fill, Interchangeable: subject.Interchangeable, Edges: subject.Edges,
	}
	if s.IsTask() {
		shape.Processes = taskProcesses
	}
	if roles := s.Roles(); len(roles) > 0 {
		shape.Processes = 0
		for _, role := range roles {
			shape.Processes += cmp.Or(role.Count, 2)
		}
	}
	shape.Processes = cmp.Or(o.Processes, o.System, shape.Processes)
	if o.System > 0 {
		shape.Processes = min(shape.Processes, o.System)
	}
	if o.Fill != nil {
		shape.Fill = *o.Fill
	}
	if o.Adaptive != nil {
		// Merely looking at each process must take more steps than one alone is allowed.
		shape.Large = min(max(large, 2*o.Adaptive(1)), generators.MaxProcesses)
	}
	return shape
}

func configOf(s *spec.Spec, subject run.Subject, o *Options, shape generators.Shape) *run.Config {
	c := &run.Config{
		Spec: s, Subject: subject, Property: cmp.Or(o.Property, properties.Default(s)), Rules: o.Rules,
		Bounds: slices.Clone(o.Bounds), Unjudged: o.Unjudged,
	}
	c.Fairness, c.KeepsDoorways = o.Fairness, o.Fairness.InOrder
	c.Progress, c.StepLimit = o.Progress, cmp.Or(o.StepLimit, subject.StepLimit)
	// A claim of progress is about what happens when others stop: without that, a lock would pass for lock-free.
	crashes := subject.CrashesByDefault || o.Progress != sched.Blocking
	if crashes && c.Property != properties.Sequential && c.Property != properties.Quiescent {
		c.Crashes = max(shape.Processes, o.Bound.Processes) - 1
	}
	if o.Crashes != nil && crashes {
		c.Crashes = *o.Crashes
	}
	if limit := c.StepLimit; o.Starve {
		c.Bounds = append(c.Bounds, run.Bound{Property: c.Claim(), Steps: func(int, int) int { return limit }})
	}
	return c
}

// Fit returns the specification as it applies to the objects of some processes: with only the operations
// that they have methods for, and with their size.
func Fit(s *spec.Spec, binder bind.Binder, objects []any) (*spec.Spec, error) {
	var names []string
	s = bind.Variants(s, reflect.TypeOf(objects[0]))
	for _, object := range objects {
		funcs, err := binder(s, reflect.TypeOf(object))
		if err != nil {
			return nil, err
		}
		for name := range funcs {
			names = append(names, name)
		}
	}
	for _, name := range []string{spec.Begin, spec.Commit} {
		if s.IsTransactional() && (!slices.Contains(names, name) || len(names) == 2*len(objects)) {
			return nil, fmt.Errorf("%T needs the methods Begin(), Commit() bool, and Read or Write", objects[0])
		}
	}
	if !slices.ContainsFunc(names, func(name string) bool { return !s.Operation(name).Releases }) {
		return nil, fmt.Errorf("%T has only %s, which cannot be called first: add the method that acquires", objects[0], names[0])
	}
	fitted := s.Only(names...)
	if name := s.SizeMethod(); name != "" {
		var size func() int
		if method := reflect.ValueOf(objects[0]).MethodByName(name); method.IsValid() {
			size, _ = reflect.TypeAssert[func() int](method)
		}
		if size == nil {
			return nil, fmt.Errorf("%s needs the method %s() int, which %T lacks: add it", s.Name(), name, objects[0])
		}
		fitted = fitted.WithSize(size())
	}
	return fitted, fitted.Err()
}

// fit constructs the subject once, to fit the specification to it. If that breaks a property, the
// specification stays as it is, and the search will meet the violation again.
func (c *check) fit() error {
	r, err := run.New(c.config)
	if err != nil {
		return err
	}
	defer r.Close()
	c.watch(r)
	var objects []any
	var fitted *spec.Spec
	n := cmp.Or(c.shape.System, c.shape.Processes)
	r.Machine.Tracing = true
	outcome := r.Probe(n, &strategy.Guided{}, func(object any) {
		objects = append(objects, object)
		if len(objects) == n {
			fitted, err = Fit(c.config.Spec, c.config.Subject.Bind, objects)
		}
	})
	switch {
	case outcome.Kind == run.Invalid:
		c.blame = outcome.Property
		return errors.New(outcome.Reason + evidence.Place(r))
	case err != nil:
		return err
	case fitted != nil:
		c.config.Spec = fitted
	}
	return nil
}
