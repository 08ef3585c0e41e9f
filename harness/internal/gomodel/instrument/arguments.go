package instrument

import (
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strings"
)

// uses says what standard functions do with the memory that they are given. Each argument has a word:
//
//	r, w         reads or writes all of a slice; with a number, that many elements
//	Read, Write  calls that method
//	print        formats it, and all that follow
//	-            nothing that is unseen
//
// Only those are listed whose extent is certain, since a guess would blame code that is right.
var uses = expand(map[string]string{
	"sort. Float64s Ints Slice SliceStable Strings":    "w",
	"sort. Find IsSorted Reverse Search SliceIsSorted": "-",
	"sort. Sort Stable": "sorted",
	"bytes. Clone Count Fields Map Repeat Runes Split ToLower ToUpper": "r",
	"bytes. NewBuffer NewReader":                                       "-",
	"strings. Join":                                                    "r",
	"bytes.Buffer. Write":                                              "r",
	"strings.Builder. Write":                                           "r",
	"bufio.Writer. Write":                                              "r",
	"hash/maphash.Hash. Write":                                         "r",
	"hash/maphash. Bytes":                                              "- r",
	"hash/crc32. Checksum ChecksumIEEE":                                "r",
	"hash/adler32. Checksum":                                           "r",
	"crypto/md5. Sum":                                                  "r",
	"crypto/sha1. Sum":                                                 "r",
	"crypto/sha256. Sum256":                                            "r",
	"crypto/rand. Read":                                                "w",
	"math/rand. Read":                                                  "w",
	"encoding/hex. EncodeToString":                                     "r",
	"encoding/base64.Encoding. EncodeToString":                         "r",
	"encoding/binary.littleEndian. Uint16":                             "r2",
	"encoding/binary.littleEndian. Uint32":                             "r4",
	"encoding/binary.littleEndian. Uint64":                             "r8",
	"encoding/binary.littleEndian. PutUint16":                          "w2",
	"encoding/binary.littleEndian. PutUint32":                          "w4",
	"encoding/binary.littleEndian. PutUint64":                          "w8",
	"encoding/json. Marshal MarshalIndent":                             "print",
	"io. WriteString":                                                  "Write",
	"io. Copy CopyN":                                                   "Write Read",
	"io. ReadAll":                                                      "Read",
	"fmt. Fprint Fprintf Fprintln":                                     "Write print",
	"fmt. Errorf Print Printf Println Sprint Sprintf Sprintln":         "print",
	"testing.common. Error Errorf Fatal Fatalf Log Logf":               "print",
	"testing.TB. Error Errorf Fatal Fatalf Log Logf":                   "print",
	"log. Print Printf Println":                                        "print",
	"log.Logger. Print Printf Println":                                 "print",
})

func expand(groups map[string]string) map[string][]string {
	all := map[string][]string{}
	for group, words := range groups {
		names := strings.Fields(group)
		for _, name := range names[1:] {
			all[names[0]+name] = strings.Fields(words)
		}
	}
	return all
}

// argumentUses returns the function's words in [uses], or nil.
func argumentUses(f *types.Func) []string {
	if f.Pkg() == nil {
		return nil
	}
	return uses[f.Pkg().Path()+"."+strings.Replace(memberName(f), "bigEndian", "littleEndian", 1)]
}

func useOf(words []string, i int) string {
	switch last := len(words) - 1; {
	case i <= last:
		return words[i]
	case last >= 0 && words[last] == "print":
		return "print"
	default:
		return "-"
	}
}

// standardArgument returns an argument, with the accesses that the function is known to make through it.
func (r *rewriter) standardArgument(f *types.Func, call *ast.CallExpr, i int) string {
	arg, use := call.Args[i], useOf(argumentUses(f), i)
	core, site := r.core(arg), r.laterSite(arg, "[...]")
	prints := use == "print" && r.printsElements(call, arg)
	switch {
	case r.Info.Types[arg].IsNil() || isMethodExpression(r.Info, call.Fun):
	case use == "Read" || use == "Write":
		return r.hooked(arg, "CalledBack", `"`+use+`"`, r.laterSite(arg))
	case prints && is[*types.Map](core):
		return r.hooked(arg, "ReadingMap", site)
	case !is[*types.Slice](core):
	case use == "r" || prints:
		return r.hooked(arg, "ReadingAll", site)
	case use == "w" && f.Pkg().Path() == "sort":
		return r.hooked(arg, "WritingAll", r.site(arg, "[...]"))
	case use == "w" || use == "sorted" && !r.isOurs(r.Info.TypeOf(arg)):
		return r.hooked(arg, "WritingAll", site)
	case use[0] == 'r':
		return r.hooked(arg, "ReadingFirst", use[1:], site)
	case use[0] == 'w':
		return r.hooked(arg, "WritingFirst", use[1:], site)
	}
	return r.value(arg)
}

func isMethodExpression(info *types.Info, e ast.Expr) bool {
	selector, _ := ast.Unparen(e).(*ast.SelectorExpr)
	return info.Selections[selector] != nil && info.Selections[selector].Kind() == types.MethodExpr
}

