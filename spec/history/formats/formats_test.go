package formats

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// describe writes a history as its events in order, so that it does not depend on times or lines.
func describe(s *spec.Spec, h *history.History) string {
	type event struct {
		time int64
		text string
	}
	var calls, returns []event
	for i := range h.Ops {
		op, name := &h.Ops[i], h.ProcessName(h.Ops[i].Process)
		calls = append(calls, event{op.Call, name + ":" + strings.ReplaceAll(s.Format(op), " = ", "=") + "["})
		if !op.Pending() {
			returns = append(returns, event{op.Return, name + "]"})
		}
	}
	events := append(calls, returns...)
	slices.SortStableFunc(events, func(a, b event) int { return int(a.time - b.time) })
	var words []string
	for _, e := range events {
		words = append(words, e.text)
	}
	return strings.Join(words, " ")
}

func mustRead(t *testing.T, s *spec.Spec, text string) *File {
	t.Helper()
	file, err := Read(strings.NewReader(text), s, Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return file
}

const sampleHistory = "p0:Enqueue(1)[ p1:Enqueue(2)[ p0] p2:Dequeue()=1[ p2] p2:Dequeue()=empty[ p2]"

func samples(t testing.TB) map[string]string {
	t.Helper()
	version1, err := os.ReadFile("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"json lines": string(version1),
		"json array": "[\n" + strings.ReplaceAll(strings.TrimSpace(string(version1)), "\n", ",\n") + "\n]\n",
		"json, untidy": `A title
{"Process": "0", "TYPE": " Invoke ", "F": "ENQ", "value": 1.0, "time": 1e9, "extra": {"a": [1, {"b": "\u00e9\"}"}]}}
{"process":"nemesis","type":"info","f":"start","value":null}
{"value":2, "f":"enq", "type":"invoke", "process":1} {"process":0, "type":"ok", "f":"enq"}
// a remark
{"process":2,"type":"invoke","f":"deq"}
{"process":2,"type":"ok","f":"deq","value":1}
{"process":2,"type":"invoke","f":"deq"}
{"process":2,"type":"ok","f":"deq","value":"empty"}
`,
		"edn": `; a comment
[{:process 0, :type :invoke, :f :enqueue, :value 1N}
 #jepsen.history.Op{:index 1, :process 1, :type :invoke, :f :enqueue, :value 2}
 {:process :nemesis :type :info :f [:kill :all] :value [:isolated {"n1" #{"n2" "n3"}}]}
 #_{:process 9, :type :ok, :f :enqueue}
 {:process 0 :type :ok :f :enqueue :value 1 :at #inst "2020-01-01" :c \] :r 1/2 :n ##NaN}
 {:process 1 :type :info :f :enqueue :value :timed-out :error #object[Thing 0x1f "a
 b"] :via #error {:cause "x" :data #:a{:b nil}} :old #<Socket closed>}
 {:process 2 :type :invoke :f :dequeue :value nil} {:process 2 :type :ok :f :dequeue :value 1} ; another
 {:process 2 :type :invoke :f :dequeue} {:process 2 :type :ok :f :dequeue :value :empty}]
`,
		"history.txt": "0\t:invoke\t:enqueue\t1\n1\t:invoke\t:enqueue\t2\n0\t:ok\t:enqueue\t1\n" +
			":nemesis\t:info\t:start\tnil\n1\t:info\t:enqueue\t2\ttimed out [\n" +
			"2\t:invoke\t:dequeue\tnil\n2\t:ok\t:dequeue\t1\n2\t:invoke\t:dequeue\tnil\n2\t:ok\t:dequeue\tnil\n",
		"jepsen.log": `2024-01-01 10:00:00,000{GMT}	INFO	[jepsen test runner] jepsen.core: Running test:
 {:concurrency 3 :db nil}
INFO  jepsen.util - 0	:invoke	:enqueue	1
INFO [2024-01-01 10:00:01,000] jepsen worker 1 - jepsen.util 1 :invoke :enqueue 2
2024-01-01 10:00:01,100{GMT}	INFO	[jepsen worker 0] jepsen.util: 0	:ok	:enqueue	1
INFO  jepsen.util - 2   :invoke :dequeue nil
WARN  jepsen.core - Process 1 indeterminate
INFO  jepsen.util - 2   :ok     :dequeue 1
INFO  jepsen.util - 2   :invoke :dequeue nil
INFO  jepsen.util - 2   :ok     :dequeue nil
 {:process 2, :type :ok, :f :dequeue, :value 7}
Everything looks good!
`,
		"csv": "process,operation,argument,result,start,end\n" +
			"0,enqueue,1,,1,3\n1,enqueue,2,,2,\n2,dequeue,,1,4,5\n2,dequeue,,,6,7\n",
		"csv, untidy": "Run 7;;;\n\n End (s) ; Start (s);Thread;Op;Note;Arg;Result\n" +
			"7,5; 6,25 ;2;DEQ;;;empty\n;;;;;;\n0,3;0,1;0; enq ;\"a;\nb\";1;ok\n;0,2;1;Enq;;2;\n5;4;2;deq;;;1\n",
		"csv, tabs and dates": "process\toperation\targument\tresult\tstart\tend\n" +
			"0\tenq\t1\t\t2024-01-01T00:00:00.1Z\t2024-01-01T01:00:00.3+01:00\n1\tenq\t2\t\t2024-01-01T00:00:00.2Z\t\n" +
			"2\tdeq\t\t1\t2024-01-01 00:00:01\t2024-01-01 00:00:02\n2\tdeq\t\tnull\t2024-01-01 00:00:03\t2024-01-01 00:00:04\n",
		"csv, thousands": "process,operation,argument,result,start,end\n" +
			"0,enq,1,,900,\"1,000\"\n1,enq,2,,950,\n2,deq,,1,\"2,000\",\"999,000\"\n2,deq,,,\"1,000,000\",\"1,000,001\"\n",
		"csv, points between thousands": "```csv\nprocess;operation;argument;result;start;end\n" +
			"0;enq;1;;900;1.000\n1;enq;2;;950;\n2;deq;;1;2.000;3.000\n2;deq;;;4.000;5.000\n```\n",
		"json, fenced": "```json\n" + string(version1) + "```\n",
		"csv, long times": "0,enq,1,,1700000000.000000001,1700000000.000000003\n1,enq,2,,1700000000.000000002,\n" +
			"2,deq,,1,1.700000001e9,1700000002\n2,deq,,,1700000003,1700000004\n",
		"csv of events": "process,type,f,value\n0,invoke,enq,1\n1,invoke,enq,2\n0,ok,enq,1\n2,invoke,deq,\n2,ok,deq,1\n" +
			"2,invoke,deq,\n2,ok,deq,\n",
		"intervals":        "# queue\n0 enq 1 1 3\n1 enq 2 2 -\n2 deq 1 4 5\n2 deq -1 6 7\n",
		"notation":         "0:enqueue(1)[ 1:enqueue(2)[ 0] 2:dequeue=1 2:dequeue=empty\n",
		"notation, untidy": "Exercise 4\n0: Enq( 1 ) [ 1:enq(2)[, 0 ]  # both\n\n2:deq() [ 2] = 1; 2:deq(null)\n",
	}
}

func wide(text string, order func(unit uint16) [2]byte) string {
	var bytes []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		pair := order(unit)
		bytes = append(bytes, pair[:]...)
	}
	return string(bytes)
}

