package instrument

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// noBlock is the block outside all functions.
const noBlock = -1

// body returns the text of a function's, a branch's or a loop's body, with something more at its start.
func (r *rewriter) body(b *ast.BlockStmt, prologue string) string {
	inner := r.branch(b.Lbrace+1, b.Rbrace, b.List)
	if strings.Contains(inner, "defer") && !strings.Contains(strings.ToLower(inner), "output:") {
		inner += r.at(b.Rbrace) // where deferred calls run; an example's output must stay its last comment
	}
	return "{" + prologue + inner + "}"
}

// branch returns statements that may not run when those around them do.
func (r *rewriter) branch(from, to token.Pos, list []ast.Stmt) string {
	outer := r.block
	defer func() { r.block = outer }()
	if len(list) == 0 {
		return r.between(from, to)
	}
	return r.probe(list[0].Pos()) + r.statements(from, to, list)
}

// statements returns a list of them, with a probe after each that may not lead to the next.
func (r *rewriter) statements(from, to token.Pos, list []ast.Stmt) string {
	mayLeave := false
	return r.splice(from, to, nodes(list), func(n ast.Node) (text string) {
		switch n.(type) {
		case *ast.LabeledStmt, *ast.EmptyStmt: // a goto would jump over the probe
		default:
			if mayLeave {
				text = r.probe(n.Pos())
			}
		}
		mayLeave = hasJump(n)
		r.code.Blocks[r.block].Statements++
		return text + r.statement(n.(ast.Stmt))
	})
}

func hasJump(root ast.Node) (found bool) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.ReturnStmt, *ast.BranchStmt:
			found = true
		case ast.Expr:
			return false
		}
		return !found
	})
	return found
}

// probe begins a block.
func (r *rewriter) probe(pos token.Pos) string {
	block := codemap.Block{Line: r.line(pos), Parent: r.block}
	if r.block == noBlock {
		block.Function = r.current.name
	}
	r.block, r.code.Blocks = len(r.code.Blocks), append(r.code.Blocks, block)
	return r.call("Reach", "&"+r.variable, strconv.Itoa(r.block)) + ";"
}

// unseen notes, for the report, that the current block may access memory in a way that is not announced.
func (r *rewriter) unseen(what string) {
	if r.block != noBlock && !slices.Contains(r.code.Blocks[r.block].Unseen, what) {
		r.code.Blocks[r.block].Unseen = append(r.code.Blocks[r.block].Unseen, what)
	}
}

// noteSizes adds those of a statement or a declaration to the current block, or else to the file.
func (r *rewriter) noteSizes(root ast.Node) {
	sizes := &r.code.Sizes
	if r.block != noBlock {
		sizes = &r.code.Blocks[r.block].Sizes
	}
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		e, isExpr := n.(ast.Expr)
		if _, isStmt := n.(ast.Stmt); !isExpr || len(stack) == 0 {
			return n == root || !isStmt
		}
		if size := r.sizeIn(e, stack[len(stack)-1]); size >= codemap.SmallestSize && size <= codemap.LargestSize && !slices.Contains(*sizes, size) {
			*sizes = append(*sizes, size)
		}
		return r.Info.Types[e].Value == nil
	})
}

// sizeIn returns the size that a constant or a small integer type stands for, or 0.
func (r *rewriter) sizeIn(e ast.Expr, parent ast.Node) int {
	tv := r.Info.Types[e]
	basic, isBasic := tv.Type.(*types.Basic)
	_, isElement := parent.(*ast.ArrayType)
	switch {
	case !isBasic:
		return 0
	case tv.IsType() && basic.Kind() == types.Uint8 && (!isElement || basic.Name() != "byte"):
		return 1 << 8
	case tv.IsType() && basic.Kind() == types.Int8:
		return 1 << 7
	case tv.Value == nil || tv.Value.Kind() != constant.Int || basic.Name() == "rune" || basic.Name() == "byte":
		return 0
	}
	n, _ := constant.Int64Val(tv.Value)
	n = max(0, min(n, codemap.LargestSize+1))
	switch operation, _ := parent.(*ast.BinaryExpr); {
	case operation == nil || operation.Op == token.REM || isComparison(operation.Op):
		return int(n)
	case operation.Op == token.AND:
		return int(n + 1)
	default:
		return 0
	}
}
