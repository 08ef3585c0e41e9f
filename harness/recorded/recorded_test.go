package recorded

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

func ExampleCheck() {
	typed := strings.NewReader("A:write(1)[ B:read=1 B:read=0 A]")
	result := Check(context.Background(), "exercise", typed, Options{Spec: spec.Register, Classes: true})
	fmt.Println(result.Verdict, result.Classes["regular"])
	// Output: violation ok
}

func checkText(t *testing.T, text string, o Options) *reports.Result {
	t.Helper()
	return Check(t.Context(), "typed", strings.NewReader(text), o)
}

func TestLongHistories(t *testing.T) {
	for _, object := range []string{"queue", "stack", "register", "set"} {
		for _, w := range []workload{{}, {crashes: 5000}, {faulty: true}} {
			if w.faulty && object == "set" {
				continue
			}
			w.object, w.processes, w.operations = object, 16, 20_000
			path := w.write(t)
			result := CheckFile(t.Context(), path, Options{Spec: spec.Lookup(object)})
			switch c := result.Counterexample; {
			case result.Verdict != map[bool]reports.Verdict{false: reports.OK, true: reports.Violation}[w.faulty]:
				t.Errorf("%+v: got %s: %s", w, result.Verdict, result.Message)
			case result.Coverage.Operations != w.operations || result.Coverage.Processes != w.processes:
				t.Errorf("%+v: covered %+v", w, result.Coverage)
			case !w.faulty && len(result.Witness.Ops)+result.Witness.Omitted != w.operations:
				t.Errorf("%+v: the witness has %d operations and omits %d", w, len(result.Witness.Ops), result.Witness.Omitted)
			case w.faulty && c.Operations > 6:
				t.Errorf("%+v: the counterexample has %d operations", w, c.Operations)
			case w.faulty:
				checkLines(t, path, c.Timeline)
			}
		}
	}
}

func checkLines(t *testing.T, path string, timeline reports.Timeline) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(content), "\n")
	for _, op := range timeline.Ops {
		want := fmt.Sprintf(`{"process":%s,"type":"invoke","f":%q,"value":%v}`,
			timeline.Lanes[op.Process][1:], strings.ToLower(op.Name), op.Arg)
		if got := lines[op.Line-1]; got != want {
			t.Errorf("line %d is %s, want %s", op.Line, got, want)
		}
	}
}

func TestRecordedGoroutines(t *testing.T) {
	var (
		file  bytes.Buffer
		value atomic.Int64
		group sync.WaitGroup
	)
	recorder := history.NewRecorder(&file)
	for p := range 4 {
		group.Go(func() {
			for i := range 200 {
				call := recorder.Invoke(p, "Write", history.Int(4*i+p+1))
				value.Store(int64(4*i + p + 1))
				call.OK()
				call = recorder.Invoke(p, "Read")
				call.OK(history.Encode(value.Load()))
			}
		})
	}
	group.Wait()
	if err := recorder.Flush(); err != nil {
		t.Fatal(err)
	}
	if result := Check(t.Context(), "run", &file, Options{Spec: spec.Register}); result.Verdict != reports.OK {
		t.Errorf("got %+v", result)
	}
}

