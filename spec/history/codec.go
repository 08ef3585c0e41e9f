package history

import (
	"fmt"
	"reflect"
)

var valueType = reflect.TypeFor[Value]()

// Encodable returns an error unless values of type t have a form as a [Value]. Those that do are
// integers, booleans, strings, and slices, arrays and structs (all fields exported) of such types.
func Encodable(t reflect.Type) error { return encodable(t, 0) }

func encodable(t reflect.Type, depth int) error {
	const deepest = 16 // recursive types end here
	switch zero := reflect.Zero(t); {
	case t == valueType, zero.CanInt(), zero.CanUint(), t.Kind() == reflect.Bool, t.Kind() == reflect.String:
		return nil
	case depth > deepest:
		return fmt.Errorf("type %v is nested more than %d deep", t, deepest)
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return encodable(t.Elem(), depth+1)
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() {
				return fmt.Errorf("field %s of %v is not exported: capitalise it", field.Name, t)
			}
			if err := encodable(field.Type, depth+1); err != nil {
				return err
			}
		}
		return nil
	default:
		return fmt.Errorf("type %v is not plain data: use integers, booleans, strings, "+
			"and slices or structs of them", t)
	}
}

// Encode returns x as a value. Slices, arrays and structs become lists; a struct with no fields
// becomes null. It panics unless T is [Encodable].
func Encode[T any](x T) Value {
	switch plain := any(&x).(type) {
	case *Value:
		return *plain
	case *int:
		return Int(*plain)
	case *bool:
		return Bool(*plain)
	}
	boxed := x // only the slow path's copy escapes to the heap
	return EncodeReflected(reflect.ValueOf(&boxed).Elem())
}

// EncodeReflected is [Encode] for a reflected value.
func EncodeReflected(x reflect.Value) Value {
	switch kind := x.Kind(); {
	case x.Type() == valueType:
		v, _ := reflect.TypeAssert[Value](x)
		return v
	case x.CanInt():
		return Value{kind: KindInt, n: x.Int()}
	case x.CanUint():
		return Value{kind: KindInt, n: int64(x.Uint())}
	case kind == reflect.Bool:
		return Bool(x.Bool())
	case kind == reflect.String:
		return String(x.String())
	case kind == reflect.Slice || kind == reflect.Array:
		return encodeItems(x.Len(), x.Index)
	case kind == reflect.Struct && x.NumField() == 0:
		return Null()
	case kind == reflect.Struct:
		return encodeItems(x.NumField(), x.Field)
	default:
		panic(Encodable(x.Type()))
	}
}

func encodeItems(n int, item func(int) reflect.Value) Value {
	items := make([]Value, 0, 8)
	for i := range n {
		items = append(items, EncodeReflected(item(i)))
	}
	return List(items...)
}

// Decode is the inverse of [Encode]. It reports false if v does not have the shape of a T.
func Decode[T any](v Value) (T, bool) {
	var x T
	switch plain := any(&x).(type) {
	case *Value:
		*plain = v
		return x, true
	case *int:
		*plain = v.Int()
		return x, v.kind == KindInt
	case *bool:
		*plain = v.Bool()
		return x, v.kind == KindBool
	}
	var boxed T
	ok := DecodeReflected(v, reflect.ValueOf(&boxed).Elem())
	return boxed, ok
}

// DecodeReflected is [Decode] into a settable reflected value.
func DecodeReflected(v Value, x reflect.Value) bool {
	switch kind := x.Kind(); {
	case x.Type() == valueType:
		place, _ := reflect.TypeAssert[*Value](x.Addr())
		*place = v
		return true
	case x.CanInt():
		x.SetInt(v.n)
		return v.kind == KindInt && x.Int() == v.n
	case x.CanUint():
		x.SetUint(uint64(v.n))
		return v.kind == KindInt && x.Uint() == uint64(v.n)
	case kind == reflect.Bool:
		x.SetBool(v.Bool())
		return v.kind == KindBool
	case kind == reflect.String:
		x.SetString(v.s)
		return v.kind == KindString
	case kind == reflect.Slice:
		x.Set(reflect.MakeSlice(x.Type(), v.Len(), v.Len()))
		return decodeItems(v, x.Len(), x.Index)
	case kind == reflect.Array:
		return decodeItems(v, x.Len(), x.Index)
	case kind == reflect.Struct && x.NumField() == 0:
		return v.IsNull()
	case kind == reflect.Struct:
		return decodeItems(v, x.NumField(), x.Field)
	default:
		return false
	}
}

func decodeItems(v Value, n int, item func(int) reflect.Value) bool {
	if v.kind != KindList || v.Len() != n {
		return false
	}
	rest := v.s
	for i := range n {
		var part Value
		part, rest = unpack(rest)
		if !item(i).CanSet() || !DecodeReflected(part, item(i)) {
			return false
		}
	}
	return true
}