func TestEveryFormAndEncodingGivesOneHistory(t *testing.T) {
	little := func(u uint16) [2]byte { return [2]byte{byte(u), byte(u >> 8)} }
	big := func(u uint16) [2]byte { return [2]byte{byte(u >> 8), byte(u)} }
	for name, sample := range samples(t) {
		for variant, text := range map[string]string{
			"as it is": sample, "with a mark": "\ufeff" + sample, "no last line break": strings.TrimSuffix(sample, "\n"),
			"CRLF": strings.ReplaceAll(sample, "\n", "\r\n"), "CR": strings.ReplaceAll(sample, "\n", "\r"),
			"blank lines": "\n" + strings.ReplaceAll(sample, "\n", "\n\n"),
			"UTF-16LE":    wide("\ufeff"+sample, little), "UTF-16BE": wide("\ufeff"+sample, big), "bare UTF-16": wide(sample, little),
		} {
			file, err := Read(iotest.OneByteReader(strings.NewReader(text)), spec.Queue, Options{})
			if err != nil {
				t.Errorf("%s, %s: %v", name, variant, err)
			} else if got := describe(spec.Queue, file.History); got != sampleHistory {
				t.Errorf("%s, %s:\n got %s\nwant %s", name, variant, got, sampleHistory)
			}
		}
	}
}

