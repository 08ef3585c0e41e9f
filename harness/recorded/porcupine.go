package recorded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// CheckOperations judges operations by a model, both as porcupine's function of the same name takes them,
// for linearizability. Of the options it takes the limits and Progress; the zero value suits any history.
func CheckOperations(ctx context.Context, name string, model porcupine.Model, ops []porcupine.Operation, o Options) *reports.Result {
	return checkModel(ctx, name, model, o, func() ([][]porcupine.Operation, error) {
		for i, op := range ops {
			if op.Return < op.Call {
				return nil, fmt.Errorf("operation %d returns at %d, before its call at %d", i, op.Return, op.Call)
			}
		}
		return partition(model, ops), nil
	})
}

// CheckEvents is [CheckOperations] for events. Each call must have a return, as in porcupine.
func CheckEvents(ctx context.Context, name string, model porcupine.Model, events []porcupine.Event, o Options) *reports.Result {
	return checkModel(ctx, name, model, o, func() ([][]porcupine.Operation, error) {
		ops, places, err := pair(events)
		if err != nil {
			return nil, err
		}
		if model.PartitionEvent == nil {
			return partition(model, ops), nil
		}
		return partitionEvents(model, events, ops, places), nil
	})
}

// pair returns the operations that the events make, and the place of each Id among them.
func pair(events []porcupine.Event) (ops []porcupine.Operation, places map[int]int, err error) {
	const open = -1
	ops, places = make([]porcupine.Operation, 0, len(events)/2), make(map[int]int, len(events)/2)
	for time, e := range events {
		switch at, begun := places[e.Id]; {
		case e.Kind == porcupine.CallEvent && !begun:
			places[e.Id], ops = len(ops), append(ops, porcupine.Operation{ClientId: e.ClientId, Input: e.Value, Call: int64(time), Return: open})
		case e.Kind == porcupine.ReturnEvent && begun && ops[at].Return == open:
			ops[at].Output, ops[at].Return = e.Value, int64(time)
		default:
			return nil, nil, fmt.Errorf("event %d has the Id %d, which must have one call and then one return", time, e.Id)
		}
	}
	if i := slices.IndexFunc(ops, func(op porcupine.Operation) bool { return op.Return == open }); i >= 0 {
		return nil, nil, fmt.Errorf("event %d is a call without a return: add one at the end, with an output that the model "+
			"takes for unknown", ops[i].Call)
	}
	return ops, places, nil
}

// partition uses whichever function the model has. Its state may be that of one partition only.
func partition(model porcupine.Model, ops []porcupine.Operation) [][]porcupine.Operation {
	switch {
	case model.Partition != nil:
		return model.Partition(ops)
	case model.PartitionEvent == nil:
		return [][]porcupine.Operation{ops}
	}
	var events []porcupine.Event
	places := map[int]int{}
	for id, op := range ops {
		places[id], events = id, append(events,
			porcupine.Event{ClientId: op.ClientId, Kind: porcupine.CallEvent, Value: op.Input, Id: id, Metadata: op.Metadata},
			porcupine.Event{ClientId: op.ClientId, Kind: porcupine.ReturnEvent, Value: op.Output, Id: id})
	}
	return partitionEvents(model, events, ops, places)
}

func partitionEvents(model porcupine.Model, events []porcupine.Event, ops []porcupine.Operation, places map[int]int) (parts [][]porcupine.Operation) {
	for _, events := range model.PartitionEvent(events) {
		var part []porcupine.Operation
		inPart := map[int]int{}
		for _, e := range events {
			if e.Kind == porcupine.CallEvent {
				inPart[e.Id], part = len(part), append(part, ops[places[e.Id]])
				part[len(part)-1].Input = e.Value
			} else {
				part[inPart[e.Id]].Output = e.Value
			}
		}
		parts = append(parts, part)
	}
	return parts
}

func checkModel(ctx context.Context, name string, model porcupine.Model, o Options, parts func() ([][]porcupine.Operation, error)) (result *reports.Result) {
	defer func() { // Init is called before the work begins
		if cause := recover(); cause != nil {
			result = failed(newResult(name, o), fmt.Errorf("%s: the model panicked: %v", name, cause))
		}
	}()
	if o.Spec != nil || o.Classes || cmp.Or(o.Property, properties.Linearizable) != properties.Linearizable {
		return failed(newResult(name, o), errors.New("a model of porcupine's is judged for linearizability alone: leave out Spec, Property and Classes"))
	}
	calls := &modelCalls{describe: model.DescribeOperation}
	o.Spec = calls.spec(model)
	result = perform(ctx, name, o, func(c *check) error {
		parts, err := parts()
		if err != nil {
			return err
		}
		c.file = &formats.File{Spec: c.Spec, History: calls.history(parts)}
		if len(c.file.History.Ops) == 0 {
			return errors.New("there are no operations: there is no history to check")
		}
		return nil
	})
	if c := result.Counterexample; c != nil {
		showOutputs(&c.Timeline)
	} else if result.Witness != nil {
		showOutputs(result.Witness)
	}
	return result
}

// showOutputs parts the arguments of a model's operations into their inputs and outputs.
func showOutputs(t *reports.Timeline) {
	for i := range t.Ops {
		op := &t.Ops[i]
		op.Arg, op.Result = op.Arg.At(1), op.Arg.At(2)
	}
}

// modelStep is the one operation of a model's specification. A model takes an input with its output, so
// both are in the argument, after their number among the calls.
const modelStep = "Step"

// modelCalls holds the distinct inputs and outputs of a history.
type modelCalls struct {
	calls    []porcupine.Operation
	describe func(input, output any) string
}

func (m *modelCalls) spec(model porcupine.Model) *spec.Spec {
	model.Partition, model.PartitionEvent = nil, nil // each partition is an object
	return spec.FromPorcupine("model", model, spec.Modelled(modelStep, func(arg history.Value, _ spec.None) (any, any) {
		call := &m.calls[arg.At(0).Int()]
		return call.Input, call.Output
	}).Described(func(arg history.Value) string {
		call := &m.calls[arg.At(0).Int()]
		if m.describe == nil {
			return fmt.Sprintf("%+v -> %+v", call.Input, call.Output)
		}
		return m.describe(call.Input, call.Output)
	}))
}
