package wording

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/properties/internal/evidence"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
)

// txExplainer puts a violation of opacity into words.
type txExplainer struct {
	*explainer
	*semantics.Memory
	own *semantics.Transaction // the culprit's
}

// Opacity explains a violation of opacity among the transactions.
func (r Recording) Opacity(v evidence.Violation, m *semantics.Memory) Explanation {
	t := txExplainer{explainer: &explainer{Recording: r, Violation: v}, Memory: m}
	for _, tx := range t.Txs {
		if slices.ContainsFunc(tx.Steps, func(s *plan.Step) bool { return s.Index == t.Culprit.Index }) {
			t.own = tx
		}
	}
	reason := t.badRead()
	if reason == "" {
		reason = t.cycle()
	}
	if reason == "" {
		t.Shown = plan.Filter(t.All, func(s *plan.Step) bool { return s.Call <= t.Culprit.Return })
		reason = fmt.Sprintf("Once %s's %s, no order of the transactions that keeps real time lets each of them, "+
			"committed or not, see just what the committed ones before it wrote.", t.who(t.Culprit), t.returned())
	}
	return t.explanation(reason)
}

// name returns "p0's transaction", or "p0's transaction 2" if the process has several.
func (t *txExplainer) name(tx *semantics.Transaction) string {
	count, place := 0, 0
	for _, other := range t.Txs {
		if other.Last().Op.Process == tx.Last().Op.Process {
			count++
			if other == tx {
				place = count
			}
		}
	}
	if count > 1 {
		return fmt.Sprintf("%s's transaction %d", t.who(tx.Last()), place)
	}
	return t.who(tx.Last()) + "'s transaction"
}

func (t *txExplainer) show(tx *semantics.Transaction) {
	for _, s := range tx.Steps {
		t.cite(s)
	}
}

// showWrites shows a transaction without its reads, which would need explaining in turn.
func (t *txExplainer) showWrites(tx *semantics.Transaction) {
	for _, s := range tx.Steps {
		if s.Def.Name != semantics.ReadName || s == tx.Last() {
			t.cite(s)
		}
	}
}

// sources returns the other transactions that left the value that was read, had they committed.
func (t *txExplainer) sources(reader *semantics.Transaction, read semantics.Access) (writers []*semantics.Transaction) {
	for _, tx := range t.Txs {
		if i := semantics.AccessTo(tx.Writes, read.Variable); tx != reader && i >= 0 && tx.Writes[i].Value == read.Value {
			writers = append(writers, tx)
		}
	}
	return writers
}

// showReader shows a transaction with those that it may have read from.
func (t *txExplainer) showReader(tx *semantics.Transaction) {
	const few = 4
	t.show(tx)
	for _, read := range tx.Reads {
		sources := t.sources(tx, read)
		for _, source := range sources[max(0, len(sources)-few):] {
			t.showWrites(source)
		}
	}
}

