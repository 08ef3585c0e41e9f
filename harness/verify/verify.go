// Package verify builds plain Go code with instrumentation, and checks it in a process of its own. It is what
// the commands `interleave verify` and `interleave test` do, and needs the go command. Tests do not import it:
// they use [github.com/interleave/interleave/harness.Object].
package verify

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/driver"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// The kinds of origin of the replays that [Package] and [Tests] lead to.
const (
	PackageOrigin = "verify"
	TestOrigin    = "test"
)

// Search holds the settings of a search. Each field stands for the option of package harness that has its name.
type Search = driver.Search

const waivedSetting = "waive-races"

// Package checks the package in dir, whose function New returns the object, against a built-in specification.
// Progress, if not nil, is told now and then how many executions have run.
func Package(ctx context.Context, dir string, s *spec.Spec, search Search, progress func(executions int)) *reports.Result {
	origin := reports.Origin{Kind: PackageOrigin}
	if origin.Dir, _ = filepath.Abs(dir); search.WaiveRaces {
		origin.Settings = map[string]string{waivedSetting: "true"}
	}
	name := dir
	if base := filepath.Base(dir); base == "." || base == ".." {
		name = filepath.Base(origin.Dir)
	}
	return run(ctx, dir, s, &driver.Request{Name: name, Origin: origin, Search: search}, progress)
}

// ReplayPackage repeats a violation that [Package] found, with the code that is now in dir.
func ReplayPackage(ctx context.Context, dir string, replay *reports.Replay) *reports.Result {
	waived, _ := strconv.ParseBool(replay.Origin.Settings[waivedSetting])
	request := &driver.Request{Name: replay.Name, Origin: replay.Origin, Search: Search{WaiveRaces: waived}, Replay: replay}
	return run(ctx, dir, spec.Lookup(replay.Spec), request, nil)
}

func run(ctx context.Context, dir string, s *spec.Spec, request *driver.Request, progress func(int)) *reports.Result {
	result := &reports.Result{Verdict: reports.Error, Message: "the specification is not a built-in one: use harness.Object in a test"}
	if s != nil && spec.Lookup(s.Name()) == s {
		request.Spec = s.Name()
		result = buildAndRun(ctx, dir, s, request, progress)
	}
	result.Version, result.Name, result.Spec = reports.Version, request.Name, request.Spec
	return result
}

func buildAndRun(ctx context.Context, dir string, s *spec.Spec, request *driver.Request, progress func(int)) *reports.Result {
	program := build.Program{Dir: dir, Instrument: !request.Search.Goroutines, Main: func(pkg *types.Package) (string, error) {
		return mainFor(pkg, s)
	}}
	var notes []string
	path, err := build.Executable(ctx, program)
	failure, unhandled := errors.AsType[*build.InstrumentError](err)
	if unhandled && !request.Search.Controlled && request.Replay == nil {
		notes = []string{"It ran on real goroutines, because " + failure.Error()}
		program.Instrument, request.Search.Goroutines, unhandled = false, true, false
		path, err = build.Executable(ctx, program)
	}
	switch {
	case ctx.Err() != nil:
		return &reports.Result{Verdict: reports.Inconclusive, Message: "the build was interrupted"}
	case unhandled:
		return &reports.Result{Verdict: reports.Inconclusive, Message: err.Error()}
	case err != nil:
		return &reports.Result{Verdict: reports.Error, Message: err.Error()}
	}
	result := execute(ctx, path, dir, request, progress)
	result.Notes = append(notes, result.Notes...)
	return result
}

// mainFor returns the main package that checks pkg, or what is wrong with its New.
func mainFor(pkg *types.Package, s *spec.Spec) (string, error) {
	object := pkg.Scope().Lookup("New")
	if object == nil {
		var methods []string
		for _, op := range s.Operations() {
			methods = append(methods, bind.Signature(op))
		}
		return "", fmt.Errorf("package %s has no function New: add `func New() *YourType`, whose result has any of the methods %s",
			pkg.Name(), strings.Join(methods, "; "))
	}
	signature, _ := object.Type().Underlying().(*types.Signature)
	_, isType := object.(*types.TypeName)
	if isType || signature == nil || signature.TypeParams() != nil || signature.Results().Len() != 1 ||
		signature.Params().Len() > 1 || signature.Params().Len() == 1 && !signature.Variadic() {
		return "", fmt.Errorf("package %s has `%s`, but New must take no arguments or type parameters, and return just the "+
			"object: write a small package whose `func New()` calls this one", pkg.Name(), types.ObjectString(object, types.RelativeTo(pkg)))
	}
	constructor := "subject.New"
	if signature.Variadic() {
		constructor = "func() any { return subject.New() }"
	}
	return fmt.Sprintf("package main\n\nimport (\n\tsubject %q\n\t%q\n)\n\nfunc main() { driver.Main(%s) }\n",
		pkg.Path(), instrument.Module+"/"+instrument.Mapped+"/driver", constructor), nil
}
