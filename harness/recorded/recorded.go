// Package recorded judges histories that were recorded elsewhere: a file goes in, and a result comes out.
package recorded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"time"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// The limits that apply unless [Options] sets others.
const (
	DefaultTimeout = time.Minute
	DefaultMemory  = 2 << 30
)

// Options say what to check. Only Spec is required.
type Options struct {
	Spec *spec.Spec
	// Property is the specification's default if it is empty.
	Property properties.Property
	// Format overrides the format that the content suggests.
	Format formats.Format
	// Classes asks for every property that the history has, besides the verdict on Property.
	Classes bool
	// Timeout and Memory, in bytes of the process's heap, limit the work on one history. Past either
	// the verdict is inconclusive.
	Timeout time.Duration
	Memory  int64
	// Progress, if set, is called a few times a second with a few words on how the work stands.
	Progress func(status string)
}

// Validate returns what is wrong with the options, whatever the history.
func (o Options) Validate() error {
	if o.Spec == nil {
		return errors.New("there is no specification: set Options.Spec, say to spec.Queue")
	}
	if o.Timeout < 0 || o.Memory < 0 {
		return errors.New("the limits on time and memory cannot be negative")
	}
	if o.Spec.SizeMethod() != "" {
		return fmt.Errorf("spec %s needs a capacity: give one with --capacity, or Spec.WithSize", o.Spec.Name())
	}
	if o.Property == properties.Points {
		return fmt.Errorf("recorded histories claim no linearization points: use %q", properties.Linearizable)
	}
	_, err := properties.NewJudge(o.Spec, o.property())
	return err
}

func (o Options) property() properties.Property {
	return cmp.Or(o.Property, properties.Default(o.Spec))
}

// CheckFile judges the history in the named file. All that can go wrong is told in the result.
func CheckFile(ctx context.Context, path string, o Options) *reports.Result {
	file, err := os.Open(path)
	if err != nil {
		if opening, ok := errors.AsType[*fs.PathError](err); ok {
			err = opening.Err
		}
		return failed(newResult(path, o), fmt.Errorf("cannot open %s: %w", path, err))
	}
	defer func() { _ = file.Close() }() // it was only read
	return Check(ctx, path, file, o)
}

// Check judges the history that r holds, under the given name.
func Check(ctx context.Context, name string, r io.Reader, o Options) *reports.Result {
	if err := o.Validate(); err != nil {
		return failed(newResult(name, o), err)
	}
	start := time.Now()
	c := &check{Options: o, result: newResult(name, o), watch: newWatch(o)}
	result := c.result
	if !c.watch.over(ctx, func() { c.run(r) }) {
		result = newResult(name, o) // the work still has the other
		result.Verdict, result.Message = reports.Inconclusive, c.watch.reason()+c.watch.remedy()
	}
	result.Seconds = time.Since(start).Seconds()
	return result
}

func newResult(name string, o Options) *reports.Result {
	result := &reports.Result{Version: reports.Version, Name: name, Property: string(o.Property)}
	if o.Spec != nil {
		result.Spec, result.Property = o.Spec.Name(), string(o.property())
	}
	return result
}

func failed(result *reports.Result, err error) *reports.Result {
	result.Verdict, result.Message = reports.Error, err.Error()
	return result
}

// check is the work on one history.
type check struct {
	Options
	result *reports.Result
	watch  *watch
	file   *formats.File
}

func (c *check) run(r io.Reader) {
	defer func() { // this is not the caller's goroutine, so a panic would end the program
		if cause := recover(); cause != nil {
			failed(c.result, fmt.Errorf("%s: the check panicked, in the spec or in interleave: %v", c.result.Name, cause))
		}
	}()
	err := c.read(r)
	if err == nil {
		err = c.judge()
	}
	if fault, ok := errors.AsType[*formats.Error](err); ok {
		err = fmt.Errorf("%s:%d: %s", c.result.Name, fault.Line, fault.Cause)
	} else if err != nil {
		err = fmt.Errorf("%s: %w", c.result.Name, err)
	}
	if errors.Is(err, errStopped) {
		c.result.Verdict, c.result.Message = reports.Inconclusive, c.watch.reason()+" while reading"+c.watch.remedy()
	} else if err != nil {
		failed(c.result, err)
	}
}

func (c *check) read(r io.Reader) (err error) {
	var size int64
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.IsDir() {
			return errors.New("it is a folder: name the files in it, as in folder/*")
		} else if err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	c.watch.size.Store(size)
	// The size only reserves room, so under a low limit it is understated.
	options := formats.Options{Format: c.Format, Size: min(size, c.watch.memory/8)}
	c.file, err = formats.Read(c.watch.reader(r), c.Spec, options)
	return err
}

