package world

import (
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"time"
	"unsafe"
)

// Show returns a value as traces show it. An address gets a number of its own, such as #1, which is the same in
// every process. No method of the code under test is called.
func (g *G) Show(value any) string {
	switch value := value.(type) {
	case time.Duration:
		return value.String()
	case time.Time:
		return value.UTC().Format("15:04:05.999999999")
	}
	v := reflect.ValueOf(value)
	g.Undo(func() { runtime.KeepAlive(value) }) // or else another may get its address, and so its number
	if v.Kind() == reflect.Func && !v.IsNil() {
		// Closures share their code, which is all that reflect tells.
		return g.label(uint64((*[2]uintptr)(unsafe.Pointer(&value))[1]))
	}
	return g.show(v, 0)
}

func (g *G) show(v reflect.Value, depth int) string {
	const longestString = 24
	switch kind := v.Kind(); {
	case !v.IsValid():
		return "nil"
	case v.CanInt() && isAddress(uint64(v.Int())):
		return g.label(uint64(v.Int()))
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint() && isAddress(v.Uint()):
		return g.label(v.Uint())
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return fmt.Sprint(v.Float())
	case v.CanComplex():
		return fmt.Sprint(v.Complex())
	case kind == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case kind == reflect.String && v.Len() > longestString:
		return fmt.Sprintf("%.*q...", longestString, v.String())
	case kind == reflect.String:
		return strconv.Quote(v.String())
	case kind == reflect.Slice:
		return fmt.Sprintf("[len %d]", v.Len())
	case kind == reflect.Interface:
		return g.show(v.Elem(), depth)
	case kind == reflect.Struct:
		return g.showParts(v.NumField(), v.Field, depth)
	case kind == reflect.Array:
		return g.showParts(v.Len(), v.Index, depth)
	case v.IsNil():
		return "nil"
	case kind == reflect.Func:
		return "func"
	case isStandardError(v.Type()):
		return "error(" + g.show(v.Elem().Field(0), depth) + ")"
	default:
		return g.label(uint64(v.Pointer()))
	}
}

func (g *G) showParts(n int, part func(int) reflect.Value, depth int) string {
	const mostParts, deepest = 4, 1
	if n > mostParts || n > 0 && depth > deepest {
		return "{...}"
	}
	texts := make([]string, n)
	for i := range texts {
		texts[i] = g.show(part(i), depth+1)
	}
	return "{" + strings.Join(texts, ", ") + "}"
}

// isStandardError reports whether the type is that of errors.New or fmt.Errorf, whose first field is the text.
func isStandardError(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer && t.Implements(reflect.TypeFor[error]()) &&
		(t.Elem().PkgPath() == "errors" || t.Elem().PkgPath() == "fmt") &&
		t.Elem().Kind() == reflect.Struct && t.Elem().NumField() > 0 && t.Elem().Field(0).Type.Kind() == reflect.String
}

var onHeap = reflect.New(reflect.TypeFor[int]())

// isAddress reports whether a number lies so near to the heap that it must have been made of a pointer.
func isAddress(n uint64) bool {
	const reach = 1 << 33
	heap := uint64(onHeap.Pointer())
	return heap > 2*reach && n > heap-reach && n < heap+reach
}

func (g *G) label(value uint64) string {
	labels := g.world.labels
	if labels[value] == 0 {
		labels[value] = len(labels) + 1
	}
	return "#" + strconv.Itoa(labels[value])
}