// events writes JSON Lines for calls by one process, each given as name, invoked value, returned value.
func events(calls ...string) string {
	var text strings.Builder
	for call := range slices.Chunk(calls, 3) {
		fmt.Fprintf(&text, `{"process":0,"type":"invoke","f":%q,"value":%s}`+"\n", call[0], call[1])
		fmt.Fprintf(&text, `{"process":0,"type":"ok","f":%q,"value":%s}`+"\n", call[0], call[2])
	}
	return text.String()
}

const csvHeader = "process,operation,argument,result,start,end\n"

func TestValuesFindTheirPlaces(t *testing.T) {
	for _, c := range []struct {
		spec       *spec.Spec
		text, want string
	}{
		{spec.CASRegister, events("cas", "[1,2]", "[1,2]", "cas", "[1,2]", "false", "read", "4", "null"),
			"CAS(1, 2)=true CAS(1, 2)=false Read()=null"},
		{spec.CASRegister, events("write", `["x",1]`, `["x",1]`, "read", `[7,null]`, `[7,3]`, "cas", "[7,[3,4]]", "[7,[3,4]]"),
			"x.Write(1) 7.Read()=3 7.CAS(3, 4)=true"},
		{spec.Register, events("write", "[1,2]", "[1,2]", "read", "null", "[1,2]"), "Write([1, 2]) Read()=[1, 2]"},
		{spec.Register, events("write", `1,"key":"x"`, "1", "write", `1.50,"object":"y"`, "1"), `x.Write(1) y.Write("1.5")`},
		{spec.Register, events("write", "123456789012345678901", "0", "write", `{"b":1,"a":2}`, "0"),
			`Write("123456789012345678901") Write([["a", 2], ["b", 1]])`},
		{spec.KV, events("put", `"a","key":"k"`, `"a"`, "get", `null,"key":"k"`, "null", "append", `["k",5]`, "null", "get", `"k"`, `"5"`),
			`Put("k", "a") Get("k")="" Append("k", "5") Get("k")="5"`},
		{spec.Map, events("store", "[1,2]", "[1,2]", "load", "[1,null]", "[1,2]", "load", "1", "null", "cas", "[1,[2,3]]", "true",
			"loadorstore", "[1,2]", "[3,true]"),
			"Store(1, 2) Load(1)=2 Load(1)=none CompareAndSwap(1, 2, 3)=true LoadOrStore(1, 2)=(3, true)"},
		{spec.Set, events("add", "1", "1", "add", "1", "false", "contains?", `null,"key":1`, "true"),
			"Add(1)=true Add(1)=false Contains(1)=true"},
		{spec.Mutex, events("acquire", "null", "null", "try-lock", "null", "false", "release", "null", "null"),
			"Lock() TryLock()=false Unlock()"},
		{spec.Queue, events("enq", `"empty"`, "null", "deq", "null", `"empty"`), `Enqueue("empty") Dequeue()="empty"`},
		{spec.Transactions, events("write", `["x",1]`, `["x",1]`, "read", `"x"`, "1") +
			`{"process":0,"type":"invoke","f":"commit"}{"process":0,"type":"fail","f":"commit"}`,
			`Write("x", 1)=true Read("x")=1 Commit()=false`},
		{spec.CASRegister, csvHeader + "0,cas,1 2,,1,2\n0,cas,\"[1, 2]\",FALSE,3,4\n0,cas,\"1,2\",fail,5,6\n0,read,,,7,8\n",
			"CAS(1, 2)=true CAS(1, 2)=false Read()=null"},
		{spec.KV, csvHeader + "0,put,\"k,007 b\",,1,2\n0,get,k,007 b,3,4\n0,get,j,,5,6\n",
			`Put("k", "007 b") Get("k")="007 b" Get("j")=""`},
		{spec.Register, csvHeader + "0,write,caf\xe9,,1,2\n0,read,,café,3,4\n", `Write("café") Read()="café"`},
		{spec.Counter, csvHeader + "0,add,\"1,200\",1 200,1,2\n", "Add(1200)=1200"},
		{spec.Counter, `{"process":0,"type":"call","f":"add","arg":1}{"process":0,"type":"return","arg":1,"result":5}`, "Add(1)=5"},
		{spec.Set, "# set\ninsert 1 1 2\ncontains_false 2 3 4\nremove 1 5 6\n", "Add(1)=true Contains(2)=false Remove(1)=true"},
		{spec.Register, `0:x.write("a b") 0:x.read(1)`, `x.Write("a b") x.Read()=1`},
	} {
		var got []string
		for _, op := range mustRead(t, c.spec, c.text).History.Ops {
			got = append(got, strings.ReplaceAll(c.spec.Format(&op), " = ", "="))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, strings.Join(got, " "), c.want)
		}
	}
}

