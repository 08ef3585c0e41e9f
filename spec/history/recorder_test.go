package history_test

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec/history"
)

func ExampleRecorder() {
	recorder := history.NewRecorder(os.Stdout)
	queue := make(chan int, 1)

	call := recorder.Invoke(0, "Enqueue", history.Int(7))
	queue <- 7
	call.OK()

	call = recorder.Invoke(1, "Dequeue")
	v, ok := <-queue
	call.OK(history.Optional(v, ok))

	if err := recorder.Flush(); err != nil {
		panic(err)
	}
	// Output:
	// {"process":0,"type":"invoke","f":"enqueue","value":7,"interleave":1}
	// {"process":0,"type":"ok","f":"enqueue","value":7}
	// {"process":1,"type":"invoke","f":"dequeue","value":null}
	// {"process":1,"type":"ok","f":"dequeue","value":7}
}

func TestRecorderWritesTheStoredSample(t *testing.T) {
	var got bytes.Buffer
	r := history.NewRecorder(&got)
	first, second := r.Invoke(0, "Enqueue", history.Int(1)), r.Invoke(1, "Enqueue", history.Int(2))
	first.OK()
	second.Unknown()
	r.Invoke(0, "Enqueue", history.Int(3)).Fail()
	r.Invoke(2, "Dequeue").OK(history.Optional(1, true))
	r.Invoke(2, "Dequeue").OK(history.Optional(0, false))
	if err := r.Flush(); err != nil {
		t.Fatal(err)
	}
	want, err := os.ReadFile("formats/testdata/version1.jsonl")
	if err != nil || got.String() != strings.ReplaceAll(string(want), "\r", "") {
		t.Errorf("got\n%s%v", &got, err)
	}
}

func TestRecorderReportsMisuse(t *testing.T) {
	for name, misuse := range map[string]func(*history.Recorder){
		"two calls at once": func(r *history.Recorder) { r.Invoke(0, "Read"); r.Invoke(0, "Read") },
		"two ends":          func(r *history.Recorder) { call := r.Invoke(0, "Read"); call.OK(); call.Fail() },
	} {
		r := history.NewRecorder(io.Discard)
		misuse(r)
		if r.Flush() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
