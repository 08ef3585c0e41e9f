package stress

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/traceback"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// How long nothing may happen: with every goroutine blocked, for that to be a deadlock, at first and while one
// is being shrunk; and at all.
const deadlockAfter, deadlockAgainAfter, defaultPatience = 5 * time.Second, 50 * time.Millisecond, 20 * time.Second

// finding is a trial that did not pass.
type finding struct {
	*trial
	run.Outcome
	history *history.History
	// culprit is the process that panicked, with that value.
	culprit int
	value   any
	sites   []reports.Site
}

// try runs the workload once, and returns nil if it passes.
func (s *search) try(w *generators.Workload, deadlock time.Duration) *finding {
	t := &trial{search: s, workload: w, actors: make([]actor, w.N), over: make(chan *fault, 1)}
	go t.drive()
	return t.watch(deadlock)
}

func (t *trial) watch(deadlock time.Duration) *finding {
	ticks, motionless := t.clock.Load(), time.Duration(0)
	for {
		// Counting ticks, not seconds, keeps a machine that was suspended from looking like a hang.
		select {
		case f := <-t.over:
			return t.judged(f)
		case <-t.interrupted:
			return &finding{trial: t, Outcome: run.Outcome{Kind: run.Undecided, Reason: t.interruption()}}
		case <-t.ticker.C:
		}
		if now := t.clock.Load(); now != ticks {
			ticks, motionless = now, 0
		}
		motionless += tick
		if motionless < deadlock || motionless%deadlock != 0 {
			continue
		}
		if sites, blocked := t.blocked(); blocked && len(t.over) == 0 {
			return t.stuck(run.Outcome{Kind: run.Violated, Property: run.NoDeadlock}, sites)
		}
		if patience := cmp.Or(t.Patience, defaultPatience); motionless >= patience {
			return t.stuck(run.Outcome{Kind: run.Undecided, Reason: fmt.Sprintf("no call returned for %v, though some "+
				"goroutine was running or waiting for the outside world. It may be in a livelock", patience)}, nil)
		}
	}
}

func (t *trial) stuck(outcome run.Outcome, sites []reports.Site) *finding {
	if found := t.judged(nil); found != nil {
		return found
	}
	return &finding{trial: t, Outcome: outcome, history: t.history(), sites: sites}
}

func (t *trial) judged(f *fault) *finding {
	found := &finding{trial: t, history: t.history()}
	if f != nil {
		found.Outcome, found.culprit, found.value = run.Outcome{Kind: run.Violated, Property: run.NoPanic}, f.process, f.value
		if unfit, ok := f.value.(bind.Unfit); ok {
			found.Outcome = run.Outcome{Kind: run.Invalid, Reason: unfit.Reason}
		}
		found.sites = []reports.Site{evidence.Site(nameOf(f.process), "panics", f.source)}
		return found
	}
	t.count(found.history)
	switch verdict, err := t.judge.Decide(found.history); {
	case err != nil:
		found.Outcome = run.Outcome{Kind: run.Invalid, Reason: err.Error()}
	case verdict.Outcome == properties.Violated && !t.Unjudged:
		found.Outcome = run.Outcome{Kind: run.Violated, Property: verdict.Property, Judged: true}
	case verdict.Outcome == properties.Undecided:
		found.Outcome = run.Outcome{Kind: run.Undecided, Reason: verdict.Reason}
	default:
		return nil
	}
	return found
}

func nameOf(process int) string {
	if process == sched.NoProcess {
		return "The constructor"
	}
	return fmt.Sprintf("p%d", process)
}

func stacks() []traceback.Goroutine {
	for size := 1 << 18; ; size *= 4 {
		text := make([]byte, size)
		if n := runtime.Stack(text, true); n < size {
			return traceback.Parse(string(text[:n]), "")
		}
	}
}

// blocked reports whether all goroutines that have started since the search did are waiting for one another,
// and says where. It leaves out those of earlier deadlocks.
func (s *search) blocked() (sites []reports.Site, all bool) {
	goroutines := slices.DeleteFunc(stacks(), func(g traceback.Goroutine) bool { return s.strangers[g.ID] })
	for _, g := range goroutines {
		if !slices.ContainsFunc([]string{"chan ", "select", "sync.", "semacquire"}, func(wait string) bool {
			return strings.HasPrefix(g.State, wait)
		}) {
			return nil, false
		}
		const mostSites = 8
		site := evidence.Site("A goroutine", "waits in "+g.State, g.Source)
		if g.Source.File != "" && !slices.Contains(sites, site) && len(sites) < mostSites {
			sites = append(sites, site)
		}
	}
	for _, g := range goroutines {
		s.strangers[g.ID] = true
	}
	return sites, true
}

func (f *finding) counterexample() *reports.Counterexample {
	c := evidence.FromHistory(f.spec, f.history)
	var calls []string
	for i := range c.Timeline.Ops {
		op := &c.Timeline.Ops[i]
		op.Setup = i < len(f.workload.Before) && !op.Pending()
		switch {
		case f.Judged || !op.Pending():
			continue
		case f.Property == run.NoDeadlock:
			op.Fate = reports.Blocked
		case op.Process == f.culprit:
			op.Fate = reports.Panicked
		default:
			continue
		}
		op.Culprit, calls = true, append(calls, op.Text+" of "+nameOf(op.Process))
	}
	who := cmp.Or(strings.Join(calls, " and "), nameOf(sched.NoProcess))
	c.Sites = f.sites
	switch {
	case f.Judged:
		evidence.Explain(c, f.judge.Explain(f.history))
	case f.Property == run.NoPanic:
		c.Reason = fmt.Sprintf("%s panicked: %v.", who, f.value)
	default:
		c.Reason = fmt.Sprintf("%s had not returned after %v, and every goroutine was blocked. The specification "+
			"has every call of this workload return, in any order.", who, deadlockAfter)
	}
	return c
}
