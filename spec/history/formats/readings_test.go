package formats

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
)

// outcomeOf returns the operations that a text is read as, with ? after those that are pending, and then
// the notes; or else the error.
func outcomeOf(s *spec.Spec, text string, r Readings) string {
	file, err := Read(strings.NewReader(text), s, Options{Readings: &r})
	if err != nil {
		return err.Error()
	}
	var words []string
	for _, op := range file.History.Ops {
		word := strings.ReplaceAll(file.Spec.Format(&op), " = ", "=")
		if op.Pending() {
			word += "?"
		}
		words = append(words, word)
	}
	return strings.TrimSpace("<" + strings.Join(words, " ") + "> " + strings.Join(file.Notes, " "))
}

type readingCase struct {
	spec     *spec.Spec
	text     string
	readings Readings
	// want is pieces of the outcome, with ... between them. It is all of the outcome if it ends in >.
	want string
}

func tryReadings(t *testing.T, cases []readingCase) {
	t.Helper()
	for _, c := range cases {
		got := outcomeOf(c.spec, c.text, c.readings)
		rest, found := got, true
		for piece := range strings.SplitSeq(c.want, "...") {
			if found {
				_, rest, found = strings.Cut(rest, piece)
			}
		}
		if !found || strings.HasSuffix(c.want, ">") && got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func meaning(pairs ...string) map[string]string { return map[string]string{pairs[0]: pairs[1]} }

func TestStatusesAreHonouredOrRefused(t *testing.T) {
	with := func(column, row string) string {
		return strings.TrimSpace(csvHeader) + "," + column + "\n" + row + "\nB,read,,0,8,9,\n"
	}
	write := func(column, text string) string { return with(column, "A,write,1,,1,2,"+text) }
	ended := func(f, arg, rest string) string {
		return fmt.Sprintf(`{"process":0,"type":"invoke","f":%q,"value":%s}`+"\n"+`{"process":0,%s}`, f, arg, rest)
	}
	register := spec.CASRegister
	tryReadings(t, []readingCase{
		{register, write("status", "fail"), Readings{}, "<Read()=0>"},
		{register, write("Outcome", "FAILED"), Readings{}, "<Read()=0>"},
		{register, write("type", "fail"), Readings{}, "<Read()=0>"},
		{register, write("success", "FALSE"), Readings{}, "<Read()=0>"},
		{register, write("ok", "0"), Readings{}, "<Read()=0>"},
		{register, write("failed", "1"), Readings{}, "<Read()=0>"},
		{register, with("status", "A,write,1,,1,,fail"), Readings{}, "<Read()=0>"},
		{register, write("status", "Timed out"), Readings{}, "<Write(1)? Read()=0>"},
		{register, write("timed_out", "yes"), Readings{}, "<Write(1)? Read()=0>"},
		{register, write("error", "context deadline exceeded"), Readings{}, "<Write(1)? Read()=0>"},
		{register, write("status", "200"), Readings{}, "<Write(1) Read()=0>"},
		{register, write("timeout", "5000"), Readings{}, "<Write(1) Read()=0>"},
		{register, write("status", "503"), Readings{}, "line 2...--status 503=ok"},
		{register, write("error", "no leader"), Readings{}, "line 2...--status noleader=ok"},
		{register, write("error", "no leader"), Readings{Statuses: meaning("*", "info")}, "<Write(1)? Read()=0>"},
		{register, write("status", "503"), Readings{Statuses: meaning("503", "fail")}, "<Read()=0>"},
		{register, write("http_code", "500"), Readings{}, "line 2...--field httpcode=status"},
		{register, write("http_code", "200"), Readings{}, `<Write(1) Read()=0> Ignored: the column "http_code"`},
		{register, write("committed", "no"), Readings{}, "line 2...--field committed=status"},
		{register, write("committed", "no"), Readings{Fields: meaning("committed", "status")}, "<Read()=0>"},
		{register, write("was_aborted", "TRUE"), Readings{}, "line 2...=status"},
		{register, write("was_aborted", "FALSE"), Readings{}, "<Write(1) Read()=0> Ignored"},
		{register, ended("write", "1", `"type":"return","applied":false`), Readings{}, "line 2...--field applied=status"},
		{register, write("how", "timeout"), Readings{}, "line 2...--field how=status"},
		{register, write("how", "timeout"), Readings{Fields: meaning("how", "status")}, "<Write(1)? Read()=0>"},
		{register, write("how", "timeout"), Readings{Fields: meaning("how", "ignore")}, `<Write(1) Read()=0> Ignored: the column "how" (from line 2)`},
		{register, with("ok", "A,cas,1 2,,1,2,false"), Readings{}, "line 2...--status false=ok"},
		{register, with("ok", "A,cas,1 2,,1,2,false"), Readings{Statuses: meaning("false", "false")}, "<CAS(1, 2)=false Read()=0>"},
		{register, with("swapped", "A,cas,1 2,,1,2,false"), Readings{}, "line 2...--field swapped=result"},
		{register, csvHeader + "A,read,,timeout,1,2\n", Readings{}, "line 2...--status timeout=fail"},
		{register, csvHeader + "A,read,,timeout,1,2\n", Readings{Statuses: meaning("timeout", "info")}, "<Read()?>"},
		{register, csvHeader + "A,read,,error,1,2\nA,write,error,,3,4\n", Readings{}, `<Read()="error" Write("error")>`},
		{register, ended("write", "1", `"type":"return","status":"timeout"`), Readings{}, "<Write(1)?>"},
		{register, ended("write", "1", `"type":"return","result":"fail"`), Readings{}, "<>"},
		{register, ended("write", "1", `"type":"return","success":false`), Readings{}, "<>"},
		{register, ended("write", "1", `"type":"return","error":"EOF"`), Readings{}, "line 2...--status eof=ok"},
		{register, ended("write", "1", `"type":"ok","error":"retried"`), Readings{}, `<Write(1)> Ignored: the key "error"`},
		{register, ended("write", "1", `"type":"ok","error":null`), Readings{}, "<Write(1)>"},
		{register, ended("read", "null", `"type":"ok","output":1`), Readings{}, "<Read()=1>"},
		{register, ended("read", "null", `"type":"ok","value":null,"Return":1`), Readings{}, "<Read()=1>"},
		{register, ended("read", "null", `"type":"ok","got":1`), Readings{}, "line 2...--field got=result"},
		{register, ended("read", "null", `"type":"ok","value":null,"got":1`), Readings{}, "line 2...--field got=result"},
		{register, ended("read", "null", `"type":"ok","got":1`), Readings{Fields: meaning("got", "result")}, "<Read()=1>"},
		{register, ended("read", "null", `"type":"ok","value":null,"node":"n1"`), Readings{}, `<Read()=null> Ignored: the key "node"`},
		{register, ended("read", "null", `"type":"ok","value":2,"result":1`), Readings{}, "line 2...--field result=ignore"},
		{register, ended("read", "null", `"type":"ok","value":2,"key":"x"`), Readings{}, "<x.Read()=2>"},
		{register, ended("cas", "[1,2]", `"type":"ok","value":[1,2],"result":false`), Readings{}, "<CAS(1, 2)=false>"},
		{register, ended("cas", "[1,2]", `"type":"ok","value":[1,2],"swapped":false`), Readings{}, "line 2...--field swapped=result"},
		{register, ended("write", "1", `"type":"ok","value":2`), Readings{}, "<Write(1)> Ignored: the result...line 2"},
		{register, ended("read", `"x"`, `"type":"ok","value":2`), Readings{}, "<Read()=2> Ignored: the argument...line 1"},
		{register, "process,type,f,argument,result\n0,invoke,write,1,\n0,ok,write,,\n0,invoke,read,,\n0,ok,read,,1\n", Readings{}, "<Write(1) Read()=1>"},
		{spec.KV, "process,op,key,value,start,end\n0,put,k,a,1,2\n0,get,k,a,3,4\n", Readings{}, `<Put("k", "a") Get("k")="a">`},
	})
}

func TestTimesAreKnownByManyNames(t *testing.T) {
	for _, name := range []string{"ts", "at", "time_ns", "timestampMillis", "logged_at", "wall_clock"} {
		events := strings.ReplaceAll(`{"process":0,"type":"invoke","f":"read","T":5} {"process":0,"type":"ok","value":0,"T":6}
{"process":1,"type":"invoke","f":"write","value":1,"T":1} {"process":1,"type":"ok","value":1,"T":2}`, "T", name)
		table := "process,type,f,value," + name + "\n0,invoke,read,,5\n0,ok,read,0,6\n1,invoke,write,1,1\n1,ok,write,1,2\n"
		tryReadings(t, []readingCase{
			{spec.Register, events, Readings{}, "<Write(1) Read()=0>...order of their times"},
			{spec.Register, table, Readings{}, "<Write(1) Read()=0>...order of their times"},
			{spec.Register, events, Readings{Fields: meaning(name, "ignore")}, "<Read()=0 Write(1)> Ignored"},
		})
	}
}

func TestTimesAreReadOrRefused(t *testing.T) {
	rows := func(readAt, writeAt string) string {
		return fmt.Sprintf("%sB,read,,0,%[2]q,%[2]q\nA,write,1,,%[3]q,%[3]q\n", csvHeader, readAt, writeAt)
	}
	const writeFirst, readFirst = "<Write(1) Read()=0>", "<Read()=0 Write(1)>"
	var cases []readingCase
	for _, times := range [][2]string{
		{"2/1/2024 0:00:01", "1/31/2024 23:59:59"}, {"01/02/2024 00:00:01", "31/01/2024 23:59:59"},
		{"01.02.2024 10:00:00,25", "01.02.2024 10:00:00,125"}, {"1/2/24 1:00:00 PM", "1/2/24 12:30:00 PM"},
		{"2024/02/01 00:00:01", "2024/01/31 23:59:59"}, {"1-Feb-2024 00:00:01", "31-Jan-2024 23:59:59"},
		{"Feb 1, 2024, 12:00:01 AM", "Jan 31, 2024, 11:59:59 PM"}, {"45323.00001", "45322.99999"},
		{"2024-01-31 10:00:00.5 -0530 X m=+0.1", "2024-01-31 15:29:00 UTC"}, {"10:00:01", "9:59:59"},
	} {
		cases = append(cases, readingCase{spec.Register, rows(times[0], times[1]), Readings{}, writeFirst})
	}
	event := func(process int, kind, f, value, time string) string {
		return fmt.Sprintf(`{"process":%d,"type":%q,"f":%q,"value":%s,"time":%s}`+"\n", process, kind, f, value, time)
	}
	joined := func(times ...string) string {
		return event(1, "invoke", "read", "null", times[0]) + event(1, "ok", "read", "0", times[1]) +
			event(0, "invoke", "write", "1", times[2]) + event(0, "ok", "write", "1", times[3])
	}
	logged := "2024-01-01 10:00:03,000 INFO jepsen.util - 1 :invoke :read nil\n2024-01-01 10:00:04,000 INFO jepsen.util - 1 :ok :read 0\n" +
		"2024-01-01 10:00:01,000 INFO jepsen.util - 0 :invoke :write 1\n2024-01-01 10:00:02,000 INFO jepsen.util - 0 :ok :write 1\n"
	tryReadings(t, append(cases, []readingCase{
		{spec.Register, rows("01/02/2024 10:00:00", "02/01/2024 10:00:00"), Readings{}, "line 2...--dates day-first"},
		{spec.Register, rows("01/02/2024 10:00:00", "02/01/2024 10:00:00"), Readings{Dates: "day-first"}, writeFirst},
		{spec.Register, rows("01/02/2024 10:00:00", "02/01/2024 10:00:00"), Readings{Dates: "month-first"}, readFirst},
		{spec.Register, rows("13/01/2024 10:00:00", "01/13/2024 10:00:00"), Readings{}, "line 2...all alike"},
		{spec.Register, rows("1/13/2024 10:01", "1/13/2024 10:00"), Readings{}, writeFirst + " The times have no seconds"},
		{spec.Register, rows("00:00:01", "23:59:58"), Readings{}, writeFirst + "...--midnight same-day"},
		{spec.Register, rows("00:00:01", "23:59:58"), Readings{Midnight: "same-day"}, readFirst},
		{spec.Register, rows("02:00:00", "21:00:00"), Readings{}, "line 2...--midnight next-day"},
		{spec.Register, rows("02:00:00", "21:00:00"), Readings{Midnight: "next-day"}, writeFirst + "...next day"},
		{spec.Register, joined("1", "2", "3", "4"), Readings{}, readFirst},
		{spec.Register, joined("3", "4", "1", "2"), Readings{}, writeFirst + "...line 3...--order lines"},
		{spec.Register, joined("0.3", "0.4", "0.125", "0.2"), Readings{}, writeFirst + "...--order lines"},
		{spec.Register, joined(`"23:59:58"`, `"23:59:59"`, `"00:00:01"`, `"00:00:02"`), Readings{}, readFirst + "...midnight"},
		{spec.Register, joined("3", "4", "1", "2"), Readings{Order: "lines"}, readFirst + ` Ignored: the key "time"`},
		{spec.Register, joined("3", "2", "4", "5"), Readings{}, "line 2...--order lines"},
		{spec.Register, joined("3", "null", "1", "null"), Readings{}, "line 2...--order lines"},
		{spec.Register, joined(`"soon"`, "2", "3", "4"), Readings{}, readFirst + ` Ignored: the key "time"`},
		{spec.Register, logged, Readings{}, writeFirst + "...--order lines"},
	}...))
}

func TestDamagedLinesAreRefusedAndOthersListed(t *testing.T) {
	const start = "0 :invoke :write 1\n0 :ok :write 1\n1 :invoke :read nil\n"
	cases := []readingCase{
		{spec.Register, start + "1 ok :read 2\n", Readings{BadLines: "skip"}, "<Write(1) Read()?> Ignored...line 4"},
		{spec.Register, start + "Tearing down\n1 :ok :read 2\n", Readings{}, "<Write(1) Read()=2> Ignored: what is no operation, on line 4."},
		{spec.Register, start + ":nemesis :info :start nil\n1 :ok :read 2 3\n", Readings{}, "the nemesis, on line 4; what follows the value, on line 5."},
		{spec.Register, "A,write,2,1\n" + csvHeader + "A,write,1,,1,2\n", Readings{}, "<Write(1)> Ignored...line 1."},
	}
	for _, line := range []string{
		"1 ok :read 2", "1 :ok read", "1:ok :read 2", "1 :ok:read 2", "l :ok :read 2", ":ok :read 2", "1 :read 2", "1 ;ok :read 2",
		"1 OK read 2", "1ok :read 2", "1 :okk :read 2", "INFO jepsen.util - 1 ok :read 2", "INFO jepsn.util 1 :ok :read 2", "1 :ok :raed 2",
	} {
		cases = append(cases, readingCase{spec.Register, start + line + "\n", Readings{}, "line 4: "})
	}
	tryReadings(t, cases)
}

func TestTheFormatDoesNotDecideAReading(t *testing.T) {
	inAllFormats := func(calls ...string) []string {
		var edn, log, rows string
		for i := 0; i < len(calls); i += 3 {
			name, arg, result := calls[i], calls[i+1], calls[i+2]
			log += strings.ReplaceAll(fmt.Sprintf("0 :invoke :%s %s\n0 :ok :%[1]s %[3]s\n", name, arg, result), "null", "nil")
			edn += strings.ReplaceAll(fmt.Sprintf("{:process 0 :type :invoke :f :%s :value %s}\n{:process 0 :type :ok :f :%[1]s :value %[3]s}\n", name, arg, result), "null", "nil")
			rows += fmt.Sprintf("0,%s,%q,%q,%d,%d\n", name, arg, result, i, i+1)
		}
		return []string{events(calls...), "[" + events(calls...) + "]", edn, log, csvHeader + rows}
	}
	pairs := inAllFormats("write", "[1,3]", "[1,3]", "write", "[2,4]", "[2,4]", "read", "null", "[1,3]")
	adds := inAllFormats("add", "2", "2", "add", "3", "3", "read", "null", "5")
	for i := range pairs {
		tryReadings(t, []readingCase{
			{spec.Register, pairs[i], Readings{}, "<1.Write(3) 2.Write(4) 1.Read()=3>...--tuples values"},
			{spec.Register, pairs[i], Readings{Tuples: "values"}, "<Write([1, 3]) Write([2, 4]) Read()=[1, 3]>"},
			{spec.Counter, adds[i], Readings{}, "<Add(2) Add(3) Read()=5>...--echoes result"},
			{spec.Counter, adds[i], Readings{Echoes: "result"}, "<Add(2)=2 Add(3)=3 Read()=5>...--echoes ignore"},
			{spec.Counter, inAllFormats("add", "1", "1", "add", "1", "1")[i], Readings{}, "<Add(1)=1 Add(1)=1>...--echoes ignore"},
			{spec.Queue, inAllFormats("enq", "[1,2]", "null", "deq", "null", "[1,2]")[i], Readings{}, "<Enqueue([1, 2])...--tuples keys"},
			{spec.Queue, inAllFormats("enq", "[1,2]", "null", "deq", "null", "[1,2]")[i], Readings{Tuples: "keys"}, "<1.Enqueue(2) 1.Dequeue()=2>...tuples"},
			{spec.Register, inAllFormats("read", "null", "null")[i], Readings{NilReads: "any"}, "<Read()?>...match anything"},
			{spec.Set, inAllFormats("read", "null", "[2,1]")[i], Readings{}, "<ReadAll()=[1, 2]>..."},
			{spec.Queue, inAllFormats("drain", "null", "[2,1,3]")[i], Readings{}, "<Dequeue()=2 Dequeue()=1 Dequeue()=3 Dequeue()=empty>"},
		})
	}
}

func TestAWrongSpecGetsThoseThatFit(t *testing.T) {
	tryReadings(t, []readingCase{
		{spec.CASRegister, events("write", `["a",1]`, "null", "cas", `["a",1,2]`, "true", "read", `["a",null]`, `["a",2]`), Readings{}, "fits --spec map"},
		{spec.Queue, events("write", "1", "1", "read", "null", "1"), Readings{}, "fits --spec register or"},
		{spec.Register, events("write", "1", "1", "cas", "[1,2]", "true"), Readings{}, "fits --spec cas-register"},
		{spec.Register, events("add", "1", "1", "read", "null", "[1]"), Readings{}, "fits --spec set"},
		{spec.Set, events("add", "1", "1", "read", "null", "1"), Readings{}, "fits --spec counter"},
		{spec.Register, "A:push(1) A:pop=1", Readings{}, "fits --spec stack"},
		{spec.Transactions, events("txn", `[["append",1,2]]`, `[["append",1,2]]`), Readings{}, "fits --spec multi-register"},
		{spec.Register, strings.Repeat(events("write", "1", "1"), 2000) + events("cas", "[1,2]", "true"), Readings{}, "fits --spec cas-register"},
	})
}

func TestPorcupinesOperations(t *testing.T) {
	op := func(input, output string) string {
		return `{"ClientId":0,"Input":` + input + `,"Call":1,"Output":` + output + `,"Return":2,"Metadata":null}` + "\n"
	}
	const idle = `{"Ok":false,"Exists":false,"Value":0,"Unknown":false}`
	tryReadings(t, []readingCase{
		{spec.KV, "[" + op(`{"Op":2,"Key":"a","Value":"x"}`, `{"Value":""}`) + "," + op(`{"Op":0,"Key":"a","Value":""}`, `{"Value":"x"}`) + "]",
			Readings{}, `<Append("a", "x") Get("a")="x">...0 as get`},
		{spec.CASRegister, op(`{"Op":0,"Arg1":0,"Arg2":0}`, idle) + op(`{"Op":1,"Arg1":3,"Arg2":0}`, idle) + op(`{"Op":2,"Arg1":3,"Arg2":4}`, idle) +
			op(`{"Op":2,"Arg1":3,"Arg2":4}`, `{"Ok":false,"Unknown":true}`) + op(`{"Op":0}`, `{"Ok":false,"Exists":true,"Value":4}`),
			Readings{}, "<Read()=null Write(3) CAS(3, 4)=false...Read()=4"},
		{spec.Register, op(`{"Op":false,"Value":7}`, "0") + op(`{"Op":true,"Value":0}`, "7"), Readings{}, "<Write(7) Read()=7>...false as write"},
		{spec.Queue, op(`{"Op":0,"Value":7}`, "null"), Readings{}, "line 1...--ops"},
		{spec.Queue, op(`{"Op":0,"Value":7}`, "null") + op(`{"Op":1,"Value":0}`, `{"Value":0,"Ok":false}`), Readings{Ops: []string{"enq", "deq"}},
			"<Enqueue(7) Dequeue()=empty>...0 as enq"},
		{spec.KV, op(`{"Op":"put","Key":"a","Value":"x","Version":3}`, `{"Err":"ErrMaybe"}`), Readings{}, "line 1...--status errmaybe="},
		{spec.KV, op(`{"Op":"put","Key":"a","Value":"x","Version":3}`, `{"Err":"OK"}`), Readings{}, `<Put("a", "x")> Ignored: the key "Version"`},
		{spec.KV, op(`{}`, `{}`), Readings{}, "not exported"},
		{spec.KV, `{"ClientId":1,"Kind":false,"Value":{"Op":"get","Key":"a"},"Id":4}{"ClientId":2,"Kind":false,"Value":{"Op":"get","Key":"b"},"Id":5}` +
			`{"ClientId":1,"Kind":true,"Value":{"Value":"x"},"Id":4}`, Readings{}, `<Get("a")="x" Get("b")?>`},
	})
}

func TestGzip(t *testing.T) {
	for name, sample := range samples(t) {
		var packed bytes.Buffer
		writer := gzip.NewWriter(&packed)
		if _, err := writer.Write([]byte(sample)); err != nil || writer.Close() != nil {
			t.Fatal(err)
		}
		if got := describe(spec.Queue, mustRead(t, spec.Queue, packed.String()).History); got != sampleHistory {
			t.Errorf("%s: got %s", name, got)
		}
		if got := outcomeOf(spec.Queue, packed.String()[:packed.Len()-9], Readings{}); !strings.Contains(got, "cut off") {
			t.Errorf("%s, cut off: got %s", name, got)
		}
	}
}