func (c *check) judge() error {
	h, result := c.file.History, c.result
	result.Notes = c.file.Notes
	if echoesAdds(c.Spec, c.file) {
		c.Spec = blindCounter(c.Spec, h)
		result.Notes = append(result.Notes, "Every add returns its own argument, as Jepsen writes it, so adds were "+
			"taken to have no result, and only reads were checked.")
	}
	result.Model, result.Executions, result.Coverage = c.Spec, 1, coverage(c.Spec, h)
	if len(h.Ops) <= longestKept {
		result.History = h
	}
	if err := c.applies(c.property()); err != nil {
		return err
	}
	if !slices.ContainsFunc(h.Ops, func(op history.Op) bool { return !op.Pending() }) {
		return c.nothingEnded()
	}
	c.watch.operations.Store(int64(len(h.Ops)))
	finding, err := c.newJudge(c.property()).Examine(h)
	if err != nil {
		return err
	}
	result.Verdict, result.Coverage.Method = verdictOf(finding.Verdict), finding.Method
	result.Checked = []string{result.Property}
	switch result.Verdict {
	case reports.Violation:
		result.Property = finding.Verdict.Property
		result.Counterexample = counterexample(c.Spec, h, finding.Explanation)
		result.Notes = append(result.Notes, c.hints(finding.Explanation)...)
	case reports.OK:
		result.Witness = c.witness()
	default:
		result.Message = c.watch.reason() + " before a legal order was found or ruled out" + c.watch.remedy()
	}
	if c.Classes {
		c.classify()
	}
	return nil
}

// longestKept is the longest history that a result holds on to, for porcupine's view.
const longestKept = 50_000

// nothingEnded is for a history in which no operation is known to have taken effect. It has every
// property, but says nothing about the object.
func (c *check) nothingEnded() error {
	c.result.Verdict, c.result.Checked = reports.OK, []string{c.result.Property}
	c.result.Notes = append(c.result.Notes, "No operation in the file succeeded, so it has the property only "+
		"because there is nothing to contradict it.")
	return nil
}

// applies returns why this history cannot be judged for the property, or nil.
func (c *check) applies(p properties.Property) error {
	if _, err := properties.NewJudge(c.Spec, p); err != nil {
		return err
	}
	if p == properties.Sequential && c.file.Anonymous {
		return errors.New("sequential consistency is about the order within each process, and the file names no " +
			"processes: add them, or check another property")
	}
	if p == properties.Regular || p == properties.Safe {
		for i := range c.file.History.Ops {
			if op := &c.file.History.Ops[i]; op.Name != "Read" && op.Name != "Write" {
				return &formats.Error{Line: int(op.Line), Cause: fmt.Sprintf("a %s register has only reads and writes, and "+
					"this is %s: check for %q", p, op.Name, properties.Linearizable)}
			}
		}
	}
	return nil
}

// newJudge returns a judge of a property that applies, which only the watch limits.
func (c *check) newJudge(p properties.Property) *properties.Judge {
	judge, _ := properties.NewJudge(c.Spec, p)
	judge.SetLimits(properties.Limits{States: math.MaxInt64, Poll: c.watch.poll})
	return judge
}

func verdictOf(v properties.Verdict) reports.Verdict {
	switch v.Outcome {
	case properties.Holds:
		return reports.OK
	case properties.Violated:
		return reports.Violation
	default:
		return reports.Inconclusive
	}
}

// classify judges the history for each property that it could have, the cheapest first.
func (c *check) classify() {
	classes := map[string]reports.Verdict{string(c.property()): c.result.Verdict}
	for _, p := range []properties.Property{
		properties.Safe, properties.Regular, properties.Opaque, properties.Linearizable, properties.Quiescent,
		properties.Sequential,
	} {
		if p == c.property() || c.applies(p) != nil {
			continue
		}
		verdict, err := c.newJudge(p).Decide(c.file.History)
		classes[string(p)] = verdictOf(verdict)
		if err != nil {
			classes[string(p)] = reports.Error
		} else if verdict.Outcome != properties.Undecided {
			c.result.Checked = append(c.result.Checked, string(p))
		}
	}
	c.result.Classes = classes
}

func coverage(s *spec.Spec, h *history.History) *reports.Coverage {
	c := &reports.Coverage{Mode: reports.Recorded, Operations: len(h.Ops)}
	var active []bool
	for i := range h.Ops {
		op := &h.Ops[i]
		if op.Process >= len(active) {
			active = append(active, make([]bool, op.Process+1-len(active))...)
		}
		if !active[op.Process] {
			active[op.Process] = true
			c.Processes++
		}
		if !slices.Contains(c.Exercised, op.Name) {
			c.Exercised = append(c.Exercised, op.Name)
		}
	}
	slices.Sort(c.Exercised)
	for _, def := range s.Operations() {
		if !slices.Contains(c.Exercised, def.Name) {
			c.NotExercised = append(c.NotExercised, def.Name)
		}
	}
	return c
}
