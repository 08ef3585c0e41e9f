package recorded

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// workload describes a long history of a queue, a stack, a set or a register.
type workload struct {
	object                string
	processes, operations int
	// faulty makes one removal, or read, give a value that is well out of turn.
	faulty bool
	// crashes is how many operations in a million never return.
	crashes int
}

// object is the sequential object that a workload runs on.
type object struct {
	workload
	rng     *rand.Rand
	items   []int
	present map[int]bool
	fresh   int
}

type call struct {
	name, arg, result string
	applied           bool
}

func (o *object) choose(count int) *call {
	// Additions lead at first and removals later, so that the object grows deep.
	adds := o.rng.IntN(100) < 55 == (count < o.operations/2) || len(o.items) < 100 && o.faulty
	names := map[string][2]string{
		"queue": {"enqueue", "dequeue"}, "stack": {"push", "pop"}, "register": {"write", "read"}, "set": {"add", "remove"},
	}[o.object]
	c := &call{name: names[1], arg: "null"}
	if adds {
		o.fresh++
		c.name, c.arg = names[0], strconv.Itoa(o.fresh)
	}
	if o.object == "set" {
		c.arg = strconv.Itoa(o.fresh/4 + o.rng.IntN(8))
	}
	return c
}

func (o *object) apply(c *call, count int) {
	arg, _ := strconv.Atoi(c.arg)
	c.result, c.applied = c.arg, true
	at := len(o.items) - 1
	switch {
	case o.object == "set":
		c.result, o.present[arg] = strconv.FormatBool(o.present[arg] != (c.name == "add")), c.name == "add"
		return
	case c.arg != "null":
		o.items = append(o.items, arg)
		return
	case len(o.items) == 0 && o.object == "register":
		c.result = "0"
		return
	case len(o.items) == 0:
		return
	case o.object == "queue":
		at = 0
	}
	if o.faulty && count > o.operations*2/3 && len(o.items) > 80 {
		o.faulty = false
		other := max(at-80, 80-at)
		o.items[at], o.items[other] = o.items[other], o.items[at]
	}
	c.result = strconv.Itoa(o.items[at])
	switch o.object {
	case "queue":
		o.items = o.items[1:]
	case "stack":
		o.items = o.items[:at]
	}
}

// write records the workload as JSON Lines, and returns the file's path.
func (w workload) write(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), w.object+".jsonl")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	out := bufio.NewWriter(file)
	event := func(process int, kind, name, value string) {
		fmt.Fprintf(out, "{\"process\":%d,\"type\":%q,\"f\":%q,\"value\":%s}\n", process, kind, name, value)
	}
	o := &object{workload: w, rng: rand.New(rand.NewPCG(1, 2)), present: map[int]bool{}}
	calls := make([]*call, w.processes)
	for count, open := 0, 0; count < w.operations || open > 0; {
		p := o.rng.IntN(w.processes)
		switch c := calls[p]; {
		case c == nil && count < w.operations:
			calls[p], count, open = o.choose(count), count+1, open+1
			event(p, "invoke", calls[p].name, calls[p].arg)
		case c == nil:
		case o.rng.IntN(2_000_000) < w.crashes:
			calls[p], open = nil, open-1
			event(p, "info", c.name, c.arg)
		case !c.applied:
			o.apply(c, count)
		default:
			calls[p], open = nil, open-1
			event(p, "ok", c.name, c.result)
		}
	}
	if err := out.Flush(); err != nil {
		t.Fatal(err)
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}