// printsElements reports whether formatting a slice or a map is sure to read all of it.
func (r *rewriter) printsElements(call *ast.CallExpr, arg ast.Expr) bool {
	return types.NewMethodSet(r.Info.TypeOf(arg)).Len() == 0 && !slices.ContainsFunc(call.Args, func(e ast.Expr) bool {
		format := r.Info.Types[e].Value
		return format != nil && format.Kind() == constant.String &&
			(strings.Contains(constant.StringVal(format), "%T") || strings.Contains(constant.StringVal(format), "%p"))
	})
}

// isOurs reports whether a type is declared in instrumented code.
func (p *Package) isOurs(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && p.UnderTest[named.Obj().Pkg()]
}

// selfContained lists the standard packages that are modelled, or that share no memory unsafely with their callers.
const selfContained = "context errors iter log log/slog math math/bits math/rand net os regexp runtime runtime/debug " +
	"sync sync/atomic syscall testing time unicode unique"

// noteUnseenCall names a function that is given memory, and whose accesses to it are not announced.
func (r *rewriter) noteUnseenCall(f *types.Func, call *ast.CallExpr) {
	path, member := f.Pkg().Path(), f.Pkg().Name()+"."+strings.TrimPrefix(memberName(f), "common.")
	switch {
	case r.inAssembly(f) && !slices.ContainsFunc(call.Args, r.isPointer):
		r.unseen(f.Name() + ", which is in assembly")
	case path == "runtime" && listed("GC NumGoroutine ReadMemStats Stack", f.Name()):
		r.unseen(member + ", which tells of the real runtime")
	case r.keepsWriter(f, call):
		r.unseen("the writer given to " + member)
	case listed(lenders, path+"."+memberName(f)):
		r.unseen("the slice from " + member)
	case r.UnderTest[f.Pkg()], listed(selfContained, path) && argumentUses(f) == nil:
	case slices.Contains(Copied, path), isReplaced(f), strings.HasPrefix(path, Module):
	case path == "reflect":
		if listed("DeepEqual ValueOf", f.Name()) && slices.ContainsFunc(call.Args, r.mayLeadToMemory) {
			r.unseen("package reflect")
		}
	case r.keepsUnseenState(f, call) || r.passesUnseenMemory(f, call):
		r.unseen(member)
	}
}

// lenders lists the methods that return a part of their receiver's memory, which it later changes unannounced.
const lenders = "bytes.Buffer.Bytes bytes.Buffer.Next bytes.Buffer.Peek bufio.Reader.Peek bufio.Reader.ReadLine bufio.Reader.ReadSlice"

// keepers lists the functions that hold on to a writer, and call it unannounced.
const keepers = "bufio.NewWriter bufio.NewWriterSize io.MultiWriter log.New log.SetOutput log.Logger.SetOutput " +
	"log/slog.NewJSONHandler log/slog.NewTextHandler"

// keepsWriter reports whether the call hands over for later use a writer that may be a standard one, such as a buffer.
func (r *rewriter) keepsWriter(f *types.Func, call *ast.CallExpr) bool {
	return listed(keepers, f.Pkg().Path()+"."+memberName(f)) && slices.ContainsFunc(call.Args, func(arg ast.Expr) bool {
		t := r.Info.TypeOf(arg)
		if pointer, isPointer := r.core(arg).(*types.Pointer); isPointer {
			t = pointer.Elem()
		}
		write, _, _ := types.LookupFieldOrMethod(t, true, nil, "Write")
		return write != nil && !r.isOurs(t) && !isStandardStream(r.Info, arg) && types.ExprString(arg) != "io.Discard"
	})
}

// keepsUnseenState reports whether the call is of a method that may change a standard object.
func (r *rewriter) keepsUnseenState(f *types.Func, call *ast.CallExpr) bool {
	selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	if !ok || f.Signature().Recv() == nil || hookOfMethod(f) != "" || argumentUses(f) != nil || strings.HasPrefix(receiverOf(f), "Pipe") {
		return false
	}
	named, _ := types.Unalias(r.Info.TypeOf(selector.X)).(*types.Named)
	isHash := named != nil && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "hash"
	return isHash || hasPointerReceiver(f) || is[*types.Map](r.core(selector.X))
}

func (r *rewriter) passesUnseenMemory(f *types.Func, call *ast.CallExpr) bool {
	words := argumentUses(f)
	for i, arg := range call.Args {
		core := r.core(arg)
		if use := useOf(words, i); (words == nil || use == "print" && !is[*types.Slice](core) && !is[*types.Map](core)) && r.isMemory(arg) {
			return !strings.HasPrefix(receiverOf(f), "Pipe")
		}
	}
	return false
}

// isMemory reports whether an argument is, or may hold, a slice, a map or a pointer that the code has had before the call.
func (r *rewriter) isMemory(arg ast.Expr) bool {
	switch core := r.core(arg).(type) {
	case *types.Slice, *types.Map:
		_, isFresh := ast.Unparen(arg).(*ast.CompositeLit)
		return !isFresh
	case *types.Pointer:
		return !is[*types.Named](types.Unalias(core.Elem())) || r.isOurs(core.Elem())
	case *types.Interface:
		return core.Empty()
	default:
		return false
	}
}

func (r *rewriter) mayLeadToMemory(arg ast.Expr) bool { return !is[*types.Basic](r.core(arg)) }
