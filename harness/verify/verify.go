// Package verify builds plain Go code with instrumentation, and checks it in a process of its own. It is what
// the commands `interleave verify` and `interleave test` do, and needs the go command. Tests do not import it:
// they use [github.com/interleave/interleave/harness.Object].
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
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

// Package checks the package in dir, whose function New returns the object, against a built-in specification.
// Progress, if not nil, is told now and then how many executions have run.
func Package(ctx context.Context, dir string, s *spec.Spec, search Search, progress func(executions int)) *reports.Result {
	return Against(ctx, dir, s, Selection{}, search, progress)
}

// Against is [Package] for a folder or an import path with @version, and for an object that the selection describes.
func Against(ctx context.Context, target string, s *spec.Spec, selection Selection, search Search, progress func(executions int)) *reports.Result {
	return run(ctx, target, s, selection, &driver.Request{Name: nameOf(target), Search: search}, progress)
}

// ReplayPackage repeats a violation that [Package], [Against] or [Types] found, with the code that is now in dir.
// If dir is "", it is with the package that the replay [Downloads].
func ReplayPackage(ctx context.Context, dir string, replay *reports.Replay) *reports.Result {
	settings := replay.Origin.Settings
	target := cmp.Or(dir, settings[packageSetting])
	if replay.Spec == invent.SpecName {
		return replayType(ctx, target, replay)
	}
	waived, _ := strconv.ParseBool(settings[waivedSetting])
	selection := Selection{New: settings[newSetting], Methods: strings.Fields(settings[methodsSetting])}
	request := &driver.Request{Name: replay.Name, Origin: replay.Origin, Search: Search{WaiveRaces: waived}, Replay: replay}
	request.Search.CheckLeaks, _ = strconv.ParseBool(settings[leaksSetting])
	return run(ctx, target, spec.Lookup(replay.Spec), selection, request, nil)
}

func run(ctx context.Context, target string, s *spec.Spec, selection Selection, request *driver.Request, progress func(int)) *reports.Result {
	result := &reports.Result{Verdict: reports.Error, Message: "the specification is not a built-in one: use harness.Object in a test"}
	if s != nil && spec.Lookup(s.Name()) == s {
		request.Spec = s.Name()
		result = buildAndRun(ctx, target, s, selection, request, progress)
	}
	result.Version, result.Name, result.Spec = reports.Version, request.Name, request.Spec
	return result
}

func buildAndRun(ctx context.Context, target string, s *spec.Spec, selection Selection, request *driver.Request, progress func(int)) *reports.Result {
	place, err := locate(ctx, target)
	if err == nil {
		request.Methods, err = selection.among(s)
	}
	if err != nil {
		return unbuilt(ctx, err)
	}
	p := &program{location: place}
	toBuild := build.Program{Dir: p.dir, Main: func(pkg *types.Package) (string, error) { return mainFor(pkg, s) }}
	if selection.Type+selection.New+p.path != "" {
		toBuild = p.discovering(selection, "driver.MainOf(%s[0])", p.hasOneRecipe)
	}
	toBuild.Instrument = !request.Search.Goroutines
	var notes []string
	path, err := build.Executable(ctx, toBuild)
	if failure, unhandled := errors.AsType[*build.InstrumentError](err); unhandled && !request.Search.Controlled && request.Replay == nil {
		notes = []string{"It ran on real goroutines, because " + failure.Error()}
		toBuild.Instrument, request.Search.Goroutines = false, true
		path, err = build.Executable(ctx, toBuild)
	}
	if err != nil {
		return unbuilt(ctx, err)
	}
	var typ, constructor string
	if p.types != nil {
		typ, constructor = p.types[0].Name, p.types[0].Recipes[0].String()
	}
	if request.Replay == nil {
		request.Origin = p.origin(constructor)
		if request.Search.WaiveRaces {
			request.Origin.Settings[waivedSetting] = "true"
		}
		if request.Search.CheckLeaks {
			request.Origin.Settings[leaksSetting] = "true"
		}
		if request.Methods != nil {
			request.Origin.Settings[methodsSetting] = strings.Join(request.Methods, " ")
		}
	}
	result := execute(ctx, path, p.dir, request, progress)
	result.Notes, result.Type, result.Constructor = append(notes, result.Notes...), typ, constructor
	return result
}

// among returns the operations of the specification that are selected, or nil for all.
func (s Selection) among(all *spec.Spec) (names []string, err error) {
	if len(s.Methods)+len(s.Skip) == 0 {
		return nil, nil
	}
	if err := all.Only(slices.Concat(s.Methods, s.Skip)...).Err(); err != nil {
		return nil, err
	}
	for _, op := range all.Operations() {
		if !slices.Contains(s.Skip, op.Name) && (len(s.Methods) == 0 || slices.Contains(s.Methods, op.Name)) {
			names = append(names, op.Name)
		}
	}
	if len(names) == 0 {
		return nil, errors.New("every method is skipped: leave some to check")
	}
	return names, nil
}

func (p *program) hasOneRecipe() error {
	var names []string
	for _, t := range p.types {
		names = append(names, t.Name)
	}
	switch {
	case len(names) > 1:
		return fmt.Errorf("package %s has the types %s: name one with --type", p.pkg.Name(), strings.Join(names, ", "))
	case len(p.types[0].Recipes) == 0:
		return errors.New(p.types[0].Advice)
	default:
		return nil
	}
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
	if s == spec.Barrier && !isType && signature != nil && signature.Params().Len() == 1 && signature.Results().Len() == 1 &&
		types.Identical(signature.Params().At(0).Type(), types.Typ[types.Int]) {
		return mainSource(pkg, "driver.MainSized(subject.New)"), nil
	}
	if s == spec.Barrier {
		return "", fmt.Errorf("package %s has `%s`, but that of a barrier must be `func New(n int) *YourType`, for n processes",
			pkg.Name(), types.ObjectString(object, types.RelativeTo(pkg)))
	}
	if isType || signature == nil || signature.TypeParams() != nil || signature.Results().Len() != 1 ||
		signature.Params().Len() > 1 || signature.Params().Len() == 1 && !signature.Variadic() {
		return "", fmt.Errorf("package %s has `%s`, but New must take no arguments or type parameters, and return just the "+
			"object: give the call with --new, or write a small package whose `func New()` calls this one", pkg.Name(), types.ObjectString(object, types.RelativeTo(pkg)))
	}
	if signature.Variadic() {
		return mainSource(pkg, "driver.Main(func() any { return subject.New() })"), nil
	}
	return mainSource(pkg, "driver.Main(subject.New)"), nil
}
