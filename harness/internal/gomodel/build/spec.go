package build

import (
	"errors"
	"go/types"
	"strings"
)

// SpecForm is how a package gives a specification.
type SpecForm int

// The forms.
const (
	SpecVariable  SpecForm = iota // var Spec
	Solution                      // func New(), which returns a pointer to a sequential solution
	SizedSolution                 // the same, with a capacity
)

// SpecFormOf returns how the package gives a specification, or an error if it does not.
func SpecFormOf(pkg *types.Package) (SpecForm, error) {
	v, hasSpec := pkg.Scope().Lookup("Spec").(*types.Var)
	if hasSpec && strings.HasSuffix(v.Type().String(), "interleave/spec.Spec") {
		return SpecVariable, nil
	}
	if f, ok := pkg.Scope().Lookup("New").(*types.Func); ok && !hasSpec && returnsPointer(f.Signature()) {
		switch params := f.Signature().Params(); {
		case params.Len() == 0:
			return Solution, nil
		case params.Len() == 1 && types.Identical(params.At(0).Type(), types.Typ[types.Int]):
			return SizedSolution, nil
		}
	}
	return 0, errors.New("its package has neither var Spec = spec.New(...), nor a func New() that returns a pointer to " +
		"a sequential solution: add one")
}

func returnsPointer(s *types.Signature) bool {
	if s.Results().Len() != 1 || s.TypeParams().Len() > 0 {
		return false
	}
	_, isPointer := types.Unalias(s.Results().At(0).Type()).(*types.Pointer)
	return isPointer
}
