package properties

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

func parse(t testing.TB, s *spec.Spec, notation string) *history.History {
	t.Helper()
	file, err := formats.Read(strings.NewReader(notation), s, formats.Options{Format: formats.Notation})
	if err != nil {
		t.Fatalf("%s: %v", notation, err)
	}
	return file.History
}

func newJudge(t testing.TB, s *spec.Spec, p Property) *Judge {
	t.Helper()
	j, err := NewJudge(s, p)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func judged(t testing.TB, j *Judge, h *history.History) Outcome {
	t.Helper()
	verdict, err := j.Decide(h)
	if err != nil {
		t.Fatalf("%v\n%s", err, show(j.spec, h))
	}
	return verdict.Outcome
}

func show(s *spec.Spec, h *history.History) string {
	var text strings.Builder
	for i, op := range h.Ops[:min(len(h.Ops), 40)] {
		end := fmt.Sprint(op.Return)
		if op.Pending() {
			end = "pending"
		}
		fmt.Fprintf(&text, "%3d  p%d %d..%s  %s", i, op.Process, op.Call, end, s.Format(&op))
		if op.Point != 0 {
			fmt.Fprintf(&text, " at %d", op.Point)
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// rounds scales a number of random cases: down for -short, up for -histories.rounds.
func rounds(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n * *moreRounds
}

// simulation makes linearizable histories: each operation takes effect at a random moment.
type simulation struct {
	spec                  *spec.Spec
	processes, operations int
	// values bounds the arguments that would be fresh, so that they repeat, unless it is 0.
	values  int
	objects []string
	// crashes is the chance, in percent, that an operation never returns.
	crashes int
	// cutOff ends the history with operations still running.
	cutOff bool
	// coarse gives several events the same time.
	coarse bool
	// points makes some operations claim the moment at which they took effect.
	points bool
	// verb, if set, makes the arguments transactions that read and do that.
	verb string
}

func (sim simulation) argument(rng *rand.Rand, d spec.Domain, fresh *int) history.Value {
	switch {
	case sim.verb != "":
		var parts []history.Value
		for range 1 + rng.IntN(3) {
			verb, value := "r", history.Null()
			if rng.IntN(2) == 0 {
				verb, value = sim.verb, simulation{values: sim.values}.argument(rng, spec.Fresh(), fresh)
			}
			parts = append(parts, history.List(history.String(verb), history.Int(*fresh/16+rng.IntN(2)), value))
		}
		return history.List(parts...)
	case d.Parts != nil:
		var items []history.Value
		for _, part := range d.Parts {
			items = append(items, sim.argument(rng, part, fresh))
		}
		return history.List(items...)
	case d.Fresh && sim.values > 0:
		return history.Int(1 + rng.IntN(sim.values))
	case d.Fresh:
		*fresh++
		return history.Int(*fresh)
	case sim.spec.Origin() == spec.PriorityQueue && sim.values == 0 && d.Open:
		*fresh++
		return history.Int(rng.IntN(5)*100_000 + *fresh)
	default:
		return d.Choices[rng.IntN(min(len(d.Choices), 3))]
	}
}

func (sim simulation) run(rng *rand.Rand) *history.History {
	type running struct {
		op      int
		applied bool
	}
	h, states, defs := &history.History{}, map[string]spec.State{}, sim.spec.Operations()
	objects := sim.objects
	if objects == nil {
		objects = []string{""}
	}
	for _, object := range objects {
		states[object] = sim.spec.Initial()
	}
	current, fresh, now := make([]*running, sim.processes), 0, int64(1)
	for idle := 0; idle < 20*sim.processes && (!sim.cutOff || len(h.Ops) < sim.operations); idle++ {
		if !sim.coarse || rng.IntN(3) == 0 {
			now++
		}
		p := rng.IntN(sim.processes)
		switch r := current[p]; {
		case r == nil && len(h.Ops) < sim.operations:
			def := defs[rng.IntN(len(defs))]
			current[p], idle = &running{op: len(h.Ops)}, 0
			h.Ops = append(h.Ops, history.Op{
				Process: p, Name: def.Name, Object: objects[rng.IntN(len(objects))],
				Arg: sim.argument(rng, def.Domain, &fresh), Call: now, Return: history.Never,
			})
		case r == nil:
		case rng.IntN(200) < sim.crashes:
			current[p] = nil
		case !r.applied:
			op := &h.Ops[r.op]
			def := sim.spec.Operation(op.Name)
			moves := def.Step(nil, states[op.Object], p, op.Arg)
			for result := 1; def.Modelled && len(moves) == 0 && result <= sim.values; result++ {
				moves = def.StepTo(nil, states[op.Object], p, op.Arg, history.Int(result))
			}
			if len(moves) > 0 {
				move := moves[rng.IntN(len(moves))]
				states[op.Object], op.Result, r.applied = move.State, move.Result, true
				if sim.points && rng.IntN(3) > 0 {
					op.Point = now
				}
			}
		default:
			h.Ops[r.op].Return, current[p], idle = now, nil, 0
		}
	}
	return h
}

// damage changes a result, or now and then drops an operation or moves a point.
func damage(rng *rand.Rand, s *spec.Spec, h *history.History) {
	if len(h.Ops) == 0 {
		return
	}
	at := rng.IntN(len(h.Ops))
	op, other := &h.Ops[at], &h.Ops[max(0, min(len(h.Ops)-1, at+rng.IntN(13)-6))]
	def := s.Operation(op.Name)
	switch {
	case op.Point != 0 && !op.Pending() && rng.IntN(2) == 0:
		op.Point = op.Call + rng.Int64N(op.Return-op.Call+1)
	case !def.HasResult() || rng.IntN(8) == 0:
		h.Ops = slices.Delete(h.Ops, at, at+1)
	case op.Result.Kind() == history.KindBool:
		op.Result = history.Bool(!op.Result.Bool())
	case op.Name == "ReadAll" && !op.Pending():
		items := damageList(rng, op.Result).Items()
		slices.SortFunc(items, history.Value.Compare)
		op.Result = history.List(items...)
	case op.Name == "Txn":
		damageRead(rng, op)
	case op.Result.Kind() == history.KindInt && rng.IntN(4) == 0:
		op.Result = history.Int(op.Result.Int() + rng.IntN(5) - 2)
	case other.Name == op.Name && !other.Pending() && !op.Pending():
		op.Result, other.Result = other.Result, op.Result
	case def.FitsResult(other.Arg) && other.Arg.Len() == 0:
		op.Result = other.Arg
	case def.FitsResult(other.Result) && !op.Pending():
		op.Result = other.Result
	}
}

// damageList drops, adds or moves an item.
func damageList(rng *rand.Rand, v history.Value) history.Value {
	items, moved := v.Items(), history.Int(1+rng.IntN(6))
	how := rng.IntN(3)
	if how > 0 && len(items) > 0 {
		at := rng.IntN(len(items))
		moved = items[at]
		items = slices.Delete(items, at, at+1)
	}
	if how < 2 {
		items = slices.Insert(items, rng.IntN(len(items)+1), moved)
	}
	return history.List(items...)
}

func damageRead(rng *rand.Rand, txn *history.Op) {
	parts := txn.Result.Items()
	for i, part := range parts {
		if part.At(0).Text() == "r" && rng.IntN(2) == 0 {
			read := damageList(rng, part.At(2))
			if part.At(2).Kind() == history.KindInt {
				read = history.Int(part.At(2).Int() - 1)
			}
			parts[i] = history.List(part.At(0), part.At(1), read)
			txn.Result = history.List(parts...)
		}
	}
}

// small returns a short history that is often, but not mostly, violated.
func (sim simulation) small(rng *rand.Rand, most int) *history.History {
	sim.processes, sim.operations = 1+rng.IntN(4), 2+rng.IntN(most-1)
	sim.crashes, sim.cutOff, sim.coarse = 30*rng.IntN(2), rng.IntN(3) == 0, !sim.points && rng.IntN(4) == 0
	h := sim.run(rng)
	for range rng.IntN(4) {
		damage(rng, sim.spec, h)
	}
	return h
}

func subhistory(h *history.History, indexes []int) *history.History {
	part := &history.History{N: h.N}
	for _, i := range indexes {
		part.Ops = append(part.Ops, h.Ops[i])
	}
	return part
}

// Specifications with the features that the built-in ones lack.
var (
	// fuzzyCounter is exact up to 2, and then may read as anything up to that.
	fuzzyCounter = spec.New("fuzzy", 0,
		spec.Command("Increment", func(n int, _ spec.None) int { return min(n+1, 3) }),
		spec.Relation("Read", func(n, _ int, _ spec.None) []spec.Outcome[int, int] {
			if n < 3 {
				return []spec.Outcome[int, int]{{State: n, Result: n}}
			}
			return []spec.Outcome[int, int]{{State: n, Result: 0}, {State: n, Result: 1}, {State: n, Result: 2}}
		}),
		spec.Relation("Shake", func(n, _ int, _ spec.None) []spec.Outcome[int, spec.None] {
			return []spec.Outcome[int, spec.None]{{State: n}, {State: max(0, n-1)}}
		}),
	)
	// snapshot has a slot for each process.
	snapshot = spec.New("snapshot", [8]int{},
		spec.Relation("Update", func(slots [8]int, process, v int) []spec.Outcome[[8]int, spec.None] {
			slots[process] = v
			return []spec.Outcome[[8]int, spec.None]{{State: slots}}
		}),
		spec.Query("Scan", func(slots [8]int) []int { return slots[:] }),
	)
	// parity has reads that need only be right modulo 2.
	parity = spec.New("register", 0,
		spec.Command("Write", func(_, v int) int { return v }),
		spec.Query("Read", func(v int) int { return v }).Matching(func(got, want int) bool { return got%2 == want%2 }),
	)
)

func list(numbers ...int) history.Value { return history.Encode(numbers) }

// subjects are the objects that the judges are tried on.
var subjects = map[string]simulation{
	"queue":                {spec: spec.Queue.Only("Enqueue", "Dequeue")},
	"queue-peek":           {spec: spec.Queue.Only("Enqueue", "Dequeue", "Peek")},
	"queue-all":            {spec: spec.Queue},
	"queue-repeats":        {spec: spec.Queue.Only("Enqueue", "Dequeue", "Peek"), values: 3},
	"queue-all-repeats":    {spec: spec.Queue.WithInitial(list(1, 2)), values: 2},
	"queue-filled":         {spec: spec.Queue.Only("Enqueue", "Take", "Peek").WithInitial(list(-1, -2))},
	"bounded-queue":        {spec: spec.BoundedQueue.WithSize(2)},
	"stack":                {spec: spec.Stack.Only("Push", "Pop")},
	"stack-peek":           {spec: spec.Stack.Only("Push", "Pop", "Peek")},
	"stack-repeats":        {spec: spec.Stack, values: 3},
	"stack-filled":         {spec: spec.Stack.Only("Push", "Pop").WithInitial(list(-1, -2))},
	"priority-queue":       {spec: spec.PriorityQueue.Only("Insert", "RemoveMin")},
	"priority-repeats":     {spec: spec.PriorityQueue, values: 3},
	"register":             {spec: spec.Register},
	"register-repeats":     {spec: spec.Register.WithInitial(history.Int(1)), values: 3},
	"registers":            {spec: spec.Register, objects: []string{"x", "y"}},
	"cas-register":         {spec: spec.CASRegister, values: 3},
	"set":                  {spec: spec.Set.Only("Add", "Remove", "Contains").WithInitial(list(1))},
	"set-len":              {spec: spec.Set},
	"mutex":                {spec: spec.Mutex},
	"map":                  {spec: spec.Map, values: 2},
	"map-key":              {spec: oneKey(), values: 2},
	"map-load-store":       {spec: spec.Map.Only("Load", "Store")},
	"kv":                   {spec: spec.KV},
	"counter":              {spec: spec.Counter},
	"nondeterministic":     {spec: fuzzyCounter},
	"depends-on-process":   {spec: snapshot},
	"matches-not-equals":   {spec: parity},
	"set-read-all":         {spec: spec.Set.Only("Add").WithArguments("Add", spec.Fresh()).WithReadAll()},
	"set-read-all-repeats": {spec: spec.Set.WithInitial(list(1)).WithReadAll()},
	"list-append":          {spec: spec.MultiRegister, verb: "append"},
	"multi-register":       {spec: spec.MultiRegister, verb: "w", values: 3},
	"kv-key":               {spec: oneText(spec.KV)},
	"own-kv":               {spec: ownKV},
	"own-stack":            {spec: ownStack, values: 3},
	"modelled-register":    {spec: modelledRegister, values: 3},
	"queues-and-the-same":  {spec: spec.Queue.Only("Enqueue", "Dequeue"), objects: []string{"p", "q"}},
}

func oneKey() *spec.Spec {
	s := spec.Map.Only("Load", "Store", "Delete", "LoadOrStore", "LoadAndDelete", "Swap", "CompareAndSwap", "CompareAndDelete")
	for _, def := range s.Operations() {
		parts := slices.Clone(def.Domain.Parts)
		if parts == nil {
			parts = make([]spec.Domain, 1)
		}
		parts[0] = spec.OneOf(0)
		s = s.WithArguments(def.Name, parts...)
	}
	return s
}

func forEachSubject(t *testing.T, test func(t *testing.T, sim simulation, rng *rand.Rand)) {
	t.Helper()
	for name, sim := range subjects {
		t.Run(name, func(t *testing.T) { test(t, sim, rand.New(rand.NewPCG(*seed, uint64(len(name))))) })
	}
}
