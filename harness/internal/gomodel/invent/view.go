package invent

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// viewer turns values into text that is equal where a caller would call them equal. It leaves out what differs
// between executions that are as good as each other: addresses, times, and the private parts of other objects.
type viewer struct {
	scene *Scene
	// method, if set, is the one whose results these are.
	method *Method
	// exact shows times too, as for arguments.
	exact bool
}

func (w *viewer) tuple(values []reflect.Value) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = w.text(v, 0)
	}
	return "(" + strings.Join(texts, ", ") + ")"
}

func (w *viewer) text(v reflect.Value, depth int) string {
	const deepest = 5
	switch kind := v.Kind(); {
	case !v.IsValid(), isNillable(kind) && v.IsNil():
		return "nil"
	case v.Type() == durationType || v.Type() == timeType:
		return w.timeText(v)
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', 9, 64) // the last digits depend on the order of a sum
	case v.CanComplex():
		return fmt.Sprint(v.Complex())
	case kind == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case kind == reflect.String:
		return strconv.Quote(v.String())
	case isBytes(v.Type()):
		return strconv.Quote(string(v.Bytes()))
	case depth > deepest:
		return "..."
	case v.Type() == errorType && v.CanInterface():
		return errorText(v)
	case kind == reflect.Interface:
		return w.text(v.Elem(), depth)
	case kind == reflect.Pointer:
		return w.pointerText(v, depth)
	case kind == reflect.Slice || kind == reflect.Array:
		return w.listText(v, depth)
	case kind == reflect.Map:
		return w.mapText(v, depth)
	case kind == reflect.Struct:
		return w.structText(v, depth)
	default:
		return w.elide(kind.String())
	}
}

// elide returns a text that stands for many values, and notes that the method has such.
func (w *viewer) elide(text string) string {
	if w.method != nil && !w.exact {
		w.method.elided = true
	}
	return text
}

func isNillable(kind reflect.Kind) bool {
	return kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Func || kind == reflect.Chan
}

func errorText(v reflect.Value) string {
	if inner := v.Elem(); inner.Kind() == reflect.Pointer && inner.IsNil() {
		return "error(nil)"
	}
	err, _ := reflect.TypeAssert[error](v)
	if text := err.Error(); !strings.ContainsAny(text, "0123456789") {
		return "error(" + strconv.Quote(text) + ")"
	}
	return "error(...)" // its words were put together for the occasion, and are not for callers to tell apart
}

func (w *viewer) timeText(v reflect.Value) string {
	switch {
	case v.Type() == durationType && (w.exact || v.Int() <= 0):
		return time.Duration(v.Int()).String()
	case v.Type() == durationType:
		return w.elide("a duration")
	case v.IsZero():
		return "time.Time{}"
	case w.exact:
		t, _ := reflect.TypeAssert[time.Time](v)
		return "start+" + t.Sub(world.Epoch).String()
	default:
		return w.elide("a time")
	}
}

func (w *viewer) pointerText(v reflect.Value, depth int) string {
	for i := 0; w.scene != nil && i < len(w.scene.variables); i++ {
		object := receiverOf(w.scene.variables[i])
		if object.Kind() == reflect.Interface {
			object = object.Elem()
		}
		if object.Type() == v.Type() && object.UnsafePointer() == v.UnsafePointer() {
			return objectNames[i]
		}
	}
	if w.method != nil && w.method.Shares || depth > 1 && !w.exact || isPrivate(v.Type().Elem()) {
		return w.elide("&" + bareName(v.Type()) + "{...}")
	}
	text := w.text(v.Elem(), depth+1)
	if w.method != nil && w.method.kit.Sequential {
		w.scene.seen = append(w.scene.seen, sighting{w.method, v, (&viewer{scene: w.scene}).text(v.Elem(), 1)})
	}
	return "&" + text
}

// isPrivate reports whether the type is a struct with fields, of which none is exported.
func isPrivate(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t == timeType {
		return false
	}
	for field := range t.Fields() {
		if field.IsExported() {
			return false
		}
	}
	return t.NumField() > 0
}

func (w *viewer) listText(v reflect.Value, depth int) string {
	texts := make([]string, v.Len())
	for i := range texts {
		texts[i] = w.text(v.Index(i), depth+1)
	}
	if w.method != nil && w.method.Unordered {
		slices.Sort(texts)
	}
	return "[" + strings.Join(texts, " ") + "]"
}

func (w *viewer) mapText(v reflect.Value, depth int) string {
	var texts []string
	for key, value := range v.Seq2() {
		texts = append(texts, w.text(key, depth+1)+":"+w.text(value, depth+1))
	}
	slices.Sort(texts)
	return "map[" + strings.Join(texts, " ") + "]"
}

// structText shows the exported fields or, if there are none, the numbers and strings among the others.
func (w *viewer) structText(v reflect.Value, depth int) string {
	var texts []string
	private := isPrivate(v.Type())
	for field, value := range v.Fields() {
		kind := value.Kind()
		if kind == reflect.Interface && !value.IsNil() {
			kind = value.Elem().Kind()
		}
		if field.IsExported() || private && (kind <= reflect.Complex128 || kind == reflect.String) {
			texts = append(texts, field.Name+":"+w.text(value, depth+1))
		}
	}
	return "{" + strings.Join(texts, " ") + "}"
}
