package properties

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// txTelling puts a violation of opacity into words.
type txTelling struct {
	*telling
	*memory
	own *transaction // the culprit's
}

func (j *Judge) explainOpacity(h *history.History) Explanation {
	steps := j.steps
	returns := keep(steps, func(s *step) bool { return !s.optional() })
	slices.SortFunc(returns, inReturnOrder)
	first := sort.Search(len(returns)-1, func(i int) bool { return j.opaqueUntil(steps, returns[i].ret) == Violated })
	t := txTelling{
		telling: &telling{Judge: j, h: h, rule: bothOrders, all: steps, culprit: &returns[first]},
		memory:  j.transactions(steps, returns[first].ret),
	}
	for _, tx := range t.txs {
		if slices.ContainsFunc(tx.steps, func(s *step) bool { return s.index == t.culprit.index }) {
			t.own = tx
		}
	}
	reason := t.badRead()
	if reason == "" {
		reason = t.cycle()
	}
	if reason == "" {
		t.shown = keep(steps, func(s *step) bool { return s.call <= t.culprit.ret })
		reason = fmt.Sprintf("Once %s's %s, no order of the transactions that keeps real time lets each of them, "+
			"committed or not, see just what the committed ones before it wrote.", t.who(t.culprit), t.returned())
	}
	return t.explanation(reason, nil, nil)
}

// name returns "p0's transaction", or "p0's transaction 2" if the process has several.
func (t *txTelling) name(tx *transaction) string {
	count, place := 0, 0
	for _, other := range t.txs {
		if other.last().op.Process == tx.last().op.Process {
			if count++; other == tx {
				place = count
			}
		}
	}
	if count > 1 {
		return fmt.Sprintf("%s's transaction %d", t.who(tx.last()), place)
	}
	return t.who(tx.last()) + "'s transaction"
}

func (t *txTelling) show(tx *transaction) {
	for _, s := range tx.steps {
		t.cite(s)
	}
}

// showWrites shows a transaction without its reads, which would need explaining in turn.
func (t *txTelling) showWrites(tx *transaction) {
	for _, s := range tx.steps {
		if s.def.Name != readName || s == tx.last() {
			t.cite(s)
		}
	}
}

// sources returns the other transactions that left the value that was read, had they committed.
func (t *txTelling) sources(reader *transaction, read access) (writers []*transaction) {
	for _, tx := range t.txs {
		if i := accessTo(tx.writes, read.variable); tx != reader && i >= 0 && tx.writes[i].value == read.value {
			writers = append(writers, tx)
		}
	}
	return writers
}

// showReader shows a transaction with those that it may have read from.
func (t *txTelling) showReader(tx *transaction) {
	const few = 4
	t.show(tx)
	for _, read := range tx.reads {
		sources := t.sources(tx, read)
		for _, source := range sources[max(0, len(sources)-few):] {
			t.showWrites(source)
		}
	}
}

// badRead tells of a read of a value that no commit can have published.
func (t *txTelling) badRead() string {
	if s := t.own.misread; s != nil {
		t.showReader(t.own)
		return fmt.Sprintf("%s returned %s, but the same transaction had written another value there.", call(s), result(s))
	}
	for _, tx := range slices.Backward(t.txs) {
		for _, read := range tx.reads {
			own := accessTo(t.own.writes, read.variable)
			fromOwn := t.own.status == aborted && own >= 0 && t.own.writes[own].value == read.value
			if tx != t.own && !fromOwn || read.value == t.initial[read.variable] {
				continue
			}
			writers := t.sources(tx, read)
			if slices.ContainsFunc(writers, (*transaction).mayWrite) {
				continue
			}
			t.showReader(tx)
			said := fmt.Sprintf("%s's %s returned %s", t.who(read.step), call(read.step), result(read.step))
			switch {
			case len(writers) == 0:
				return said + ", but no other transaction had left that value there."
			case writers[0].status == aborted:
				return fmt.Sprintf("%s, which %s wrote, but that one aborted: this is a dirty read.", said, t.name(writers[0]))
			default:
				return fmt.Sprintf("%s, which %s wrote, but that one had not yet asked to commit: this is a dirty read.",
					said, t.name(writers[0]))
			}
		}
	}
	return ""
}

