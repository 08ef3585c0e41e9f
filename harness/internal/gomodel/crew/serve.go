package crew

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// What the lines of a worker's standard output begin with.
const (
	replyPrefix    = "interleave reply: "
	announcePrefix = "interleave doing: "
)

type order[T any] struct {
	Task     T
	Announce bool
}

// Worker is the process's own end of a crew.
type Worker struct {
	// Confined is set if the system keeps the process from files, the network and other processes.
	Confined bool
	// Announce, if set, is to be told what is about to be done, so that a crash can be blamed on it.
	Announce func(doing string)
}

// Serve does tasks until there are no more, and then ends the process. From the first on, the process can open no
// file. It ends too if pulse stands still for long in a task.
func Serve[T, R any](pulse func() uint64, handle func(Worker, *T) R) {
	input, output := json.NewDecoder(os.Stdin), os.Stdout
	null, _ := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	os.Stdin, os.Stdout = null, null // the code may print in each of many executions
	runtime.GOMAXPROCS(1)
	var busy atomic.Bool
	go LimitMemory(giveUp)
	go watch(pulse, &busy)
	send := func(reply any) {
		text, err := json.Marshal(reply)
		if err != nil {
			giveUp(err.Error())
		}
		fmt.Fprintf(output, "\n%s%s\n", replyPrefix, text)
	}
	confined := confine()
	send(true)
	for {
		var o order[T]
		if input.Decode(&o) != nil {
			os.Exit(1) // the crew has gone. Status 0 would make a test binary panic
		}
		w := Worker{Confined: confined}
		if o.Announce {
			w.Announce = func(doing string) { fmt.Fprintf(output, "\n%s%s\n", announcePrefix, doing) }
		}
		busy.Store(true)
		reply := handle(w, &o.Task)
		busy.Store(false)
		send(reply)
	}
}

// GaveUp begins the last line of a worker that has ended itself.
const GaveUp = "interleave gave up: "

func giveUp(reason string) {
	fmt.Fprintln(os.Stderr, "\n"+GaveUp+reason)
	os.Exit(1)
}

// watch counts ticks, not seconds, so that a machine that was suspended does not look like a hang.
func watch(pulse func() uint64, busy *atomic.Bool) {
	const tick, patience = 100 * time.Millisecond, 200
	var last uint64
	still := 0
	for range time.Tick(tick) {
		still++
		if now := pulse(); now != last || !busy.Load() {
			last, still = now, 0
		}
		if still > patience {
			giveUp(fmt.Sprintf("the code looped or blocked for %v without a step that the scheduler can see", patience*tick))
		}
	}
}

// LimitMemory calls end before code that allocates or recurses without end takes the machine down. It does not return.
func LimitMemory(end func(reason string)) {
	const most, ballast, mostStack = 4 << 30, 64 << 20, 256 << 20
	// Each execution makes a new object while little stays live, so the collector would run all the time.
	spare := make([]byte, ballast)
	debug.SetMemoryLimit(most / 2)
	debug.SetMaxStack(mostStack)
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for range time.Tick(50 * time.Millisecond) {
		metrics.Read(heap)
		if heap[0].Value.Uint64() > most+uint64(len(spare)) {
			end("the code used more than 4 GiB of memory")
		}
		runtime.KeepAlive(spare)
	}
}
