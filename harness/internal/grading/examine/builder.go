package examine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
	"github.com/interleave/interleave/harness/internal/grading/rewrite"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/harness/internal/grading/vet"
)

// builder is the name under which this executable vets and builds one submission. That has a process of
// its own, since a short text can keep a type checker busy for ever.
const builder = "interleave-builder"

// buildLimits leave room for compiling the standard library and the harness on a machine that never has.
var buildLimits = sandbox.Limits{CPU: 90 * time.Second, Wall: 30 * time.Minute, Memory: 1 << 30, Output: 16 << 20}

// The files and folders in which a submission is built.
const (
	orderFile   = "order.json"
	sourceDir   = "source"
	ownSpecDir  = "spec"
	programFile = "submission.exe"
)

// An order is what the builder is to build. With no Packages it builds the instructor's specification alone.
type order struct {
	Packages []vet.Package
	OwnSpec  map[string][]byte
	Rules    vet.Rules
	// Size says what an int that New takes stands for, or is "" if it may take none.
	Size string
	// SizeNeeded is set if plain Go cannot do without it.
	SizeNeeded bool
}

// A receipt is what the builder reports.
type receipt struct {
	Mem    bool
	Review string
	// Survey is that of an algorithm.
	Survey rewrite.Survey
	// Fault is the student's, and Error ours.
	Fault *vet.Fault
	Error string
}

func init() {
	if len(os.Args) != 2 || os.Args[0] != builder {
		return
	}
	var r receipt
	if err := r.build(context.Background(), os.Args[1]); err != nil && !errors.As(err, &r.Fault) {
		r.Error = err.Error()
	}
	if err := json.NewEncoder(os.Stdin).Encode(r); err != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

// place has the order built in dir, by another process.
func (o *order) place(ctx context.Context, dir string) (*receipt, error) {
	self, err := os.Executable()
	if err == nil {
		err = writeJSON(filepath.Join(dir, orderFile), o)
	}
	if err != nil {
		return nil, err
	}
	// The tools are short-lived, and spend much of their time collecting garbage unless told not to.
	env := append(os.Environ(), "GOGC=400", "GOMEMLIMIT=400MiB", "GOTMPDIR="+dir)
	exit, err := sandbox.Run(ctx, sandbox.Command{Path: self, Args: []string{builder, dir}, Env: env, Limits: buildLimits})
	if err != nil {
		return nil, err
	}
	r := &receipt{}
	switch {
	case exit.Cause != sandbox.Exited:
		return nil, fmt.Errorf("the build was stopped: it may take %v of processor time and %d MiB", buildLimits.CPU, buildLimits.Memory>>20)
	case json.Unmarshal(exit.Report, r) != nil:
		return nil, fmt.Errorf("the builder crashed: %s", exit.Head)
	case r.Error != "":
		return nil, errors.New(r.Error)
	}
	return r, os.Remove(filepath.Join(dir, orderFile))
}

func writeJSON(path string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}

func writeFiles(dir string, files map[string][]byte) error {
	var err error
	for name, text := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, text, 0o600))
	}
	return err
}

func (r *receipt) build(ctx context.Context, dir string) error {
	var o order
	data, err := os.ReadFile(filepath.Join(dir, orderFile))
	if err == nil {
		err = json.Unmarshal(data, &o)
	}
	if err != nil {
		return err
	}
	program := build.Program{Dir: filepath.Join(dir, sourceDir), Standalone: true, Output: filepath.Join(dir, programFile), Main: o.specMain}
	files := o.OwnSpec
	if o.Packages != nil {
		source, err := vet.Check(ctx, o.Packages, o.Rules)
		if err != nil {
			return err
		}
		files, r.Mem, r.Review, program.Instrument = source.Files, source.Mem, source.Review, !source.Mem
		program.Main = func(pkg *types.Package) (string, error) { return o.submissionMain(pkg, source.Mem) }
		if source.Mem {
			program.Rewriter = &build.Rewriter{Needs: rewrite.Watch, Rewrite: func(packages []*instrument.Package) map[string][]byte {
				rewritten, survey := rewrite.Packages(packages)
				r.Survey = *survey
				return rewritten
			}}
		}
		if o.OwnSpec != nil {
			program.Companion = filepath.Join(dir, ownSpecDir)
			if err := writeFiles(program.Companion, o.OwnSpec); err != nil {
				return err
			}
			defer func() { _ = os.RemoveAll(program.Companion) }() // the submission can read its folder
		}
	}
	if err := writeFiles(program.Dir, files); err != nil {
		return err
	}
	_, err = build.Executable(ctx, program)
	// A message that names no line, such as that of a full disk or a compiler that was killed, is not the student's.
	if compile, ok := errors.AsType[*build.CompileError](err); ok && slices.ContainsFunc(compile.Messages, namesLine.MatchString) {
		return vet.CompileFault(compile.Messages)
	}
	return err
}

var namesLine = regexp.MustCompile(`^([\w-]+[/\\])?[^/\\]+\.go:\d+`)