// badRead tells of a read of a value that no commit can have published.
func (t *txExplainer) badRead() string {
	if s := t.own.Misread; s != nil {
		t.showReader(t.own)
		return fmt.Sprintf("%s returned %s, but the same transaction had written another value there.", t.call(s), t.result(s))
	}
	for _, tx := range slices.Backward(t.Txs) {
		for _, read := range tx.Reads {
			own := semantics.AccessTo(t.own.Writes, read.Variable)
			fromOwn := t.own.Status == semantics.Aborted && own >= 0 && t.own.Writes[own].Value == read.Value
			if tx != t.own && !fromOwn || read.Value == t.Initial[read.Variable] {
				continue
			}
			writers := t.sources(tx, read)
			if slices.ContainsFunc(writers, (*semantics.Transaction).MayWrite) {
				continue
			}
			t.showReader(tx)
			said := fmt.Sprintf("%s's %s returned %s", t.who(read.Step), t.call(read.Step), t.result(read.Step))
			switch {
			case len(writers) == 0:
				return said + ", but no other transaction had left that value there."
			case writers[0].Status == semantics.Aborted:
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
func (t *txExplainer) source(reader *semantics.Transaction, read semantics.Access) (writer *semantics.Transaction, certain bool) {
	writers := slices.DeleteFunc(t.sources(reader, read), func(tx *semantics.Transaction) bool { return !tx.MayWrite() })
	if read.Value == t.Initial[read.Variable] || len(writers) != 1 {
		return nil, len(writers) == 0
	}
	return writers[0], true
}

func finishedBefore(a, b *semantics.Transaction) bool {
	return a.Over() && plan.BothOrders.Precedes(a.Last(), b.Steps[0])
}

// dependencies knows which transactions must come before which.
type dependencies struct {
	readFrom map[*semantics.Transaction]map[*plan.Step]*semantics.Transaction // of the reads whose source is certain
	took     map[*semantics.Transaction]bool                                  // effect, for certain
}

func (t *txExplainer) dependenciesOf(txs []*semantics.Transaction) dependencies {
	d := dependencies{map[*semantics.Transaction]map[*plan.Step]*semantics.Transaction{}, map[*semantics.Transaction]bool{}}
	for _, tx := range txs {
		d.readFrom[tx] = map[*plan.Step]*semantics.Transaction{}
		d.took[tx] = d.took[tx] || tx.Status == semantics.Committed
		for _, read := range tx.Reads {
			if writer, certain := t.source(tx, read); certain {
				d.readFrom[tx][read.Step], d.took[writer] = writer, true
			}
		}
	}
	return d
}

// edge says why a must come before b, or returns "".
func (t *txExplainer) edge(d dependencies, a, b *semantics.Transaction) string {
	for _, read := range b.Reads {
		if d.readFrom[b][read.Step] == a {
			return fmt.Sprintf("whose %s saw its write", t.withResult(read.Step))
		}
	}
	for _, read := range a.Reads {
		source, certain := d.readFrom[a][read.Step]
		i := semantics.AccessTo(b.Writes, read.Variable)
		if !certain || i < 0 || !d.took[b] || source == b {
			continue
		}
		if source == nil || finishedBefore(source, b) ||
			slices.ContainsFunc(b.Reads, func(r semantics.Access) bool { return d.readFrom[b][r.Step] == source }) {
			return fmt.Sprintf("since its %s missed that one's %s", t.withResult(read.Step), t.call(b.Writes[i].Step))
		}
	}
	if finishedBefore(a, b) {
		return "which began after it had finished"
	}
	return ""
}

// cycle tells of transactions that must each come before the next, round to the culprit's again.
func (t *txExplainer) cycle() string {
	const recent = 256
	txs := t.Txs[max(0, len(t.Txs)-recent):]
	if !slices.Contains(txs, t.own) {
		txs = append(slices.Clip(txs), t.own)
	}
	d := t.dependenciesOf(txs)
	paths, reached := [][]*semantics.Transaction{{t.own}}, map[*semantics.Transaction]bool{t.own: true}
	for ; len(paths) > 0; paths = paths[1:] {
		path := paths[0]
		last := path[len(path)-1]
		if last != t.own && t.edge(d, last, t.own) != "" {
			return t.tellCycle(d, path)
		}
		for _, next := range txs {
			if !reached[next] && t.edge(d, last, next) != "" {
				reached[next], paths = true, append(paths, append(slices.Clip(path), next))
			}
		}
	}
	return ""
}

func (t *txExplainer) tellCycle(d dependencies, cycle []*semantics.Transaction) string {
	var clauses []string
	missed, sameVariable := 0, false
	for i, tx := range cycle {
		next := cycle[(i+1)%len(cycle)]
		why := t.edge(d, tx, next)
		clauses = append(clauses, fmt.Sprintf("%s must come before %s, %s", t.name(tx), t.name(next), why))
		if strings.HasPrefix(why, "since") {
			missed++
		}
		sameVariable = sameVariable ||
			slices.ContainsFunc(tx.Writes, func(a semantics.Access) bool { return semantics.AccessTo(next.Writes, a.Variable) >= 0 })
		t.showReader(tx)
		if tx.Status == semantics.CommitPending { // only its readers show that it committed
			for _, reader := range t.Txs {
				if slices.ContainsFunc(reader.Reads, func(r semantics.Access) bool { return d.readFrom[reader][r.Step] == tx }) {
					t.showReader(reader)
				}
			}
		}
	}
	kind := "No order of the transactions is legal"
	switch {
	case t.Culprit.Def.Name == semantics.ReadName && strings.Contains(clauses[len(clauses)-1], "saw its write"):
		kind = t.name(t.own) + " saw a state that never existed, which even one that will abort must not"
	case len(cycle) == 2 && missed == 2 && sameVariable:
		kind = "This is a lost update"
	case len(cycle) == 2 && missed == 2:
		kind = "This is write skew"
	}
	return kind + ": " + strings.Join(clauses, "; but ") + "."
}
