package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// focus picks one of the objects that several threads use. An object that takes few of a long execution's steps is then
// as likely to be searched as one that takes most.
//
// Addresses differ between executions, so an object is known by its sightings in the execution before.
type focus struct {
	// wanted holds the sightings of the object to focus on, and address is its address once one of them has come up.
	wanted  []sighting
	address uintptr

	objects [][]sighting
	index   map[uintptr]int
	seen    map[use]bool
	counts  []int // of the objects that each thread has used
}

// sighting says that an object had the ordinal among those that a thread used.
type sighting struct{ thread, ordinal int }

type use struct {
	thread  int
	address uintptr
}

// next returns the focus of a further execution. It leaves f as it is.
func (f *focus) next(random *mix.Rand) *focus {
	next := &focus{index: map[uintptr]int{}, seen: map[use]bool{}}
	if f == nil {
		return next
	}
	shared := 0
	for _, sightings := range f.objects {
		if len(sightings) > 1 {
			shared++
			if random.OneIn(shared) {
				next.wanted = sightings
			}
		}
	}
	return next
}

// watch takes note of the object that a thread is about to use.
func (f *focus) watch(t *sched.Thread) {
	const mostSightings, mostUses = 8, 1 << 14
	if t.Intent == 0 || len(f.seen) == mostUses || f.seen[use{t.ID, t.Intent}] {
		return
	}
	for len(f.counts) <= t.ID {
		f.counts = append(f.counts, 0)
	}
	f.seen[use{t.ID, t.Intent}] = true
	f.counts[t.ID]++
	now := sighting{t.ID, f.counts[t.ID]}
	i, known := f.index[t.Intent]
	if !known {
		i, f.index[t.Intent], f.objects = len(f.objects), len(f.objects), append(f.objects, nil)
	}
	if len(f.objects[i]) < mostSightings {
		f.objects[i] = append(f.objects[i], now)
	}
	for _, wanted := range f.wanted {
		if wanted == now {
			f.address, f.wanted = t.Intent, nil
		}
	}
}

func (f *focus) holds(t *sched.Thread) bool { return f.address != 0 && t.Intent == f.address }
