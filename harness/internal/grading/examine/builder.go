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
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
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

// An order is what the builder is to build. With no Files it builds the instructor's specification alone.
type order struct {
	Files, OwnSpec map[string][]byte
	Rules          vet.Rules
}

// A receipt is what the builder reports.
type receipt struct {
	Mem    bool
	Review string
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
	err := os.Mkdir(dir, 0o700)
	for name, text := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), text, 0o600))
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
	program := build.Program{Dir: filepath.Join(dir, sourceDir), Standalone: true, Output: filepath.Join(dir, programFile), Main: specMain}
	files := o.OwnSpec
	if o.Files != nil {
		source, err := vet.Check(ctx, o.Files, o.Rules)
		if err != nil {
			return err
		}
		files, r.Mem, r.Review, program.Instrument = source.Files, source.Mem, source.Review, !source.Mem
		program.Main = func(pkg *types.Package) (string, error) { return submissionMain(pkg, source.Mem, o.OwnSpec != nil) }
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

var namesLine = regexp.MustCompile(`^[^/\\]+\.go:\d+`)

const mainTemplate = `package main

import (
	"github.com/interleave/interleave/harness/internal/grading/graded"
	submission "` + build.StandalonePath + `"
	%s
)

func main() { graded.Serve(%s, %s) }
`

func specMain(pkg *types.Package) (string, error) {
	if v, ok := pkg.Scope().Lookup("Spec").(*types.Var); !ok || !strings.HasSuffix(v.Type().String(), "interleave/spec.Spec") {
		return "", errors.New("its package has no variable Spec: add var Spec = spec.New(...)")
	}
	return fmt.Sprintf(mainTemplate, "", "nil", "submission.Spec"), nil
}

func submissionMain(pkg *types.Package, isMem, ownSpec bool) (string, error) {
	want, wrap := "func New(), which returns the object", "graded.Plain(%s)"
	if isMem {
		want, wrap = "func New(p *mem.Process), which returns the object of process p", "graded.Algorithm(%s)"
	}
	object := pkg.Scope().Lookup("New")
	if object == nil {
		return "", &vet.Fault{Kind: vet.Signature, Message: "there is no function New: write " + want}
	}
	signature, ok := object.Type().Underlying().(*types.Signature)
	if _, isType := object.(*types.TypeName); isType || !ok || !constructs(signature, isMem) {
		return "", &vet.Fault{Kind: vet.Signature, Message: fmt.Sprintf("New is a %s: write %s",
			types.TypeString(object.Type(), (*types.Package).Name), want)}
	}
	constructor := "submission.New"
	if n := signature.TypeParams().Len(); n > 0 {
		ints := slices.Repeat([]types.Type{types.Typ[types.Int]}, n)
		if _, err := types.Instantiate(nil, signature, ints, true); err != nil {
			return "", &vet.Fault{Kind: vet.Signature, Message: "New is generic, and does not take int: write " + want}
		}
		constructor += "[" + strings.Repeat("int,", n) + "]"
	}
	if signature.Variadic() {
		constructor = "func() any { return " + constructor + "() }"
	}
	if ownSpec {
		return fmt.Sprintf(mainTemplate, `own "`+build.CompanionPath+`"`, fmt.Sprintf(wrap, constructor), "own.Spec"), nil
	}
	return fmt.Sprintf(mainTemplate, "", fmt.Sprintf(wrap, constructor), "nil"), nil
}

func constructs(s *types.Signature, isMem bool) bool {
	switch params := s.Params(); {
	case s.Results().Len() != 1:
		return false
	case isMem:
		return params.Len() == 1 && types.Unalias(params.At(0).Type()).String() == "*"+vet.MemPath+".Process"
	default:
		return params.Len() == 0 || params.Len() == 1 && s.Variadic()
	}
}
