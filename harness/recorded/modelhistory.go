package recorded

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/spec/history"
)

// history returns porcupine's operations as ours, each partition an object.
func (m *modelCalls) history(parts [][]porcupine.Operation) *history.History {
	type placed struct {
		*porcupine.Operation
		part int
	}
	var all []placed
	mixed := false
	for part, ops := range parts {
		for i := range ops {
			all = append(all, placed{&ops[i], part})
			mixed = mixed || reflect.TypeOf(ops[i].Input) != reflect.TypeOf(all[0].Input)
		}
	}
	// A model may return its partitions in any order, so they are numbered by their first calls.
	slices.SortStableFunc(all, func(a, b placed) int {
		return cmp.Or(cmp.Compare(a.Call, b.Call), cmp.Compare(a.Return, b.Return), cmp.Compare(a.ClientId, b.ClientId))
	})
	type identity struct {
		inputType, outputType reflect.Type
		input, output         history.Value
	}
	h, args := &history.History{Ops: make([]history.Op, len(all))}, map[identity]history.Value{}
	objects, named := make([]string, len(parts)), 0
	for i, op := range all {
		if len(parts) > 1 && objects[op.part] == "" {
			named++
			objects[op.part] = strconv.Itoa(named)
		}
		e := encoder{exact: true}
		id := identity{reflect.TypeOf(op.Input), reflect.TypeOf(op.Output), e.encode(reflect.ValueOf(op.Input), 0), e.encode(reflect.ValueOf(op.Output), 0)}
		arg, known := args[id]
		if !known || !e.exact {
			input := id.input
			if mixed {
				input = history.List(history.String(fmt.Sprint(id.inputType)), input)
			}
			arg, m.calls = history.List(history.Int(len(m.calls)), input, id.output), append(m.calls, *op.Operation)
		}
		if !known && e.exact {
			args[id] = arg
		}
		h.Ops[i] = history.Op{Process: op.ClientId, Name: modelStep, Object: objects[op.part], Arg: arg, Call: op.Call, Return: op.Return}
	}
	closeIntervals(h.Ops)
	assignLanes(h)
	return h
}

// closeIntervals makes equal times overlap even within one client, and keeps all times short of history.Never.
func closeIntervals(ops []history.Op) {
	const roomy = 1 << 61
	rank := func(t int64) int64 { return t }
	if slices.ContainsFunc(ops, func(op history.Op) bool { return op.Call < 0 || op.Return >= roomy }) {
		times := make([]int64, 0, 2*len(ops))
		for i := range ops {
			times = append(times, ops[i].Call, ops[i].Return)
		}
		slices.Sort(times)
		rank = func(t int64) int64 { at, _ := slices.BinarySearch(times, t); return int64(at) }
	}
	for i := range ops {
		ops[i].Call, ops[i].Return = 2*rank(ops[i].Call)+1, 2*rank(ops[i].Return)+2
	}
}

// assignLanes numbers the clients from 0. Porcupine lets one overlap itself; it then gets further processes.
func assignLanes(h *history.History) {
	busyUntil := map[int][]int64{} // by client, and then by lane
	lanes := make([]int, len(h.Ops))
	for i := range h.Ops {
		op := &h.Ops[i]
		busy := busyUntil[op.Process]
		lanes[i] = slices.IndexFunc(busy, func(until int64) bool { return until < op.Call })
		if lanes[i] < 0 {
			lanes[i], busy = len(busy), append(busy, 0)
			busyUntil[op.Process] = busy
		}
		busy[lanes[i]] = op.Return
	}
	first := map[int]int{}
	for _, client := range slices.Sorted(maps.Keys(busyUntil)) {
		name := "p" + strconv.Itoa(client)
		first[client], h.Names = len(h.Names), append(h.Names, name)
		for lane := 2; lane <= len(busyUntil[client]); lane++ {
			h.Names = append(h.Names, name+"."+strconv.Itoa(lane))
		}
	}
	for i := range h.Ops {
		h.Ops[i].Process = first[h.Ops[i].Process] + lanes[i]
	}
}

// encoder makes values of any inputs and outputs, unexported fields too.
type encoder struct {
	// exact stays set while all that have the same value and type must look the same to a model.
	exact bool
}

func (e *encoder) encode(v reflect.Value, depth int) history.Value {
	const deepest, longest = 4, 32
	switch kind := v.Kind(); {
	case !v.IsValid(), (kind == reflect.Slice || kind == reflect.Pointer || kind == reflect.Interface) && v.IsNil():
		return history.Null()
	case v.CanInt() && v.Int() == int64(int(v.Int())):
		return history.Int(int(v.Int()))
	case v.CanUint() && v.Uint() <= math.MaxInt:
		return history.Int(int(v.Uint()))
	case kind == reflect.Bool:
		return history.Bool(v.Bool())
	case kind == reflect.String:
		return history.String(v.String())
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		return history.String(string(v.Bytes()))
	case depth > deepest:
	case kind == reflect.Interface || kind == reflect.Pointer:
		e.exact = e.exact && kind == reflect.Interface && (v.Elem().Type() == reflect.TypeFor[int]() || v.Elem().Type() == reflect.TypeFor[string]())
		return e.encode(v.Elem(), depth+1)
	case kind == reflect.Struct:
		return e.list(v.NumField(), v.Field, depth)
	case (kind == reflect.Slice || kind == reflect.Array) && v.Len() <= longest:
		return e.list(v.Len(), v.Index, depth)
	}
	e.exact = false
	return history.Null()
}

func (e *encoder) list(n int, item func(int) reflect.Value, depth int) history.Value {
	items := make([]history.Value, 0, 8)
	for i := range n {
		items = append(items, e.encode(item(i), depth+1))
	}
	return history.List(items...)
}
