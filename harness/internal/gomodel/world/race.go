package world

import (
	"cmp"
	"fmt"
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// RaceFree is the property that there is no data race.
const RaceFree = "race-free"

// Mode is how memory is accessed.
type Mode uint8

// An access is a Read or a Write, and may be Atomic or of a whole Map as well.
const (
	Read  Mode = 0
	Write Mode = 1 << iota
	Atomic
	Map
)

// A site is a place in the source with the expression there, such as "queue.go:12:3 q.head".

// SplitSite returns the file and line of a site, and its expression.
func SplitSite(site string) (where, expression string) {
	where, expression, _ = strings.Cut(site, " ")
	return where[:max(0, strings.LastIndexByte(where, ':'))], expression
}

// memory holds, for each word, the accesses that a later one could race with.
type memory struct {
	heads   addressTable
	records []record
	sources map[int32]reports.Site // of records, when tracing
}

type record struct {
	// address keeps the memory from being used for anything else in this execution.
	address unsafe.Pointer
	site    string
	next    int32 // 1 + the index of the word's next record
	thread  int32
	time    uint32
	bytes   uint8
	mode    Mode
}

func (m *memory) reset() {
	m.heads.reset()
	clear(m.records)
	m.records, m.sources = m.records[:0], nil
}

func (g *G) check(address unsafe.Pointer, size uintptr, mode Mode, site string) {
	const word, longest, mostRecords = 8, 1 << 15, 1 << 20
	if len(g.world.memory.records) > mostRecords || size > longest {
		g.Caveat(LargeAccesses)
		size = min(size, longest)
		if len(g.world.memory.records) > mostRecords {
			return
		}
	}
	for at, end := uintptr(address), uintptr(address)+size; at < end; {
		offset := at % word
		length := min(word-offset, end-at)
		g.checkWord(at-offset, &record{
			address: address, site: site, thread: int32(g.thread.ID), time: g.clock[g.thread.ID],
			bytes: uint8((1<<length - 1) << offset), mode: mode,
		})
		at += length
	}
}

func (g *G) checkWord(word uintptr, now *record) {
	m := &g.world.memory
	head := m.heads.at(word)
	var free int32
	const recordsPerStep = 64
	for link, seen := head, 1; *link != 0; seen++ {
		if seen%recordsPerStep == 0 {
			g.world.machine.Steps++ // for budgets, where thousands of goroutines read one word
		}
		number := *link
		r := &m.records[number-1]
		ordered := int(r.thread) < len(g.clock) && r.time <= g.clock[r.thread]
		if !ordered && r.bytes&now.bytes != 0 && (r.mode|now.mode)&Write != 0 && r.mode&now.mode&Atomic == 0 {
			g.race(number, now)
		}
		// Whatever races with the earlier access from now on races with this one too.
		if ordered && r.bytes&^now.bytes == 0 && r.mode&^now.mode&Write == 0 && now.mode&^r.mode&Atomic == 0 {
			*link, free = r.next, number
		} else {
			link = &r.next
		}
	}
	now.next = *head
	if free == 0 {
		m.records = append(m.records, *now)
		free = int32(len(m.records))
	} else {
		m.records[free-1] = *now
	}
	*head = free
	if g.world.Forbidden != 0 && g.Tracing() {
		if m.sources == nil {
			m.sources = map[int32]reports.Site{}
		}
		m.sources[free] = g.describe(now)
	}
}

func (g *G) describe(r *record) reports.Site {
	what := "reads "
	if r.mode&Write != 0 {
		what = "writes "
	}
	if _, expression := SplitSite(r.site); r.mode&Atomic == 0 {
		site := g.thread.Here(what + expression)[0]
		site.Source = cmp.Or(g.source, site.Source)
		return site
	}
	return g.thread.Here(what + "it atomically")[0]
}

func (g *G) race(number int32, now *record) {
	w, kind := g.world, OnVariable
	earlier := &w.memory.records[number-1]
	if now.mode&Map != 0 {
		kind = OnMap
	}
	for _, site := range []string{earlier.site, now.site} {
		if site != "" {
			w.Races[site] |= kind
		}
	}
	if w.Forbidden&kind == 0 {
		return
	}
	fault := sched.Fault{Property: RaceFree}
	if g.Tracing() {
		first, second := w.memory.sources[number], g.describe(now)
		fault.Sites = []reports.Site{first, second}
		if earlier.mode&Atomic != 0 {
			first, second = second, first
		}
		fault.Reason = fmt.Sprintf("%s %s and %s %s, and no synchronisation puts one access before the other.",
			first.Thread, first.What, second.Thread, second.What)
		if kind == OnMap {
			fault.Reason += " Go ends the program when it notices a race on a map."
		}
	}
	if w.Host != nil && w.Host.Defers(fault) {
		return
	}
	if g.Tracing() && now.mode&Atomic == 0 {
		g.NoteAccess(now.mode, now.site, "")
	}
	g.thread.Fail(fault)
}