func TestFaultsNameTheirLineAndCause(t *testing.T) {
	const call = `{"process":0,"type":"invoke","f":"enq","value":1}` + "\n"
	for _, c := range []struct {
		text  string
		line  int
		cause string
	}{
		{"", 1, "empty"},
		{"\ufeff \r\n\n", 1, "empty"},
		{"# nothing\n", 1, "nothing but comments"},
		{"[]", 1, "no operations"},
		{csvHeader, 1, "no operations"},
		{"\x28\xb5\x2f\xfd", 1, "compressed"},
		{"PK\x03\x04", 1, "save the sheet as CSV"},
		{"\nonce upon a time\n", 2, "none of the formats"},
		{"\n" + `{"process":0,"type":"ok","f":"deq","value":1}`, 2, "no call open"},
		{call + call, 2, "has not ended"},
		{call + `{"process":0,"type":"ok","f":"deq","value":1}`, 2, "what it called on line 1"},
		{call + `{"process":1,"type":"invoke","f":"lock"}`, 2, "an operation of mutex"},
		{call + `{"process":1,"type":"begun","f":"deq"}`, 2, "unknown type"},
		{call + `{"type":"invoke","f":"deq"}`, 2, "lacks"},
		{call + `{"process":0,"type":"ok","f":"enq","val`, 2, "cut off"},
		{call + `{"process":0,"type":"ok","f":"enq","value":1` + "\n", 2, "cut off"},
		{`{"process":0,"type":"ok","f":"enq","value":1` + "\n" + call, 1, "cut off"},
		{"[" + call, 1, "cut off"},
		{"[" + call + "]" + call, 2, "after the end"},
		{`{"process":0,"type":"invoke","f":"enq","value":one}`, 1, "no JSON value"},
		{`{"process":0,"type":"invoke","f":"enq","value":null}`, 1, "no argument"},
		{`{"process":0,"type":"invoke","f":"enq","item":1}`, 1, `has a "value"`},
		{"process,operation,argument,start,end\n0,deq,,1,2\n", 2, `no column "result"`},
		{csvHeader + "0,enq,,,1,2\n", 2, "no argument"},
		{`{"process":0,"process":1}`, 1, "twice"},
		{`{"interleave":2}`, 1, "version"},
		{`{"value":` + strings.Repeat("[", 1e6), 1, "nested more than"},
		{`{:value ` + strings.Repeat("#a ", 1e6), 1, "nested more than"},
		{`{:value ` + strings.Repeat("#_", 1e6), 1, "nested more than"},
		{events("len", "null", `"three"`), 2, "an integer"},
		{"0 :invoke :enqueue 1\n0 :ok :enq", 2, "cut off"},
		{"0 :invoke :enqueue [1", 1, "cut off"},
		{"INFO jepsen.util - 0 :invoke :enqueue 1\nINFO jepsen.ut", 2, "cut off"},
		{"0 :invoke :enqueue 1\n0 :okay :enqueue 1\n", 2, "unknown type"},
		{"Title\n" + csvHeader + "0,enq,1,,5,3\n", 3, "ends before it starts"},
		{csvHeader + "0,enq,1,,1,4\n0,enq,2,,2,3\n", 3, "one thing at a time"},
		{csvHeader + "0,enq,1,,1,2\n0,deq,,1", 3, "cut off"},
		{csvHeader + "0,enq,1,,1,2\n0,deq,,1,3,", 3, "cut off"},
		{csvHeader + "0,enq,1,,1,5,2,5\n", 2, "double quotes"},
		{csvHeader + "0,enq,1,,soon,2\n", 2, "no time"},
		{csvHeader + "0,enq,1,,1,10:00\n", 2, "all alike"},
		{csvHeader + "0,enq,1,,1,\"1,500\"\n1,enq,2,,2,3\n", 2, "between thousands"},
		{csvHeader + "0,enq,1,full,1,2\n", 2, "returns nothing"},
		{csvHeader + ",enq,1,,1,2\n", 2, "no process"},
		{"process,operation,argument,result,start\n", 1, `no column "end"`},
		{"process,operation,op,result,start,end\n", 1, "two columns"},
		{"push 1 1 2\npop 1 3", 2, "cannot read"},
		{"A:enq(1)\nB]=1", 2, "none open"},
		{"A:enq(1) B:deq", 1, "without a result"},
		{"A:enq(1) B:deq=", 1, "expected a result"},
		{"A:enq(1", 1, "cut off"},
		{"A:enq(1,2)", 1, "one argument"},
		{"A:enq(1) and then B:deq=1", 1, "cannot read"},
		{"A enq 1\nB:deq=1", 1, "cannot read"},
	} {
		_, err := Read(strings.NewReader(c.text), spec.Queue, Options{})
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Line != c.line || !strings.Contains(fault.Cause, c.cause) {
			t.Errorf("%.100q:\n got %v\nwant line %d: %s", c.text, err, c.line, c.cause)
		}
	}
}

