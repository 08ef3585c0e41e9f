package world

import (
	"strconv"
	"testing"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
)

// event is an access to some bytes of a small memory.
type event struct {
	thread, offset, size int
	mode                 Mode
}

func (e event) effect() Effect {
	if e.mode&Write != 0 {
		return Modifies
	}
	return Loads
}

func randomEvent(random *mix.Rand, thread int) event {
	e := event{thread: thread, offset: random.Intn(60), size: 1 + random.Skewed(4)}
	if random.OneIn(2) {
		e.mode = Write
	}
	if random.OneIn(2) {
		e.offset, e.size, e.mode = 28*random.Intn(2), 4, e.mode|Atomic
	}
	return e
}

// hasRace is the definition, with happens-before as the closure of its edges.
func hasRace(trace []event) bool {
	before := make([]map[int]bool, len(trace))
	for j, b := range trace {
		before[j] = map[int]bool{}
		for i, a := range trace[:j] {
			if a.thread == b.thread || a.mode == Atomic|Write && b.mode&Atomic != 0 && a.offset == b.offset {
				before[j][i] = true
				for k := range before[i] {
					before[j][k] = true
				}
			}
		}
		for i, a := range trace[:j] {
			overlap := a.offset < b.offset+b.size && b.offset < a.offset+a.size
			if overlap && !before[j][i] && (a.mode|b.mode)&Write != 0 && a.mode&b.mode&Atomic == 0 {
				return true
			}
		}
	}
	return false
}

func TestRacesAreThoseOfTheDefinition(t *testing.T) {
	const cases, threads, length = 20_000, 3, 6
	m := &sched.Machine{Settings: sched.Settings{StepLimit: 1000}}
	defer m.Close()
	w, racy := New(m, nil), 0
	for seed := range uint64(cases) {
		random, memory := mix.Rand(seed), new([8]uint64)
		var trace []event
		work := func(thread *sched.Thread) {
			g := w.of(thread)
			for range length {
				g.Step()
				e := randomEvent(&random, thread.ID)
				address := unsafe.Add(unsafe.Pointer(memory), e.offset)
				trace = append(trace, e)
				if e.mode&Atomic != 0 {
					g.Atomically(address, uintptr(e.size), e.effect(), e.mode&Write != 0, random.Uint64())
				} else {
					g.Access(address, uintptr(e.size), e.mode, strconv.Itoa(len(trace)))
				}
			}
		}
		w.Findings = NewFindings()
		var schedule strategy.Random
		schedule.NewWorkload(seed)
		schedule.Plan(1)
		m.Start(&schedule, func(main *sched.Thread) {
			w.Begin(main, 0)
			for range threads - 1 {
				w.Order(main, main.Spawn(work, false))
			}
			work(main)
		})
		m.Run()
		m.End()
		w.End()
		if got, want := len(w.Races) > 0, hasRace(trace); got != want || len(trace) != threads*length {
			t.Fatalf("seed %d: a race was reported: %t, want %t, in %v", seed, got, want, trace)
		}
		racy += min(len(w.Races), 1)
	}
	if racy < cases/10 || racy > cases*9/10 {
		t.Errorf("%d of %d cases have races, so one answer is hardly tested", racy, cases)
	}
}
