package plain

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Team lets a program that makes just one check use several cores. Its helpers are the same program with the same
// input. They sample the workloads of a round ahead of it, and it takes over what they say of those in which
// nothing happened. All others it runs itself, so the result is that of one process.
var Team struct {
	// Size is the number of helpers.
	Size int
	// Input is the program's standard input, and Output its standard output.
	Input  []byte
	Output io.Writer
}

// briefVariable makes the program a helper, and holds its brief.
const briefVariable = "INTERLEAVE_HELPER"

// IsHelper reports whether the program is one of a [Team]'s helpers.
func IsHelper() bool { return os.Getenv(briefVariable) != "" }

const donePrefix = "interleave sampled: "

// brief describes a round, and a helper's part in it: the jobs from First on, one in every Stride.
type brief struct {
	First, Stride int
	Steps         map[string]bool
	Forbidden     world.RaceKind
	Expires       bool
}

// done is a job in which nothing happened, with what the helper has learnt since its last.
type done struct {
	search.Result
	Races       map[string]world.RaceKind
	Caveats     map[string]bool
	Reached     [][2]int
	LongestCall int
}

// helped is the [search.Relay] of a round that has helpers.
type helped struct {
	ctx   context.Context
	round *round
	// solo counts the steps before helpers are started: most violations are found sooner than that pays.
	solo, first int
	reports     []chan *done
}

// withHelpers gives the options a relay if that is of use, and returns the function that ends the helpers.
func withHelpers(ctx context.Context, r *round, o *engine.Options) (dismiss func()) {
	if Team.Size < 2 || o.Exhaustive || o.SkipSmall || o.Shard.Count > 1 {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	h := &helped{ctx: ctx, round: r}
	o.Relay = h
	return cancel
}

func (*helped) Leads() bool { return true }

func (h *helped) Do(index int, job func() search.Result) search.Result {
	const soloSteps = 50_000
	if h.reports == nil && h.solo >= soloSteps {
		h.start(index)
	}
	if h.reports != nil && !h.round.foundNewRace() {
		if d := <-h.reports[(index-h.first)%len(h.reports)]; d != nil {
			h.learn(d)
			return d.Result
		}
	}
	result := job()
	h.solo += result.Steps
	return result
}

func (h *helped) learn(d *done) {
	learnt := &world.Findings{Races: d.Races, Caveats: d.Caveats, LongestCall: d.LongestCall, Reached: map[world.Block]bool{}}
	for _, block := range d.Reached {
		learnt.Reached[world.Block{File: world.Files()[block[0]], Index: block[1]}] = true
	}
	h.round.Add(learnt)
}

func (h *helped) start(first int) {
	const mostAhead, mostHelpers = 64, 64
	h.first = first
	size := min(Team.Size, mostHelpers)
	for i := range size {
		reports := make(chan *done, mostAhead)
		h.reports = append(h.reports, reports)
		go h.listen(brief{first + i, size, h.round.Steps, h.round.Forbidden, h.round.expires}, reports)
	}
}

// listen passes on what a helper reports. Whatever goes wrong, its jobs are then merely done without it.
func (h *helped) listen(b brief, reports chan<- *done) {
	defer close(reports)
	self, _ := os.Executable()
	text, _ := json.Marshal(b)
	cmd := exec.CommandContext(h.ctx, self)
	cmd.Stdin, cmd.Env = bytes.NewReader(Team.Input), append(os.Environ(), briefVariable+"="+string(text), "GOMAXPROCS=1")
	output, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		return
	}
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	for lines := bufio.NewReader(output); ; {
		line, err := lines.ReadBytes('\n')
		text, isReport := bytes.CutPrefix(line, []byte(donePrefix))
		d := &done{}
		if err != nil || isReport && json.Unmarshal(text, d) != nil {
			return
		}
		if isReport {
			select {
			case reports <- d:
			case <-h.ctx.Done():
				return
			}
		}
	}
}

// helping is the [search.Relay] of a helper.
type helping struct {
	brief
	round *round
	told  map[world.Block]bool
}

// helpIfAsked does not return if the program is a helper.
func (c *check) helpIfAsked(ctx context.Context) {
	h := &helping{told: map[world.Block]bool{}}
	if Team.Output == nil || json.Unmarshal([]byte(os.Getenv(briefVariable)), &h.brief) != nil {
		return
	}
	c.expires = h.Expires
	h.round = c.newRound(h.Steps, h.Forbidden)
	o := *c.options
	o.Relay, o.OnProgress = h, nil
	engine.Run(ctx, c.asked, h.round.subject(), &o)
	os.Exit(0)
}

func (*helping) Leads() bool { return false }

// Do spends nothing of the budget, since it is for the leader to say when that is gone.
func (h *helping) Do(index int, job func() search.Result) search.Result {
	if index < h.First || (index-h.First)%h.Stride != 0 {
		return search.Result{}
	}
	r := h.round
	d := done{Result: job(), Races: r.Races, Caveats: r.Caveats}
	if d.Finding != nil || r.foundNewRace() || r.Unmodelled != "" || r.shrinking {
		os.Exit(0)
	}
	d.LongestCall = r.LongestCall
	if len(h.told) < len(r.Reached) {
		for block := range r.Reached {
			if !h.told[block] {
				h.told[block], d.Reached = true, append(d.Reached, [2]int{slices.Index(world.Files(), block.File), block.Index})
			}
		}
	}
	text, err := json.Marshal(d)
	if err == nil {
		_, err = fmt.Fprintf(Team.Output, "\n%s%s\n", donePrefix, text)
	}
	if err != nil {
		os.Exit(0)
	}
	return search.Result{Tally: search.Tally{Example: d.Example}}
}
