package memory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// Kind is a kind of base object, or a power that some have. It fills a word, so that handles have no padding, whose
// contents would tell equal stacks apart.
type Kind uint

// The kinds. A register of each strength comes right after the bit of that strength.
const (
	SafeBit Kind = iota
	SafeRegister
	RegularBit
	RegularRegister
	AtomicBit
	Register
	CAS
	FetchAndIncrement
	Swap
	Snapshot
	BinaryConsensus
	SetAgreement
	Stack
	Queue
	PeekQueue
	Copy
	Move
	DoubleCAS
	CASn
	ModCounter
	TransactionalMemory
	FailingRegister
	kinds
)

// KindNames holds the names of the kinds, in order.
var KindNames = [kinds]string{
	"safe-bit", "safe-register", "regular-bit", "regular-register", "atomic-bit", "register",
	"cas", "fetch-and-increment", "swap", "snapshot", "binary-consensus", "set-agreement",
	"stack", "queue", "peek-queue", "copy", "move", "double-cas", "casn", "mod-counter",
	"transactional-memory", "failing-register",
}

// includes holds the kinds that are no more than special uses of another.
var includes = map[Kind][]Kind{
	SafeRegister: {SafeBit}, RegularBit: {SafeBit}, RegularRegister: {RegularBit, SafeRegister},
	AtomicBit: {RegularBit}, Register: {AtomicBit, RegularRegister},
	PeekQueue: {Queue}, Copy: {Register}, Move: {Register}, DoubleCAS: {CAS}, CASn: {DoubleCAS},
}

// Rules is what a task allows of an algorithm.
type Rules struct {
	// Anonymous processes do not know their numbers.
	Anonymous bool
	// SingleWriter and SingleReader limit each register to one process that writes, or reads.
	SingleWriter, SingleReader bool

	forbidden uint32
	allowed   []string
}

// Allow forbids all kinds but the named ones and those that they include.
func (r *Rules) Allow(names []string) error {
	r.forbidden, r.allowed = 1<<kinds-1, slices.Clone(names)
	for _, name := range names {
		kind := slices.Index(KindNames[:], name)
		if kind < 0 {
			return fmt.Errorf("there is no kind of base object called %q: use %s", name, strings.Join(KindNames[:], ", "))
		}
		r.allow(Kind(kind))
	}
	return nil
}

func (r *Rules) allow(kind Kind) {
	r.forbidden &^= 1 << kind
	for _, weaker := range includes[kind] {
		r.allow(weaker)
	}
}

// Checked names the properties that the rules add to a check.
func (r *Rules) Checked() (properties []string) {
	if r.forbidden != 0 {
		properties = append(properties, "allowed-objects")
	}
	if r.SingleWriter || r.SingleReader {
		properties = append(properties, "access-rights")
	}
	if r.Anonymous {
		properties = append(properties, "anonymity")
	}
	return properties
}

// Use is what an access does to an object, as far as rights are concerned.
type Use uint8

// The uses.
const (
	Reads Use = 1 << iota
	Writes
	Updates = Reads | Writes
)

// Right lets one process use an object. If an object has no right for a use, all may use it so.
type Right struct {
	use     Use
	process int
}

// NewRight returns the right of a process to a use.
func NewRight(use Use, process int) Right { return Right{use, process} }

// guard enforces the rules on one object.
type guard struct {
	rights         []Right
	limited        Use // the uses for which there are rights
	single         Use // the uses that only one process may make
	reader, writer int // who has, or -1
}

func (g *guard) reset(kind Kind, rules *Rules, rights []Right) {
	g.rights, g.limited, g.single, g.reader, g.writer = append(g.rights[:0], rights...), 0, 0, -1, -1
	for _, right := range rights {
		g.limited |= right.use
	}
	isRegister := kind <= Register || kind == FailingRegister
	if kind <= RegularRegister || isRegister && rules.SingleWriter {
		g.single |= Writes // safe and regular have no meaning with two writers
	}
	if isRegister && rules.SingleReader {
		g.single |= Reads
	}
}

func hashRights(rights []Right) (h uint64) {
	for _, right := range rights {
		h = mix.Hash(h, uint64(right.process)<<2|uint64(right.use))
	}
	return h
}

func (g *guard) check(p *process, name *node, use Use) {
	if use&Reads != 0 {
		g.checkOne(p, name, Reads, &g.reader, "read")
	}
	if use&Writes != 0 {
		g.checkOne(p, name, Writes, &g.writer, "write")
	}
}

func (g *guard) checkOne(p *process, name *node, use Use, first *int, verb string) {
	if g.limited&use != 0 {
		p.store.Identified = true
		if !slices.ContainsFunc(g.rights, func(r Right) bool { return r.use&use != 0 && r.process == p.id }) {
			p.breakRule("access-rights", "p%d tried to %s %s, which it has no right to %s.", p.id, verb, name, verb)
		}
	}
	if g.single&use != 0 {
		if *first >= 0 && *first != p.id {
			p.breakRule("access-rights", "p%d tried to %s %s after p%d had, but only one process may %s it.",
				p.id, verb, name, *first, verb)
		}
		*first = p.id
	}
}
