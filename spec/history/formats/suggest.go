package formats

import (
	"bufio"
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
)

// candidates returns the built-in specifications that a file may be of.
func candidates() []*spec.Spec {
	all := []*spec.Spec{spec.MultiRegister}
	for _, name := range spec.Names() {
		all = append(all, spec.Lookup(name))
	}
	return all
}

// fit is how well a specification that can read a file suits it. Less is better.
type fit struct {
	name                   string
	sized, aliases, unused int
}

// suggest returns, for a file that its specification cannot read, the one or two that can read its head.
func (b *builder) suggest(head []byte) string {
	const most = 2
	partial := len(head) == headSize
	if end := bytes.LastIndexByte(head, '\n'); partial && end > 0 {
		head = head[:end+1]
	}
	if _, ok := b.try(b.spec, head, partial); ok && b.unknown == "" {
		return "" // the fault is further on
	}
	var fits []fit
	for _, s := range candidates() {
		if f, ok := b.try(s, head, partial); ok && s != b.spec.Origin() && (b.unknown == "" || b.knows(s)) {
			fits = append(fits, f)
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int {
		return cmp.Or(a.sized-b.sized, a.aliases-b.aliases, a.unused-b.unused, len(a.name)-len(b.name))
	})
	var names []string
	for _, f := range fits[:min(most, len(fits))] {
		if f.aliases <= fits[0].aliases && f.sized <= fits[0].sized {
			names = append(names, f.name)
		}
	}
	if names != nil {
		return "; the file fits --spec " + strings.Join(names, " or --spec ")
	}
	for _, s := range candidates() {
		if b.unknown != "" && b.knows(s) {
			names = append(names, s.Name())
		}
	}
	if len(names) == 0 || len(names) > 2*most {
		return ""
	}
	return "; no spec fits all of the file, but that one is an operation of " + strings.Join(names, " and ")
}

// knows reports whether the specification has the operation that the builder's has not.
func (b *builder) knows(s *spec.Spec) bool { return newBuilder(s, b.readings).lookUp(b.unknown) != nil }

func (b *builder) try(s *spec.Spec, head []byte, partial bool) (f fit, ok bool) {
	var err error
	defer rescue(&err)
	other := newBuilder(s, b.readings)
	other.Format, other.partial = b.Format, partial
	readers[b.Format](other, bufio.NewReaderSize(bytes.NewReader(head), headSize))
	other.finish()
	f = fit{name: s.Name(), unused: len(other.operations) - len(other.spellings), aliases: other.aliases()}
	if s.SizeMethod() != "" {
		f.sized = 1
	}
	return f, true
}

// aliases counts the file's names for operations that are not the specification's own.
func (b *builder) aliases() (count int) {
	for _, s := range b.spellings {
		if fold(s.text) != fold(s.op.Name) {
			count++
		}
	}
	return count
}

// suspectStack is for the one wrong specification that reads a file without a fault.
func (b *builder) suspectStack() {
	uses := func(name string) bool {
		return slices.ContainsFunc(b.spellings, func(s spelling) bool { return fold(s.text) == name })
	}
	if b.spec.Origin() == spec.Queue && uses("push") && uses("pop") {
		b.Hints = append(b.Hints, "The file has push and pop, which were read as a queue's. If it is a stack, use --spec stack.")
	}
}
