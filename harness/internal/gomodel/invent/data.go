package invent

import (
	"errors"
	"reflect"
	"strconv"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// isData reports whether values of the type can be made from a number. Those with private parts cannot: only their
// own package knows which are valid.
func isData(t reflect.Type, depth int) bool {
	const deepest = 4
	switch kind := t.Kind(); {
	case t == timeType, t == errorType, kind <= reflect.Complex128, kind == reflect.String:
		return true
	case depth == deepest:
		return false
	case kind == reflect.Interface:
		return t.NumMethod() == 0
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array:
		return isData(t.Elem(), depth+1)
	case kind == reflect.Map:
		return isData(t.Key(), depth+1) && isData(t.Elem(), depth+1)
	case kind == reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() || !isData(field.Type, depth+1) {
				return false
			}
		}
		return true
	default:
		return false
	}
}

func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

var errInvented = errors.New("made up")

// makeData returns the value that a number stands for. It shares no memory with any other.
func makeData(t reflect.Type, n int) reflect.Value {
	v := reflect.New(t).Elem()
	switch kind := t.Kind(); {
	case t == durationType:
		v.SetInt(int64(time.Duration(n) * time.Second))
	case t == timeType:
		v.Set(reflect.ValueOf(world.Epoch.Add(time.Duration(1+n) * time.Second))) // executions begin in the first second
	case t == errorType:
		v.Set(reflect.ValueOf(errInvented))
	case v.CanInt():
		v.SetInt(int64(n))
	case v.CanUint():
		v.SetUint(uint64(n))
	case v.CanFloat():
		v.SetFloat(float64(n))
	case v.CanComplex():
		v.SetComplex(complex(float64(n), 0))
	case kind == reflect.Bool:
		v.SetBool(n%2 == 1)
	case kind == reflect.String:
		v.SetString(word(n))
	case isBytes(t):
		v.SetBytes([]byte(word(n)))
	case kind == reflect.Interface:
		v.Set(reflect.ValueOf(n))
	case kind == reflect.Pointer:
		v.Set(makeData(t.Elem(), n).Addr().Convert(t))
	case kind == reflect.Slice:
		v.Set(reflect.Append(v, makeData(t.Elem(), n)))
	case kind == reflect.Array && t.Len() > 0:
		v.Index(0).Set(makeData(t.Elem(), n))
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(makeData(t.Key(), n), makeData(t.Elem(), n))
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			value.Set(makeData(field.Type, n))
		}
	}
	return v
}

// word returns "a" for 0, "b" for 1, and so on.
func word(n int) string {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	if n >= 0 && n < len(letters) {
		return letters[n : n+1]
	}
	return "k" + strconv.Itoa(n)
}

func makeBatch(t reflect.Type, rest *numbers) reflect.Value {
	if t.Kind() == reflect.Slice {
		return reflect.Append(reflect.Zero(t), makeData(t.Elem(), rest.next()), makeData(t.Elem(), rest.next()))
	}
	m := reflect.MakeMap(t)
	for range 2 {
		m.SetMapIndex(makeData(t.Key(), rest.next()), makeData(t.Elem(), rest.next()))
	}
	return m
}
