package build

import (
	"errors"
	"go/types"
	"strings"
)

// SpecOf returns an expression for the specification that a package holds, which goes by the given name.
func SpecOf(pkg *types.Package, name string) (string, error) {
	if v, ok := pkg.Scope().Lookup("Spec").(*types.Var); ok && strings.HasSuffix(v.Type().String(), "interleave/spec.Spec") {
		return name + ".Spec", nil
	}
	return "", errors.New("its package has no variable Spec: add var Spec = spec.New(...), or spec.FromPorcupine(...)")
}