// source returns the one transaction that a read can have seen, or nil for the initial value.
func (t *txTelling) source(reader *transaction, read access) (writer *transaction, certain bool) {
	writers := slices.DeleteFunc(t.sources(reader, read), func(tx *transaction) bool { return !tx.mayWrite() })
	if read.value == t.initial[read.variable] || len(writers) != 1 {
		return nil, len(writers) == 0
	}
	return writers[0], true
}

func finishedBefore(a, b *transaction) bool {
	return a.over() && bothOrders.precedes(a.last(), b.steps[0])
}

// dependencies knows which transactions must come before which.
type dependencies struct {
	readFrom map[*transaction]map[*step]*transaction // of the reads whose source is certain
	took     map[*transaction]bool                   // effect, for certain
}

func (t *txTelling) dependenciesOf(txs []*transaction) dependencies {
	d := dependencies{map[*transaction]map[*step]*transaction{}, map[*transaction]bool{}}
	for _, tx := range txs {
		d.readFrom[tx] = map[*step]*transaction{}
		d.took[tx] = d.took[tx] || tx.status == committed
		for _, read := range tx.reads {
			if writer, certain := t.source(tx, read); certain {
				d.readFrom[tx][read.step], d.took[writer] = writer, true
			}
		}
	}
	return d
}

// edge says why a must come before b, or returns "".
func (d dependencies) edge(a, b *transaction) string {
	for _, read := range b.reads {
		if d.readFrom[b][read.step] == a {
			return fmt.Sprintf("whose %s saw its write", whole(read.step))
		}
	}
	for _, read := range a.reads {
		source, certain := d.readFrom[a][read.step]
		i := accessTo(b.writes, read.variable)
		if !certain || i < 0 || !d.took[b] || source == b {
			continue
		}
		if source == nil || finishedBefore(source, b) ||
			slices.ContainsFunc(b.reads, func(r access) bool { return d.readFrom[b][r.step] == source }) {
			return fmt.Sprintf("since its %s missed that one's %s", whole(read.step), call(b.writes[i].step))
		}
	}
	if finishedBefore(a, b) {
		return "which began after it had finished"
	}
	return ""
}

// cycle tells of transactions that must each come before the next, round to the culprit's again.
func (t *txTelling) cycle() string {
	const recent = 256
	txs := t.txs[max(0, len(t.txs)-recent):]
	if !slices.Contains(txs, t.own) {
		txs = append(slices.Clip(txs), t.own)
	}
	d := t.dependenciesOf(txs)
	paths, reached := [][]*transaction{{t.own}}, map[*transaction]bool{t.own: true}
	for ; len(paths) > 0; paths = paths[1:] {
		path := paths[0]
		last := path[len(path)-1]
		if last != t.own && d.edge(last, t.own) != "" {
			return t.tellCycle(d, path)
		}
		for _, next := range txs {
			if !reached[next] && d.edge(last, next) != "" {
				reached[next], paths = true, append(paths, append(slices.Clip(path), next))
			}
		}
	}
	return ""
}

func (t *txTelling) tellCycle(d dependencies, cycle []*transaction) string {
	var clauses []string
	missed, sameVariable := 0, false
	for i, tx := range cycle {
		next := cycle[(i+1)%len(cycle)]
		why := d.edge(tx, next)
		clauses = append(clauses, fmt.Sprintf("%s must come before %s, %s", t.name(tx), t.name(next), why))
		if strings.HasPrefix(why, "since") {
			missed++
		}
		sameVariable = sameVariable ||
			slices.ContainsFunc(tx.writes, func(a access) bool { return accessTo(next.writes, a.variable) >= 0 })
		t.showReader(tx)
		if tx.status == commitPending { // only its readers show that it committed
			for _, reader := range t.txs {
				if slices.ContainsFunc(reader.reads, func(r access) bool { return d.readFrom[reader][r.step] == tx }) {
					t.showReader(reader)
				}
			}
		}
	}
	kind := "No order of the transactions is legal"
	switch {
	case t.culprit.def.Name == readName && strings.Contains(clauses[len(clauses)-1], "saw its write"):
		kind = t.name(t.own) + " saw a state that never existed, which even one that will abort must not"
	case len(cycle) == 2 && missed == 2 && sameVariable:
		kind = "This is a lost update"
	case len(cycle) == 2 && missed == 2:
		kind = "This is write skew"
	}
	return kind + ": " + strings.Join(clauses, "; but ") + "."
}
