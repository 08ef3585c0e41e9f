package verify

import (
	"cmp"
	"context"
	"os/exec"
	"runtime"
	"slices"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/discover"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/driver"
	"github.com/interleave/interleave/harness/internal/gomodel/survey"
	"github.com/interleave/interleave/reports"
)

// Findings is what [Types] has found.
type Findings struct {
	// Results has, for each type, a result for each finding, the gravest first, or one if it has none.
	Results []*reports.Result

	program *program
	// recipes holds that of each violation.
	recipes map[*reports.Result]discover.Recipe
}

// Types checks the types of a package with no adapter and no specification: each is held to what it does when its
// calls are made one at a time. The target is a folder, or an import path with @version. Progress, if not nil, is
// told now and then how many executions of a type have run.
func Types(ctx context.Context, target string, selection Selection, search Search, progress func(typ string, executions int)) *Findings {
	f := &Findings{recipes: map[*reports.Result]discover.Recipe{}}
	err := driver.CheckWithoutSpec(search)
	var workers *crew.Crew
	if err == nil {
		f.program, workers, err = hire(ctx, target, selection, cmp.Or(search.Workers, runtime.GOMAXPROCS(0)))
	}
	if err != nil {
		f.Results = []*reports.Result{unbuilt(ctx, err)}
		f.Results[0].Name = nameOf(target)
		return f
	}
	defer workers.Close()
	index := 0
	for _, t := range f.program.types {
		found := &survey.Target{Name: f.program.pkg.Name() + "." + t.Name, Type: t.Name, Advice: t.Advice}
		for _, recipe := range t.Recipes {
			found.Recipes = append(found.Recipes, survey.Recipe{Index: index, Expr: recipe.String(), Origin: f.program.origin(recipe.String())})
			index++
		}
		f.add(t, surveyOne(ctx, workers, found, selection, search, len(f.program.types) > 1, progress))
	}
	if len(f.Results) == 0 {
		f.Results = []*reports.Result{{Version: reports.Version, Name: nameOf(target), Verdict: reports.Error,
			Message: "no type has any of the methods that are asked for: check their spelling, or name a type with --type"}}
	}
	return f
}

func (f *Findings) add(t discover.Type, results []*reports.Result) {
	for _, result := range results {
		at := slices.IndexFunc(t.Recipes, func(r discover.Recipe) bool { return r.String() == result.Constructor })
		f.Results = append(f.Results, result)
		if result.Counterexample != nil && at >= 0 {
			f.recipes[result] = t.Recipes[at]
		}
	}
}

func surveyOne(
	ctx context.Context, workers *crew.Crew, target *survey.Target, selection Selection, search Search, oneOfMany bool,
	progress func(string, int),
) []*reports.Result {
	if search.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, search.TimeLimit)
		defer cancel()
	}
	given := func(n *int) int { return *cmp.Or(n, new(0)) }
	target.OneOfMany = oneOfMany
	return survey.Run(ctx, workers, target, survey.Settings{
		Seed: search.Seed, Executions: given(search.Executions), Processes: given(search.Processes), Calls: given(search.Calls),
		Fill: search.Fill, WaiveRaces: search.WaiveRaces, Methods: selection.Methods, Skip: selection.Skip,
	}, func(executions int) {
		if progress != nil {
			progress(target.Name, executions)
		}
	})
}

// hire builds the program whose processes survey the target's types.
func hire(ctx context.Context, target string, selection Selection, size int) (*program, *crew.Crew, error) {
	place, err := locate(ctx, target)
	if err != nil {
		return nil, nil, err
	}
	p := &program{location: place}
	path, err := build.Executable(ctx, p.discovering(selection, "driver.Serve(%s)", nil))
	if err != nil {
		return nil, nil, err
	}
	return p, crew.New(size, func() *exec.Cmd {
		cmd := exec.Command(path) // the crew ends it
		cmd.Dir = p.dir
		return cmd
	}), nil
}

// replayType repeats a finding of [Types].
func replayType(ctx context.Context, target string, replay *reports.Replay) *reports.Result {
	selection := Selection{New: replay.Origin.Settings[newSetting], Methods: survey.MethodsOf(replay)}
	_, workers, err := hire(ctx, target, selection, 1)
	if err != nil {
		result := unbuilt(ctx, err)
		result.Name = replay.Name
		return result
	}
	defer workers.Close()
	return survey.Replay(ctx, workers, replay)
}