func TestFractionsAreNoPriorities(t *testing.T) {
	_, err := Read(strings.NewReader("A:insert(9.5) A:insert(10.5)"), spec.PriorityQueue, Options{})
	if err == nil || !strings.Contains(err.Error(), "no integer") {
		t.Errorf("got %v", err)
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessRecordsAreRefused(t *testing.T) {
	for _, start := range []string{`{"value":"`, csvHeader + `"`, "0 :invoke :enq ", "A:enq(1) "} {
		_, err := Read(io.MultiReader(strings.NewReader(start), endless('x')), spec.Queue, Options{})
		if err == nil || !strings.Contains(err.Error(), "the limit") {
			t.Errorf("%q: got %v", start, err)
		}
	}
}

func TestReadErrorsAreNotTakenForTheEnd(t *testing.T) {
	broken := errors.New("the disk is gone")
	for name, sample := range samples(t) {
		padded := sample + strings.Repeat("\n", 2*headSize)
		_, err := Read(io.MultiReader(strings.NewReader(padded), iotest.ErrReader(broken)), spec.Queue, Options{})
		if !errors.Is(err, broken) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// The scanner's window ends at every place in an event, for some padding.
func TestEventsMayStraddleTheWindow(t *testing.T) {
	for _, name := range []string{"json lines", "edn"} {
		sample := samples(t)[name]
		for shift := 1; shift < len(sample); shift += 1 + len(sample)/200 {
			text := strings.Repeat("\n", headSize-shift) + sample
			file, err := Read(strings.NewReader(text), spec.Queue, Options{Format: map[string]Format{"json lines": JSON, "edn": EDN}[name]})
			if err != nil || describe(spec.Queue, file.History) != sampleHistory ||
				int(file.History.Ops[3].EndLine) != strings.Count(text, "\n") {
				t.Fatalf("%s, shifted by %d: got %+v, %v", name, shift, file, err)
			}
		}
	}
}

func TestFailedOperationsAreSetAside(t *testing.T) {
	file := mustRead(t, spec.Queue, samples(t)["json lines"])
	if len(file.Failed) != 1 || file.Failed[0].Arg != history.Int(3) || file.Failed[0].Line != 5 {
		t.Errorf("got %+v", file.Failed)
	}
}

func FuzzRead(f *testing.F) {
	for _, sample := range samples(f) {
		f.Add(sample, uint8(slices.Index(spec.Names(), "queue")))
	}
	for i := range spec.Names() {
		f.Add(events("read", "[1,null]", "[1,2]", "cas", "[1,[2,3]]", "true"), uint8(i))
		f.Add(`A:x.write(1,"a")[ B:get(1)=[1,(2)] A]=ok`, uint8(i))
		f.Add(csvHeader+"0,put,1 2,,1,2\n", uint8(i))
	}
	f.Fuzz(func(t *testing.T, text string, which uint8) {
		s := spec.Lookup(spec.Names()[int(which)%len(spec.Names())])
		_, _ = ParseValue(text) // it only must not panic
		for _, format := range append(Names(), "") {
			file, err := Read(strings.NewReader(text), s, Options{Format: Format(format)})
			if fault, ok := errors.AsType[*Error](err); ok && fault.Line > 0 && !strings.ContainsAny(fault.Cause, "\x1b\n") {
				continue
			} else if err != nil {
				t.Fatalf("as %q: %q", format, err)
			}
			for i, op := range file.History.Ops {
				def := s.Operation(op.Name)
				if op.Return < op.Call || i > 0 && op.Call < file.History.Ops[i-1].Call || op.Line < 1 || op.Process < 0 ||
					!def.FitsArg(op.Arg) || !op.Pending() && !def.FitsResult(op.Result) {
					t.Fatalf("as %q: operation %d is malformed: %+v", format, i, op)
				}
			}
		}
	})
}
