package verify

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/discover"
	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
	"github.com/interleave/interleave/reports"
)

// Selection says what to check in a package. The zero value is every type that can be made, with all its methods.
type Selection struct {
	// Type names one type. New is a Go expression that makes the object, perhaps with an error, in which the
	// package goes by its own name.
	Type, New string
	// Methods, if set, names the only methods to call, and Skip those not to.
	Methods, Skip []string
}

// The settings of the origin of a replay.
const (
	waivedSetting  = "waive-races"
	leaksSetting   = "check-leaks"
	packageSetting = "package"
	newSetting     = "new"
	methodsSetting = "methods"
)

// location is where a package is.
type location struct {
	// dir is the package's folder, or that of a module which requires it.
	dir string
	// path and version are set for a package that was downloaded.
	path, version string
}

// locate finds a folder, or downloads an import path at a version.
func locate(ctx context.Context, target string) (*location, error) {
	path, query, versioned := strings.Cut(target, "@")
	first, _, nested := strings.Cut(path, "/")
	switch _, err := os.Stat(target); {
	case err == nil || filepath.IsAbs(target) || strings.HasPrefix(target, "."):
	case versioned:
		dir, version, err := build.Fetch(ctx, path, query)
		return &location{dir, path, version}, err
	case nested && strings.Contains(first, "."):
		return nil, fmt.Errorf("there is no folder %s: if it is an import path, add a version, as in %[1]s@latest", target)
	}
	return &location{dir: target}, nil
}

// origin returns that of the replays of an object that the expression makes, or that New does if it is "".
func (l *location) origin(expr string) reports.Origin {
	origin := reports.Origin{Kind: PackageOrigin, Settings: map[string]string{}}
	if expr != "" {
		origin.Settings[newSetting] = expr
	}
	if l.path != "" {
		origin.Settings[packageSetting] = l.path + "@" + l.version
	} else {
		origin.Dir, _ = filepath.Abs(l.dir)
	}
	return origin
}

// Downloads reports whether the replay is of a package that is named by its import path, and so needs no folder.
func Downloads(replay *reports.Replay) bool { return replay.Origin.Settings[packageSetting] != "" }

// program is one whose objects are made by recipes.
type program struct {
	*location
	pkg   *types.Package
	types []discover.Type
}

// discovering returns the build of a program with the recipes of all the types that are found. Its main function is
// the given statement, in which %s stands for the recipes.
func (p *program) discovering(selection Selection, statement string, accept func() error) build.Program {
	return build.Program{
		Dir: p.dir, Package: p.path, Instrument: true,
		Main: func(pkg *types.Package) (string, error) {
			var err error
			p.pkg = pkg
			p.types, err = discover.Find(pkg, discover.Request{
				Type: selection.Type, New: selection.New, Methods: selection.Methods, Unexported: p.path == "",
			})
			if err == nil && accept != nil {
				err = accept()
			}
			return mainSource(pkg, fmt.Sprintf(statement, "subject."+discover.Variable)), err
		},
		Addition: func(name string) string {
			var recipes []discover.Recipe
			for _, t := range p.types {
				recipes = append(recipes, t.Recipes...)
			}
			return discover.Source(name, recipes)
		},
	}
}

func mainSource(pkg *types.Package, statement string) string {
	return fmt.Sprintf("package main\n\nimport (\n\tsubject %q\n\t%q\n)\n\nfunc main() { %s }\n",
		pkg.Path(), instrument.Module+"/"+instrument.Mapped+"/driver", statement)
}

// unbuilt returns the result of a check whose program could not be built.
func unbuilt(ctx context.Context, err error) *reports.Result {
	result := &reports.Result{Version: reports.Version, Verdict: reports.Error, Message: err.Error()}
	if _, unhandled := errors.AsType[*build.InstrumentError](err); unhandled {
		result.Verdict = reports.Inconclusive
	}
	if ctx.Err() != nil {
		result.Verdict, result.Message = reports.Inconclusive, "the build was interrupted"
	}
	return result
}

// nameOf returns what reports call a target.
func nameOf(target string) string {
	if base := filepath.Base(target); base == "." || base == ".." {
		dir, _ := filepath.Abs(target)
		return filepath.Base(dir)
	}
	return target
}
