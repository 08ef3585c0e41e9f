// Package recorded judges histories that were recorded elsewhere: a file goes in, and a result comes out.
package recorded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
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
	// Readings, if set, settle what a file leaves open.
	Readings *formats.Readings
	// Classes asks for every property that the history has, besides the verdict on Property.
	Classes bool
	// Timeout and Memory, in bytes that the whole process holds, limit the work on one history. Past either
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
	if o.Readings != nil {
		if err := o.Readings.Validate(); err != nil {
			return err
		}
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
	return perform(ctx, name, o, func(c *check) error { return c.read(r) })
}

// perform loads a history and judges it, within the limits.
func perform(ctx context.Context, name string, o Options, load func(*check) error) *reports.Result {
	if err := o.Validate(); err != nil {
		return failed(newResult(name, o), err)
	}
	start := time.Now()
	c := &check{Options: o, result: newResult(name, o), watch: newWatch(o)}
	result := c.result
	if !c.watch.over(ctx, func() { c.run(load) }) {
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
