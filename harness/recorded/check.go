package recorded

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// bytesPerOperation is about the least memory that an operation takes to read and to judge.
const bytesPerOperation = 300

// check is the work on one history.
type check struct {
	Options
	result *reports.Result
	watch  *watch
	file   *formats.File
}

func (c *check) run(load func(*check) error) {
	defer func() { // this is not the caller's goroutine, so a panic would end the program
		if cause := recover(); cause != nil {
			failed(c.result, fmt.Errorf("%s: the check panicked, in the spec or in interleave: %v", c.result.Name, cause))
		}
	}()
	err := load(c)
	if err == nil {
		err = c.judge()
	}
	if fault, ok := errors.AsType[*formats.Error](err); ok {
		err = fmt.Errorf("%s:%d: %s", c.result.Name, fault.Line, fault.Cause)
	} else if err != nil {
		err = fmt.Errorf("%s: %w", c.result.Name, err)
	}
	if errors.Is(err, formats.ErrNoRoom) {
		c.watch.stop.Store(outOfMemory)
	}
	if errors.Is(err, errStopped) || errors.Is(err, formats.ErrNoRoom) {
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
	room := int(min(c.watch.usable()/bytesPerOperation+1, math.MaxInt32))
	options := formats.Options{Format: c.Format, Size: size, Readings: c.Readings, Room: room}
	c.file, err = formats.Read(c.watch.reader(r), c.Spec, options)
	return err
}

func (c *check) judge() error {
	h, result := c.file.History, c.result
	c.Spec, result.Notes = c.file.Spec, c.file.Notes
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
	if err := c.compareWithTimes(finding.Verdict.Outcome); err != nil {
		return err
	}
	result.Verdict, result.Coverage.Method = verdictOf(finding.Verdict), finding.Method
	result.Checked = []string{result.Property}
	switch result.Verdict {
	case reports.Violation:
		result.Property = finding.Verdict.Property
		result.Counterexample = counterexample(c.Spec, h, finding.Explanation)
		result.Notes = append(result.Notes, c.hints(finding)...)
	case reports.OK:
		result.Witness = c.witness()
		joinParts(result.Witness)
	default:
		result.Message = finding.Verdict.Reason
		if finding.Lead != "" {
			result.Notes = append(result.Notes, finding.Lead)
		}
	}
	if result.Verdict == reports.Inconclusive && c.watch.stop.Load() != running {
		result.Message = c.watch.reason() + " before a legal order was found or ruled out" + c.watch.remedy()
	}
	if c.Classes {
		c.classify()
	}
	return nil
}

// compareWithTimes refuses a file whose lines and times disagree, if the verdict depends on which are right.
func (c *check) compareWithTimes(byLines properties.Outcome) error {
	other := c.file.ByTimes
	if other == nil || byLines == properties.Undecided {
		return nil
	}
	byTimes := byLines
	if byLines == properties.Holds && other.Stricter || byLines == properties.Violated && other.Looser {
		verdict, err := c.newJudge(c.property()).Decide(other.History)
		if err != nil {
			return err
		}
		byTimes = verdict.Outcome
	}
	if byTimes != byLines {
		words := map[properties.Outcome]string{properties.Holds: "fine", properties.Violated: "violated", properties.Undecided: "undecided"}
		return &formats.Error{Line: other.Line, Cause: fmt.Sprintf("the time is before that of an earlier line. The history is %s "+
			"in the order of the lines, and %s in that of the times: add --order times if they come from one clock, or --order lines",
			words[byLines], words[byTimes])}
	}
	c.result.Notes = append(c.result.Notes, fmt.Sprintf("From line %d on, some times are out of the order of the lines. "+
		"The verdict is the same by either; --order chooses one.", other.Line))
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
