package instrument

import (
	"go/ast"
	"go/types"
)

func is[T types.Type](t types.Type) bool {
	_, ok := t.(T)
	return ok
}

// core returns the underlying type of the expression. For a type parameter that is the one which all its
// types share, or else nil.
func (p *Package) core(e ast.Expr) types.Type {
	t := p.Info.TypeOf(e)
	if t == nil {
		return nil
	}
	if !is[*types.TypeParam](types.Unalias(t)) {
		return t.Underlying()
	}
	return commonTerm(t)
}

func commonTerm(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			if common := commonTerm(embedded); common != nil {
				return common
			}
		}
		return nil
	case *types.Union:
		common := commonTerm(t.Term(0).Type())
		for term := range t.Terms() {
			other := commonTerm(term.Type())
			if common == nil || other == nil || !types.Identical(common, other) && (!is[*types.Chan](common) || !is[*types.Chan](other)) {
				return nil
			}
		}
		return common
	default:
		return t
	}
}

// mayBeSlice reports whether a type, or any that a type parameter allows, is a slice.
func mayBeSlice(t types.Type) (may bool) {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			may = may || mayBeSlice(embedded)
		}
	case *types.Union:
		for term := range t.Terms() {
			may = may || mayBeSlice(term.Type())
		}
	case *types.Slice:
		may = true
	}
	return may
}
