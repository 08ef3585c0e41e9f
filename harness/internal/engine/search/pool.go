package search

import (
	"iter"
	"sync"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine/run"
)

// Pool is the workers of one search.
type Pool struct {
	// Interrupt, once set, makes all searching return soon.
	Interrupt atomic.Bool
	// Go starts a goroutine.
	Go func(func())
	// Observe, if set, sees the result of each job that counts, in order.
	Observe func(*Result)
	// SweptPartly is set once a sweep has held something fixed, and so has not tried every run.
	SweptPartly bool

	config     *run.Config
	hasExample atomic.Bool
	size       int
	mutex      sync.Mutex
	workers    []*Worker
}

// NewPool returns a pool of at most size workers, of which the first is made at once.
func NewPool(config *run.Config, size int) (*Pool, error) {
	p := &Pool{config: config, size: size, Go: func(f func()) { go f() }}
	return p, p.addWorker()
}

func (p *Pool) addWorker() error {
	runner, err := run.New(p.config)
	if err != nil {
		return err
	}
	w := &Worker{Runner: runner, pool: p, stop: new(atomic.Bool)}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.workers = append(p.workers, w)
	return nil
}

// Workers returns the workers made so far. Any goroutine may call it.
func (p *Pool) Workers() []*Worker {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.workers
}

// First returns the worker of the goroutine that owns the pool.
func (p *Pool) First() *Worker { return p.Workers()[0] }

// Close frees the workers.
func (p *Pool) Close() {
	for _, w := range p.Workers() {
		w.Close()
	}
}

// Job is a piece of search whose result does not depend on which worker does it, or when.
type Job func(*Worker) Result

// soloSteps is how much is searched on one goroutine before others join in. Most bugs are found by
// then, and so is state that the workers would share.
const soloSteps = 20_000

// Run does the jobs until one has a finding or the budget is spent, and reports whether all were done.
// The result is that of doing them one after another, however many workers there are.
func (p *Pool) Run(jobs iter.Seq[Job], budget Budget) (result Result, complete bool) {
	next, stop := iter.Pull(jobs)
	defer stop()
	q := &queue{pool: p, next: next, budget: budget, finished: map[int]*Result{}}
	q.changed.L = &q.mutex
	first := p.First()
	q.work(first, func() bool { return p.size == 1 || q.total.Steps < soloSteps })
	var helpers sync.WaitGroup
	for i, more := 1, !q.drained && !q.over.Load(); i < p.size && more; i++ {
		if i == len(p.Workers()) && p.addWorker() != nil {
			break // the first was made from the same configuration, so this does not happen
		}
		helper := p.Workers()[i]
		helper.Wanted = first.Wanted
		helpers.Add(1)
		p.Go(func() {
			defer helpers.Done()
			q.work(helper, func() bool { return true })
		})
	}
	q.work(first, func() bool { return true })
	helpers.Wait()
	return q.total, q.drained && q.merged == q.issued && !p.Interrupt.Load()
}

// queue hands out jobs, and merges their results in order.
type queue struct {
	pool   *Pool
	budget Budget
	over   atomic.Bool

	mutex          sync.Mutex
	changed        sync.Cond
	next           func() (Job, bool)
	drained        bool
	issued, merged int
	finished       map[int]*Result
	total          Result
}

func (q *queue) work(w *Worker, goOn func() bool) {
	idle := w.stop
	w.stop = &q.over
	defer func() { w.stop = idle }()
	for goOn() {
		job, index := q.take()
		if job == nil {
			return
		}
		result := job(w)
		q.give(index, &result)
	}
}

func (q *queue) take() (Job, int) {
	const mostAhead = 1024 // keeps memory flat while one job takes long
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for q.issued-q.merged >= mostAhead && !q.over.Load() {
		q.changed.Wait()
	}
	if q.drained || q.over.Load() || q.pool.Interrupt.Load() {
		return nil, 0
	}
	job, ok := q.next()
	if !ok {
		q.drained = true
		return nil, 0
	}
	if q.budget.Minus(&q.total.Tally).Spent() {
		q.over.Store(true)
		return nil, 0
	}
	q.issued++
	return job, q.issued - 1
}

func (q *queue) give(index int, result *Result) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	defer q.changed.Broadcast()
	q.finished[index] = result
	for !q.over.Load() && q.finished[q.merged] != nil {
		if q.budget.Minus(&q.total.Tally).Spent() {
			q.over.Store(true)
			return
		}
		result := q.finished[q.merged]
		delete(q.finished, q.merged)
		q.merged++
		q.total.Add(result)
		if result.Example != nil {
			q.pool.hasExample.Store(true)
		}
		if q.pool.Observe != nil {
			q.pool.Observe(result)
		}
		q.over.Store(result.Finding != nil)
	}
}
