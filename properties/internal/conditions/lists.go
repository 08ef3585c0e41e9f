package conditions

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec/history"
)

// list is what the transactions did with one key.
type list struct {
	key      history.Value
	appended map[history.Value]*element
	elements []*element
	reads    []listRead
}

// element is a value that a transaction appends.
type element struct {
	value history.Value
	txn   int
	// previous is what the same transaction appended just before it.
	previous *element
	read     bool
}

type listRead struct {
	txn   int
	value history.Value
	// own is the last that the same transaction had appended.
	own *element
}

// decideLists judges transactions that read lists and append distinct values to them. The longest read of
// a list gives the order of its appends, and so all that the transactions' order depends on. The idea is
// that of Kingsbury and Alvaro's Elle.
func decideLists(steps []plan.Step) (*Fault, bool) {
	lists, ok := gatherLists(steps)
	if !ok {
		return nil, false
	}
	g := newGraph(steps)
	orders := make([][]*element, len(lists))
	for i, l := range lists {
		order, f := l.order(steps)
		if f != nil {
			f.Key = l.key
			return f, true
		}
		orders[i] = order
		for _, e := range order {
			g.tookEffect[e.txn] = true
		}
	}
	for i, l := range lists {
		f := l.addDependencies(g, orders[i])
		if f != nil {
			f.Key = l.key
			return f, true
		}
	}
	return g.cycle(), true
}

func gatherLists(steps []plan.Step) (lists []*list, ok bool) {
	byKey := map[history.Value]*list{}
	for txn := range steps {
		parts, ok := semantics.PartsOf(&steps[txn])
		if !ok {
			return nil, false
		}
		for _, part := range parts {
			l := byKey[part.Key]
			if l == nil {
				l = &list{key: part.Key, appended: map[history.Value]*element{}}
				byKey[part.Key], lists = l, append(lists, l)
			}
			var own *element
			if n := len(l.elements); n > 0 && l.elements[n-1].txn == txn {
				own = l.elements[n-1]
			}
			switch {
			case part.Verb == semantics.Reads && (part.Value.IsNull() || part.Value.Kind() == history.KindList):
				l.reads = append(l.reads, listRead{txn, part.Value, own})
			case part.Verb == semantics.Appends && l.appended[part.Value] == nil:
				e := &element{value: part.Value, txn: txn, previous: own}
				l.appended[part.Value], l.elements = e, append(l.elements, e)
			default:
				return nil, false
			}
		}
	}
	return lists, true
}

func (l *list) longestRead() listRead {
	return slices.MaxFunc(l.reads, func(a, b listRead) int { return a.value.Len() - b.value.Len() })
}

// order returns the elements that were read, in the order that all reads must agree on.
func (l *list) order(steps []plan.Step) (order []*element, f *Fault) {
	if len(l.reads) == 0 {
		return nil, nil
	}
	longest := l.longestRead()
	reader, values := &steps[longest.txn], longest.value.Items()
	for i, v := range values {
		switch e := l.appended[v]; {
		case e == nil:
			return nil, &Fault{Kind: Unwritten, Culprit: reader, Value: v}
		case e.read:
			return nil, &Fault{Kind: Duplicated, Culprit: reader, Other: &steps[e.txn], Value: v}
		case e.previous != nil && (i == 0 || order[i-1] != e.previous):
			return nil, &Fault{Kind: Torn, Culprit: reader, Other: &steps[e.txn]}
		default:
			e.read, order = true, append(order, e)
		}
	}
	for _, read := range l.reads {
		if !slices.Equal(read.value.Items(), values[:read.value.Len()]) {
			return nil, &Fault{Kind: Forked, Culprit: &steps[max(read.txn, longest.txn)], Other: &steps[min(read.txn, longest.txn)]}
		}
	}
	return order, nil
}

// addDependencies orders the appends, and puts each read between those that it saw and the rest.
func (l *list) addDependencies(g *graph, order []*element) *Fault {
	if len(l.reads) == 0 {
		return nil
	}
	unread := slices.DeleteFunc(slices.Clone(l.elements), func(e *element) bool { return e.read || !g.tookEffect[e.txn] })
	after := func(n int) []*element {
		if n < len(order) {
			return order[n : n+1]
		}
		return unread
	}
	witness := &g.steps[l.longestRead().txn]
	for i, e := range order {
		for _, next := range after(i + 1) {
			g.add(e.txn, next.txn, Dependency{Kind: WriteWrite, Key: l.key, Value: e.value, Witness: witness})
		}
	}
	for _, read := range l.reads {
		seen, reader := read.value.Len(), &g.steps[read.txn]
		for own := read.own; own != nil; own, seen = own.previous, seen-1 {
			if seen == 0 || order[seen-1] != own {
				return &Fault{Kind: Torn, Culprit: reader, Other: reader}
			}
		}
		if seen > 0 && order[seen-1].txn == read.txn {
			return &Fault{Kind: Torn, Culprit: reader, Other: reader}
		}
		if seen > 0 {
			g.add(order[seen-1].txn, read.txn, Dependency{Kind: WriteRead, Key: l.key, Value: order[seen-1].value})
		}
		for _, next := range after(seen) {
			g.add(read.txn, next.txn, Dependency{Kind: ReadWrite, Key: l.key, Value: next.value})
		}
	}
	return nil
}
