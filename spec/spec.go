// Package spec says what objects must do. A specification is a pure sequential state machine
// ([New]) or a one-shot task ([NewTask]); the built-in ones each have a file here.
//
// An implementation has a method for each operation that it offers, under the operation's name.
// Its parameters and results follow the operation's types: [None] is no parameter or no result,
// [Maybe] is the two results (value, ok), a struct or an array may be spread over several
// parameters or results, and a [history.Value] is an integer.
package spec

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// Spec is a specification. It is immutable, and safe for concurrent use.
type Spec struct {
	name    string
	initial State
	states  stateType
	ops     []*Operation
	roles   []Role
	task    *task
	sizing  *sizing
	rule    func(h *history.History, initial State) (culprit int, reason string)
	inTx    bool
	origin  *Spec
	err     error
}

// New returns the specification of an object that starts in the given state. The operations must
// be pure: they return a new state, and never change the one that they are given.
func New[S any](name string, initial S, ops ...Definition[S]) *Spec {
	s := &Spec{name: name, initial: State{initial}, states: stateTypeOf[S]()}
	for _, definition := range ops {
		op, err := definition.operation(initial)
		if err == nil && s.Operation(op.Name) != nil {
			err = errors.New("it is defined twice: rename one")
		}
		if err != nil {
			s.fail(fmt.Errorf("operation %s: %w", op.Name, err))
		}
		s.ops = append(s.ops, op)
	}
	if len(ops) == 0 {
		s.fail(errors.New("it has no operations: pass at least one to spec.New"))
	}
	s.pairReleases()
	return s
}

func (s *Spec) fail(err error) {
	if s.err == nil {
		s.err = fmt.Errorf("spec %s: %w", s.name, err)
	}
}

func (s *Spec) derive(change func(*Spec)) *Spec {
	derived := *s
	change(&derived)
	return &derived
}

// Name returns the specification's name.
func (s *Spec) Name() string { return s.name }

// Origin returns the built-in specification that s is or was derived from, or nil for a user's own.
// Unlike the name, it tells how the operations behave.
func (s *Spec) Origin() *Spec { return s.origin }

// Err returns what is wrong with the way that the specification was put together, or nil.
func (s *Spec) Err() error { return s.err }

// Operations returns the operations, in the order of their definition. Callers must not change them.
func (s *Spec) Operations() []*Operation { return s.ops }

// Operation returns the operation with the given name, or nil.
func (s *Spec) Operation(name string) *Operation {
	for _, op := range s.ops {
		if op.Name == name {
			return op
		}
	}
	return nil
}

func (s *Spec) requireOperations(names []string) {
	for _, name := range names {
		if s.Operation(name) == nil {
			s.fail(fmt.Errorf("there is no operation %q: it has %s", name, s.operationNames()))
		}
	}
}

func (s *Spec) operationNames() string {
	names := make([]string, len(s.ops))
	for i, op := range s.ops {
		names[i] = op.Name
	}
	return strings.Join(names, ", ")
}

// Only returns the specification with just the named operations.
func (s *Spec) Only(names ...string) *Spec {
	return s.derive(func(d *Spec) {
		d.requireOperations(names)
		d.ops = slices.DeleteFunc(slices.Clone(s.ops), func(op *Operation) bool {
			return !slices.Contains(names, op.Name)
		})
	})
}

// WithArguments returns the specification with other generated arguments for one operation.
// See [Method.With].
func (s *Spec) WithArguments(operation string, parts ...Domain) *Spec {
	return s.derive(func(d *Spec) {
		d.requireOperations([]string{operation})
		d.ops = slices.Clone(s.ops)
		for i, op := range d.ops {
			if op.Name == operation {
				changed := *op
				changed.Domain = domainOf(parts)
				if err := changed.checkDomain(); err != nil {
					d.fail(fmt.Errorf("operation %s: %w", op.Name, err))
				}
				d.ops[i] = &changed
			}
		}
	})
}

// WithVariant returns the specification in which one operation has its second form. See [Method.Or].
func (s *Spec) WithVariant(operation string) *Spec {
	return s.derive(func(d *Spec) {
		i := slices.IndexFunc(s.ops, func(op *Operation) bool { return op.Name == operation && op.variant != nil })
		if i < 0 {
			d.fail(fmt.Errorf("there is no operation %q with a second form", operation))
			return
		}
		changed := *s.ops[i].variant
		changed.Domain, d.ops = s.ops[i].Domain, slices.Clone(s.ops)
		d.ops[i] = &changed
	})
}

// WithInitial returns the specification with another initial state. The value must have the shape
// of the state: a number for a register or a counter, a list for a queue.
func (s *Spec) WithInitial(v history.Value) *Spec {
	return s.derive(func(d *Spec) {
		var ok bool
		d.initial, ok = s.states.decode(v)
		if !ok {
			d.fail(fmt.Errorf("%v cannot be its initial state, which is a %v", v, reflect.TypeOf(s.initial.v)))
		}
	})
}

// A Role is a group of processes that may call only some operations.
type Role struct {
	// Operations names what the processes may call.
	Operations []string
	// Count is how many processes have the role. In the last role, 0 means all the others.
	Count int
}

// WithRoles returns the specification for processes that have roles, such as one writer and two
// readers. The first role goes to the lowest process numbers.
func (s *Spec) WithRoles(roles ...Role) *Spec {
	return s.derive(func(d *Spec) {
		d.roles = slices.Clone(roles)
		for i, role := range roles {
			d.requireOperations(role.Operations)
			if role.Count < 0 || role.Count == 0 && i < len(roles)-1 {
				d.fail(fmt.Errorf("role %d has Count %d: only the last may be 0, none negative", i, role.Count))
			}
		}
	})
}

// Roles returns the roles, or nil if every process may call everything.
func (s *Spec) Roles() []Role { return s.roles }

// MayCall reports whether the process may call the operation.
func (s *Spec) MayCall(process int, operation string) bool {
	for _, role := range s.roles {
		if role.Count == 0 || process < role.Count {
			return slices.Contains(role.Operations, operation)
		}
		process -= role.Count
	}
	return len(s.roles) == 0
}

// CheckRule returns an operation that breaks a rule on which calls overlap, and how; or -1. No order of the
// operations could show that. Only [RWLock] has such a rule.
func (s *Spec) CheckRule(h *history.History) (culprit int, reason string) {
	if s.rule == nil {
		return -1, ""
	}
	return s.rule(h, s.initial)
}

// sizing makes a specification depend on a number that the implementation chooses.
type sizing struct {
	method string
	build  func(size int) *Spec
}

// SizeMethod names the method, such as a bounded queue's Cap, from which the harness must learn
// the size of the object. It is "" if the specification needs none.
func (s *Spec) SizeMethod() string {
	if s.sizing == nil {
		return ""
	}
	return s.sizing.method
}

// WithSize returns the specification for an object of the given size. See [Spec.SizeMethod].
func (s *Spec) WithSize(size int) *Spec {
	return s.derive(func(d *Spec) {
		if s.sizing == nil {
			d.fail(errors.New("it has no size to set"))
			return
		}
		sized := s.sizing.build(size)
		d.sizing, d.ops = nil, nil
		for _, op := range s.ops {
			changed := *sized.Operation(op.Name)
			changed.Domain = op.Domain
			d.ops = append(d.ops, &changed)
		}
		d.err = errors.Join(d.err, sized.err)
	})
}
