package instrument

import (
	"cmp"
	"go/ast"
	"go/types"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// function is the one whose body is being rewritten.
type function struct {
	name string
	body *ast.BlockStmt
	// results holds the named results, and pointers the variable that points to each that is shared.
	results  []*ast.Ident
	pointers map[*ast.Ident]string
}

func namedResults(t *ast.FuncType) (names []*ast.Ident) {
	if t.Results != nil {
		for _, field := range t.Results.List {
			names = append(names, field.Names...)
		}
	}
	return names
}

func (r *rewriter) funcDecl(f *ast.FuncDecl) string {
	var parts []ast.Node
	for _, list := range []*ast.FieldList{f.Recv, f.Type.TypeParams, f.Type.Params, f.Type.Results} {
		if list != nil {
			parts = append(parts, list)
		}
	}
	heading, name := r.splice(f.Pos(), f.Body.Pos(), parts, r.node), f.Name.Name
	if r.cgo {
		guard := r.call("Unmodelled", "0", strconv.Quote("calls package "+r.Types.Name()+", which uses cgo"))
		return heading + "{" + guard + ";" + strings.TrimPrefix(r.within(f.Body), "{")
	}
	if f.Recv != nil {
		name = r.noteMethod(f) + "." + name
	}
	prologue := ""
	if r.callsItself(f) {
		prologue = r.call("Recurse") + ";"
	}
	return heading + r.function(f.Type, f.Body, name, prologue)
}

// noteMethod adds a method to the map of the file, and returns the name of its type.
func (r *rewriter) noteMethod(f *ast.FuncDecl) string {
	object, receiver := r.Info.Defs[f.Name].(*types.Func), f.Recv.List[0]
	m := codemap.Method{Type: receiverOf(object), Name: f.Name.Name}
	// A receiver that is not named is not read. A method that recovers must be called as it is written.
	if len(receiver.Names) > 0 && !isBlank(receiver.Names[0]) && !hasPointerReceiver(object) && f.Body != nil && !r.recovers(f.Body) {
		m.Copies, m.Line = true, r.line(f.Pos())
		m.Site = r.siteAt(receiver.Pos(), codemap.LaterSite, "all of "+receiver.Names[0].Name+" ("+m.Name+" takes it by value)")
	}
	r.code.Methods = append(r.code.Methods, m)
	return m.Type
}

// function returns the body of a function. A literal has no name.
func (r *rewriter) function(t *ast.FuncType, body *ast.BlockStmt, name, prologue string) string {
	outer, outerBlock := r.current, r.block
	defer func() { r.current, r.block = outer, outerBlock }()
	r.current = function{name: cmp.Or(name, outer.name), body: body, results: namedResults(t), pointers: map[*ast.Ident]string{}}
	for _, result := range r.current.results {
		if r.shared(result) { // it is read when the deferred calls have run
			p := r.temporary()
			r.current.pointers[result] = p
			prologue += p + " := &" + result.Name + "; defer " + r.call("Reading", p, r.laterSite(result)) + ";"
		}
	}
	if name != "" {
		r.block = noBlock
	}
	return r.body(body, prologue)
}

// returnStatement returns a return, which writes the named results but for those that it returns as they are.
func (r *rewriter) returnStatement(s *ast.ReturnStmt) string {
	var announcements string
	var others []ast.Expr
	for i, result := range r.current.results {
		if len(s.Results) == 0 {
			break
		}
		e := s.Results[min(i, len(s.Results)-1)]
		if id, ok := ast.Unparen(e).(*ast.Ident); ok && r.Info.Uses[id] == r.Info.Defs[result] {
			continue
		}
		others = append(others, e)
		if p := r.current.pointers[result]; p != "" {
			announcements += r.call("Writing", p, strconv.Quote(r.siteAt(s.Pos(), codemap.LaterSite, result.Name))) + "; "
		}
	}
	if announcements == "" {
		return r.within(s)
	}
	b := &bindings{}
	r.hoistAll(b, others...)
	return "{ " + b.flush() + r.at(s.Pos()) + announcements + r.among(func() string { return r.within(s) }) + " }"
}
