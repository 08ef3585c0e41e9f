// Package porcupineview has porcupine judge a history afresh and draw it.
package porcupineview

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"slices"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Porcupine's search and its page both grow too slow beyond these.
const (
	MostOperations = 5000
	porcupineTime  = 10 * time.Second
)

// Page returns porcupine's page for a history, or the reason that there is none. Porcupine
// must agree on whether it is linearizable.
func Page(s *spec.Spec, ops []history.Op, linearizable bool) ([]byte, error) {
	converted, err := convert(s, ops)
	if err != nil {
		return nil, err
	}
	var panicked atomic.Bool
	model := porcupineModel(s, &panicked)
	verdict, info := porcupine.CheckOperationsVerbose(model, converted, porcupineTime)
	switch {
	case panicked.Load():
		return nil, errors.New("the specification panicked")
	case verdict == porcupine.Unknown:
		return nil, fmt.Errorf("porcupine did not finish in %v", porcupineTime)
	case (verdict == porcupine.Ok) != linearizable:
		return nil, errors.New("porcupine reaches another verdict on the operations and the specification that the result carries")
	}
	var page bytes.Buffer
	err = porcupine.Visualize(model, info, &page)
	return page.Bytes(), err
}

func convert(s *spec.Spec, ops []history.Op) ([]porcupine.Operation, error) {
	if len(ops) > MostOperations {
		return nil, fmt.Errorf("the history has more than %s", plain.Count(MostOperations, "operation"))
	}
	converted := make([]porcupine.Operation, len(ops))
	for i := range ops {
		op := &ops[i]
		if s.Operation(op.Name) == nil || op.Process < 0 {
			return nil, fmt.Errorf("the specification has no operation %s for process %d", op.Name, op.Process)
		}
		converted[i] = porcupine.Operation{ClientId: op.Process, Input: op, Call: op.Call, Return: op.Return}
	}
	return converted, nil
}

func porcupineModel(s *spec.Spec, panicked *atomic.Bool) porcupine.Model {
	model := porcupine.NondeterministicModel{
		Partition: func(ops []porcupine.Operation) [][]porcupine.Operation { return independent(s, ops) },
		Init:      func() []any { return []any{s.Initial()} },
		Step: func(state, input, _ any) (next []any) {
			// Porcupine calls this on goroutines of its own, where a panic would end the program.
			defer func() {
				if recover() != nil {
					panicked.Store(true)
				}
			}()
			op := input.(*history.Op)
			method := s.Operation(op.Name)
			if op.Pending() {
				next = append(next, state)
			}
			outcomes := method.StepTo(nil, state.(spec.State), op.Process, op.Arg, op.Result)
			if method.Modelled && op.Pending() {
				outcomes = method.Step(nil, state.(spec.State), op.Process, op.Arg)
			}
			for _, outcome := range outcomes {
				if op.Pending() || op.Unchecked || !method.HasResult() || method.Matches(op.Result, outcome.Result) {
					next = append(next, outcome.State)
				}
			}
			return next
		},
		Equal: func(a, b any) bool { return s.Equal(a.(spec.State), b.(spec.State)) },
		Hash:  func(state any) uint64 { return s.Hash(state.(spec.State)) },
		DescribeOperation: func(input, _ any) string {
			op := input.(*history.Op)
			if op.Pending() {
				return plain.Line(s.Format(op)) + ", pending"
			}
			return plain.Line(s.Format(op))
		},
		// Porcupine shows an operation as text, but a state as markup.
		DescribeState: func(state any) string { return html.EscapeString(plain.Clip(plain.Line(fmt.Sprint(state)), 400)) },
	}
	return model.ToModel()
}

// independent splits a history by object, and by key unless some operation concerns all keys.
func independent(s *spec.Spec, ops []porcupine.Operation) (parts [][]porcupine.Operation) {
	type part struct {
		object string
		key    history.Value
	}
	partOf := func(o porcupine.Operation) (part, bool) {
		op := o.Input.(*history.Op)
		key, keyed := s.Operation(op.Name).Key(op.Arg)
		return part{op.Object, key}, keyed
	}
	whole := slices.ContainsFunc(ops, func(o porcupine.Operation) bool { _, keyed := partOf(o); return !keyed })
	index := map[part]int{}
	for _, o := range ops {
		p, _ := partOf(o)
		if whole {
			p.key = history.Null()
		}
		if _, ok := index[p]; !ok {
			index[p], parts = len(parts), append(parts, nil)
		}
		parts[index[p]] = append(parts[index[p]], o)
	}
	return parts
}