func TestWitnessShowsAnOrder(t *testing.T) {
	result := checkText(t, "A:enq(1)[ B:enq(2)[ C:enq(3)[ A] B] A:deq=2 A:deq=1", Options{Spec: spec.Queue})
	ops := slices.DeleteFunc(result.Witness.Ops, func(op reports.Operation) bool { return op.Point == 0 })
	slices.SortFunc(ops, func(a, b reports.Operation) int { return int(a.Point - b.Point) })
	var got []string
	for _, op := range ops {
		got = append(got, op.Text)
		if op.Point <= op.Call || op.Point >= op.Return {
			t.Errorf("%s takes effect outside itself: %+v", op.Text, op.Op)
		}
	}
	if diff := cmp.Diff([]string{"Enqueue(2)", "Enqueue(1)", "Dequeue() = 2", "Dequeue() = 1"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestVerdictsAndTheirWords(t *testing.T) {
	const header = "process,operation,argument,result,start,end\n"
	event := func(kind, name, value string) string {
		return fmt.Sprintf("{:process 0 :type :%s :f :%s :value %s}\n", kind, name, value)
	}
	did := func(name, arg, result string) string { return event("invoke", name, arg) + event("ok", name, result) }
	adds := strings.Repeat(did("add", "1", "1"), 3)
	reading := func(s *spec.Spec, r formats.Readings) Options { return Options{Spec: s, Readings: &r} }
	timed := func(events ...string) (text string) {
		for _, e := range events {
			f := strings.Fields(e)
			text += fmt.Sprintf("{:process %s :type :%s :f :%s :value %s :time %s}\n", f[0], f[1], f[2], f[3], f[4])
		}
		return text
	}
	for _, c := range []struct {
		options Options
		text    string
		verdict reports.Verdict
		words   string
	}{
		// Equal times overlap, but not within one process.
		{Options{Spec: spec.Register}, header + "A,write,1,,1,2\nB,read,,0,2,3\n", reports.OK, ""},
		{Options{Spec: spec.Register}, header + "A,write,1,,1,2\nA,read,,0,2,3\n", reports.Violation, "had finished"},
		{Options{Spec: spec.Register}, did("read", "nil", "nil"), reports.Violation, "--initial null"},
		{Options{Spec: spec.Register}, event("invoke", "write", "3") + event("fail", "write", "3") + did("read", "nil", "3"),
			reports.Violation, "the file says that it failed"},
		{Options{Spec: spec.Register}, event("invoke", "write", "3"), reports.OK, "No operation in the file succeeded"},
		{Options{Spec: spec.Counter}, adds + did("read", "nil", "3"), reports.OK, "only reads were checked"},
		{Options{Spec: spec.Counter}, adds + did("read", "nil", "2"), reports.Violation, "only reads were checked"},
		{Options{Spec: spec.Counter}, "A:add(1)=1 A:add(1)=1 A:add(1)=1", reports.Violation, "an update was lost"},
		{Options{Spec: LookupSpec("multi-register")}, did("txn", "[[:w :x 1] [:r :y nil]]", "[[:w :x 1] [:r :y nil]]") +
			did("txn", "[[:read :x nil]]", "[[:read :x 1]]"), reports.OK, ""},
		{Options{Spec: LookupSpec("multi-register")}, did("txn", "[[:r :x nil]]", "[[:r :x 1]]"), reports.Violation, ""},
		{Options{Spec: spec.CASRegister}, did("write", "3", "3") + did("read", "nil", "nil"), reports.Violation, "--nil-reads any"},
		{reading(spec.CASRegister, formats.Readings{NilReads: "any"}), did("write", "3", "3") + did("read", "nil", "nil"), reports.OK, "match anything"},
		{reading(spec.Counter, formats.Readings{Echoes: "result"}), adds + did("read", "nil", "3"), reports.Violation, "--echoes ignore"},
		{Options{Spec: spec.Queue}, "A:push(1) A:push(2) A:pop=2", reports.Violation, "--spec stack"},
		// Times that disagree with the lines count only if the verdict depends on them.
		{Options{Spec: spec.Register}, timed("0 invoke write 1 10", "0 ok write 1 40", "1 invoke read nil 20", "1 ok read 1 50"), reports.OK, "same by either"},
		{Options{Spec: spec.Register}, timed("0 invoke write 1 10", "0 ok write 1 40", "1 invoke read nil 20", "1 ok read 0 50"), reports.Error, "typed:3: "},
		{Options{Spec: spec.Register}, timed("0 invoke write 1 10", "1 invoke read nil 30", "0 ok write 1 20", "1 ok read 0 50"), reports.Error, "--order times"},
		// Jepsen's workloads.
		{Options{Spec: spec.Set}, did("add", "7", "7") + did("add", "7", "7") + did("read", "nil", "#{7}"), reports.OK, "--echoes result"},
		{Options{Spec: spec.Set}, did("add", "7", "7") + did("add", "8", "8") + did("read", "nil", "#{8}"), reports.Violation, "which lacks 7"},
		{Options{Spec: spec.Set}, "A:read[ B:add(1) B:add(2) A]=[2]", reports.Violation, "Add(1) had finished before Add(2) began"},
		{Options{Spec: spec.Set}, "A:add(1)[ B:add(2)[ C:read[ D:read=[1] C]=[2]", reports.Violation, "cannot both be right"},
		{Options{Spec: spec.Queue}, "A:enq(1) A:enq(2) A:drain=[1]", reports.Violation, "nothing removed 2"},
		{Options{Spec: spec.Queue}, "A:enq(1) A:enq(2) A:enq(3) A:drain[ B:drain=[2] A]=[1,3]", reports.OK, ""},
		{Options{Spec: spec.Queue}, "A:enq(1) A:enq(2) A:enq(3) A:drain[ B:drain=[2] A]=[3,1]", reports.Violation, "Dequeue() = 3, then"},
		{Options{Spec: spec.Queue}, "A:enq(1) A:enq(2) A:enq(3) A:drain[ B:drain=[3]", reports.OK, ""},
		{Options{Spec: spec.MultiRegister}, did("txn", "[[:r 1 nil] [:append 1 5]]", "[[:r 1 []] [:append 1 5]]") +
			did("txn", "[[:r 1 nil]]", "[[:r 1 [5]]]"), reports.OK, ""},
		{Options{Spec: spec.MultiRegister}, did("txn", "[[:append 1 5]]", "[[:append 1 5]]") + did("txn", "[[:r 1 nil]]", "[[:r 1 nil]]"),
			reports.Violation, ""},
		{Options{Spec: spec.Transactions}, "A:write(x,1) B:read(x)=1", reports.Violation, "(2 processes, 2 operations)"},
		{Options{Spec: spec.CASRegister, Property: properties.Regular}, "A:write(1)\nA:cas(1,2)", reports.Error, "typed:2: "},
		{Options{Spec: spec.Stack, Property: properties.Sequential}, "push 1 1 2\n", reports.Error, "names no"},
		{Options{Spec: spec.Queue}, "", reports.Error, "typed:1: the file is empty"},
		{Options{Spec: spec.BoundedQueue}, "A:put(1)", reports.Error, "--capacity"},
		{Options{}, "A:put(1)", reports.Error, "no specification"},
	} {
		result := checkText(t, c.text, c.options)
		text := strings.Join(strings.Fields(reports.Text(result, reports.TextOptions{})), " ")
		if result.Verdict != c.verdict || !strings.Contains(text, c.words) {
			t.Errorf("%s\ngot %s: %s\nwant %s: %s", c.text, result.Verdict, text, c.verdict, c.words)
		}
	}
}

func TestWithInitial(t *testing.T) {
	for _, c := range []struct{ spec, initial, history string }{
		{"register", "null", "A:read=null"},
		{"register", "red", "A:read=red"},
		{"counter", "-4", "A:add(1)=-3"},
		{"queue", "[2, 1]", "A:deq=2"},
		{"queue", "7", "A:deq=7"},
		{"stack", "1,2", "A:pop=2"},
		{"priority-queue", "[2, 1]", "A:removemin=1"},
		{"set", "[3, 1, 3]", "A:contains(1)=true A:len=2"},
		{"map", `{"b": 1, "a": 2}`, "A:load(a)=2 A:load(b)=1"},
		{"kv", "{:k 5}", "A:get(k)=5"},
		{"transactions", `{"x": 5}`, "A:read(x)=5"},
		{"mutex", "true", "A:unlock"},
	} {
		s, err := WithInitial(LookupSpec(c.spec), c.initial)
		if err != nil {
			t.Fatalf("%s: %v", c.spec, err)
		}
		with, without := checkText(t, c.history, Options{Spec: s}), checkText(t, c.history, Options{Spec: LookupSpec(c.spec)})
		if with.Verdict != reports.OK || without.Verdict != reports.Violation {
			t.Errorf("%s from %s: got %s, and %s without it", c.spec, c.initial, with.Verdict, without.Verdict)
		}
	}
	for name, initial := range map[string]string{"counter": "x", "map": "[1]", "queue": "[null]", "mutex": "2", "kv": "{:a"} {
		if _, err := WithInitial(LookupSpec(name), initial); err == nil {
			t.Errorf("%s from %s: no error", name, initial)
		}
	}
}

// hopeless is a history that no search will finish: sixty overlapping updates and an impossible sum.
func hopeless() string {
	rng := rand.New(rand.NewPCG(1, 1))
	var calls strings.Builder
	for p := range 60 {
		fmt.Fprintf(&calls, "%d:add(%d)[ ", p, 2*rng.IntN(1e9))
	}
	return calls.String() + "A:read=1"
}

func TestLimitsEndInconclusive(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	var status string
	debug.FreeOSMemory()
	for _, c := range []struct {
		ctx     context.Context
		input   io.Reader
		options Options
		want    string
	}{
		{t.Context(), strings.NewReader(hopeless()), Options{Timeout: 200 * time.Millisecond}, "time limit of 200ms"},
		{t.Context(), strings.NewReader(hopeless()), Options{Memory: 3 * memoryHeld()}, "memory limit"},
		{cancelled, strings.NewReader(hopeless()), Options{}, "interrupted"},
		{t.Context(), silent, Options{Timeout: time.Millisecond}, "time limit"},
	} {
		c.options.Spec, c.options.Progress = spec.Counter, func(s string) { status = s }
		result := Check(c.ctx, "hopeless", c.input, c.options)
		if result.Verdict != reports.Inconclusive || !strings.Contains(result.Message, c.want) {
			t.Errorf("got %s: %s; want %q", result.Verdict, result.Message, c.want)
		}
	}
	if !strings.HasPrefix(status, "judging 61 operations") {
		t.Errorf("the last progress was %q", status)
	}
}
