package properties

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// sloppyMemory runs transactions on a memory that validates nothing, and at times shows old or
// uncommitted values. It returns the history, and the indexes of each transaction's operations.
func sloppyMemory(rng *rand.Rand) (h *history.History, txs [][]int) {
	type running struct {
		tx, left int
		writes   map[int]int
		open     bool
	}
	h = &history.History{}
	memory, written := [2]int{}, [2][]int{{0}, {0}}
	processes, fresh, distinct := make([]*running, 2+rng.IntN(2)), 0, rng.IntN(2) == 0
	for now, end := int64(1), int64(10+rng.IntN(50)); now < end; now++ {
		p, x := rng.IntN(len(processes)), rng.IntN(2)
		r := processes[p]
		if r == nil {
			r = &running{tx: len(txs), left: 1 + rng.IntN(3), writes: map[int]int{}}
			if len(txs) == 4 {
				continue
			}
			processes[p], txs = r, append(txs, nil)
		}
		r.open = !r.open
		if r.open {
			op := history.Op{Process: p, Name: "Read", Arg: history.Int(x), Call: now, Return: history.Never}
			fresh++
			if !distinct {
				fresh = rng.IntN(2)
			}
			switch {
			case txs[r.tx] == nil:
				op.Name, op.Arg = spec.Begin, history.Null()
			case r.left == 0:
				op.Name, op.Arg = spec.Commit, history.Null()
			case rng.IntN(2) == 0:
				op.Name, op.Arg, r.writes[x], written[x] = "Write", list(x, fresh), fresh, append(written[x], fresh)
			}
			txs[r.tx], h.Ops = append(txs[r.tx], len(h.Ops)), append(h.Ops, op)
			continue
		}
		op, aborts := &h.Ops[txs[r.tx][len(txs[r.tx])-1]], rng.IntN(12) == 0
		op.Return = now
		switch op.Name {
		case spec.Begin:
			continue
		case "Read":
			x = op.Arg.Int()
			v, own := r.writes[x]
			if !own {
				v = memory[x]
			}
			if rng.IntN(5) == 0 {
				v = written[x][rng.IntN(len(written[x]))]
			}
			op.Result = history.Optional(v, !aborts)
		default:
			op.Result = history.Bool(!aborts)
		}
		for x, v := range r.writes {
			if op.Name == spec.Commit && !aborts {
				memory[x] = v
			}
		}
		r.left--
		if aborts || op.Name == spec.Commit {
			processes[p] = nil
		}
	}
	return h, txs
}

// bruteOpaque tries, for every prefix, every order of the transactions and every way to complete them.
func bruteOpaque(h *history.History, txs [][]int) bool {
	for _, last := range h.Ops {
		if !last.Pending() && !bruteSerializable(h, txs, last.Return, 0, map[int]int{}) {
			return false
		}
	}
	return true
}

func bruteSerializable(h *history.History, txs [][]int, now int64, done uint, memory map[int]int) bool {
	if done == 1<<len(txs)-1 {
		return true
	}
	endOf := func(tx []int) int64 {
		last := h.Ops[tx[len(tx)-1]]
		aborted := last.Result == history.Bool(false) || last.Name == "Read" && last.Result.IsNull()
		if last.Return <= now && (aborted || last.Name == spec.Commit) {
			return last.Return
		}
		return history.Never
	}
	for i, tx := range txs {
		legal := done&(1<<i) == 0
		for k, other := range txs {
			legal = legal && (done&(1<<k) != 0 || endOf(other) > h.Ops[tx[0]].Call)
		}
		view, mayCommit, mayAbort := maps.Clone(memory), false, true
		for _, op := range subhistory(h, tx).Ops {
			switch returned := op.Return <= now; {
			case op.Name == spec.Commit && op.Call <= now:
				mayCommit, mayAbort = !returned || op.Result.Bool(), !returned || !op.Result.Bool()
			case op.Name == "Write" && returned:
				view[op.Arg.At(0).Int()] = op.Arg.At(1).Int()
			case op.Name == "Read" && returned && !op.Result.IsNull():
				legal = legal && view[op.Arg.Int()] == op.Result.Int()
			}
		}
		if legal && (mayCommit && bruteSerializable(h, txs, now, done|1<<i, view) ||
			mayAbort && bruteSerializable(h, txs, now, done|1<<i, memory)) {
			return true
		}
	}
	return false
}

func TestOpacityAgreesWithBruteForce(t *testing.T) {
	rng, j := rand.New(rand.NewPCG(*seed, 9)), newJudge(t, spec.Transactions, Opaque)
	seen := map[Outcome]int{}
	for range rounds(6000) {
		h, txs := sloppyMemory(rng)
		want := outcomeIf(bruteOpaque(h, txs))
		if got := judged(t, j, h); got != want {
			t.Fatalf("got %v, want %v\n%s", got, want, show(j.spec, h))
		}
		seen[want]++
		if want == Holds {
			continue
		}
		if e := j.Explain(h); !slices.Contains(e.Evidence, e.Culprit) || judged(t, j, subhistory(h, e.Evidence)) != Violated {
			t.Fatalf("the evidence shows nothing: %+v\n%s", e, show(j.spec, h))
		}
	}
	if seen[Holds] == 0 || seen[Violated] == 0 {
		t.Errorf("the histories were one-sided: %v", seen)
	}
}

func TestOpacity(t *testing.T) {
	for notation, want := range map[string]Outcome{
		"A:write(x,1) A:commit B:read(x)=1 B:commit":                       Holds,
		"A:write(x,1) A:commit B:read(x)=0":                                Violated,
		"B:begin A:write(x,1) A:commit B:read(x)=0 B:commit":               Holds,
		"A:write(x,1) A:commit[ B:read(x)=1":                               Holds,
		"A:write(x,1) A:commit[ B:read(x)=0":                               Holds,
		"A:write(x,1) A:commit[ B:read(x)=1 A]=false":                      Violated,
		"A:write(x,1) B:read(x)=1 A:commit B:commit":                       Violated, // only its end is serializable
		"A:write(x,1) A:abort B:read(x)=0":                                 Holds,
		"A:write(x,1) A:read(y)=aborted A:read(x)=0":                       Holds,
		"A:read(x)=0 B:write(x,1) B:write(y,1) B:commit A:read(y)=aborted": Holds,
	} {
		if got := judged(t, newJudge(t, spec.Transactions, Opaque), parse(t, spec.Transactions, notation)); got != want {
			t.Errorf("%s: got %v, want %v", notation, got, want)
		}
	}
}
