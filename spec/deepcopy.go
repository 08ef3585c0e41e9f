package spec

import (
	"reflect"
	"slices"
	"unsafe"
)

// deepCopy returns a copy that shares no data with the original, unexported fields included. Pointers to one
// variable stay pointers to one variable, also where that is a field of another.
func deepCopy[T any](original *T) (copied *T) {
	c := copier{places: map[place]reflect.Value{}}
	c.copy(reflect.ValueOf(&copied).Elem(), reflect.ValueOf(original))
	for len(c.pointers) > 0 {
		// What holds a variable is at least as large as it, and must be copied first.
		largest := 0
		for i, p := range c.pointers {
			if p.from.Type().Elem().Size() > c.pointers[largest].from.Type().Elem().Size() {
				largest = i
			}
		}
		next := c.pointers[largest]
		c.pointers = slices.Delete(c.pointers, largest, largest+1)
		next.to.Set(c.target(next.from))
	}
	for _, store := range c.stores {
		store()
	}
	return copied
}

type copier struct {
	// places holds the copy of each variable and map that has one.
	places map[place]reflect.Value
	// pointers are yet to be followed.
	pointers []struct{ to, from reflect.Value }
	// stores put values into maps and interfaces, which copy them, so that must wait until their pointers are set.
	stores []func()
}

type place struct {
	address unsafe.Pointer
	typ     reflect.Type
}

// target returns a pointer to the copy of what the pointer points to.
func (c *copier) target(pointer reflect.Value) reflect.Value {
	at := place{pointer.UnsafePointer(), pointer.Type().Elem()}
	if _, known := c.places[at]; !known {
		c.places[at] = reflect.New(at.typ).Elem()
		c.copy(c.places[at], pointer.Elem())
	}
	return c.places[at].Addr()
}

func (c *copier) copy(to, from reflect.Value) {
	to.Set(from)
	switch from.Kind() {
	case reflect.Pointer:
		if !from.IsNil() {
			c.pointers = append(c.pointers, struct{ to, from reflect.Value }{to, from})
		}
	case reflect.Struct:
		if from.CanAddr() {
			c.places[place{from.Addr().UnsafePointer(), from.Type()}] = to
		} else {
			from = reflect.New(from.Type()).Elem()
			from.Set(to)
		}
		for i := range from.NumField() {
			c.copy(exposed(to.Field(i)), exposed(from.Field(i)))
		}
	case reflect.Slice:
		if !from.IsNil() {
			to.Set(reflect.MakeSlice(from.Type(), from.Len(), from.Len()))
			reflect.Copy(to, from)
			c.copyItems(to, from)
		}
	case reflect.Array:
		c.copyItems(to, from)
	case reflect.Map:
		if !from.IsNil() {
			to.Set(c.copyMap(from))
		}
	case reflect.Interface:
		if !from.IsNil() {
			value := c.copyValue(from.Elem())
			c.stores = append(c.stores, func() { to.Set(value) })
		}
	default:
	}
}

func (c *copier) copyItems(to, from reflect.Value) {
	if kind := from.Type().Elem().Kind(); kind > reflect.Complex128 && kind != reflect.String {
		for i := range from.Len() {
			c.copy(to.Index(i), from.Index(i))
		}
	}
}

func (c *copier) copyMap(from reflect.Value) reflect.Value {
	at := place{from.UnsafePointer(), from.Type()}
	if _, known := c.places[at]; !known {
		c.places[at] = reflect.MakeMapWithSize(from.Type(), from.Len())
		for key, value := range from.Seq2() {
			copies := [2]reflect.Value{c.copyValue(key), c.copyValue(value)}
			c.stores = append(c.stores, func() { c.places[at].SetMapIndex(copies[0], copies[1]) })
		}
	}
	return c.places[at]
}

func (c *copier) copyValue(from reflect.Value) reflect.Value {
	to := reflect.New(from.Type()).Elem()
	c.copy(to, from)
	return to
}

// exposed lets an unexported field be read and set.
func exposed(field reflect.Value) reflect.Value {
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
}
