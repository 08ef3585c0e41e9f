// Package locals reads the local state of a process: its struct, and in mid-call its stack too.
//
// A state is read into a key. Two states with one key behave alike, which is what makes it sound to close a
// loop or to merge two pasts. The converse does not hold, and costs only time: a stack has dead words too.
// Whatever cannot be read for sure, such as the variables of a closure, gives no key at all.
package locals

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Reader turns local states into keys, which are comparable among those of one Reader.
type Reader struct {
	// IsHandle reports whether an address lies in an object of the harness's. Those never move, and hold no
	// local state.
	IsHandle func(address uintptr) bool

	key      []byte
	regions  []region
	types    map[reflect.Type]uint64
	obstacle string
}

// region is a piece of memory whose contents are in the key: so many values of a type, or a map.
type region struct {
	start   unsafe.Pointer
	of      reflect.Type
	count   int
	entries reflect.Value
}

func (r *region) size() uintptr { return r.of.Size() * uintptr(r.count) }

// mostRegions keeps the search for aliases, which is quadratic, short.
const mostRegions = 512

// The tags that keep the meanings of a word apart.
const (
	plain = iota
	known
	fresh
	onStack
	overlaps
)

// Read returns the key of all that can be reached from the object, or else what is in the way. The key is good
// until the next call.
func (r *Reader) Read(object any) (key []byte, obstacle string) {
	r.key, r.regions, r.obstacle = r.key[:0], r.regions[:0], ""
	r.value(reflect.TypeFor[any](), unsafe.Pointer(&object))
	return r.key, r.obstacle
}

func (r *Reader) put(numbers ...uintptr) {
	for _, n := range numbers {
		r.key = binary.AppendUvarint(r.key, uint64(n))
	}
}

func (r *Reader) refuse(format string, args ...any) {
	if r.obstacle == "" {
		r.obstacle = fmt.Sprintf(format, args...)
	}
}

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

func (r *Reader) value(t reflect.Type, at unsafe.Pointer) {
	switch t.Kind() {
	case reflect.Struct:
		for _, f := range fieldsOf(t) {
			r.value(f.Type, unsafe.Add(at, f.Offset))
		}
	case reflect.Array:
		r.items(t.Elem(), at, t.Len())
	case reflect.String:
		s := *(*string)(at)
		r.put(uintptr(len(s)))
		r.key = append(r.key, s...)
	case reflect.Pointer:
		r.pointer(t.Elem(), *(*unsafe.Pointer)(at), 1)
	case reflect.Slice:
		slice := (*sliceHeader)(at)
		r.put(uintptr(slice.len), uintptr(slice.cap))
		r.pointer(t.Elem(), slice.data, slice.cap) // what lies past the length can be had by slicing again
	case reflect.Interface:
		r.boxed(reflect.NewAt(t, at).Elem().Elem(), &(*[2]unsafe.Pointer)(at)[1])
	case reflect.Map:
		r.entries(reflect.NewAt(t, at).Elem())
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		address := uintptr(*(*unsafe.Pointer)(at))
		r.put(address)
		if address != 0 && (t.Kind() != reflect.Func || !isStatic(address)) {
			r.refuse("it keeps a %s, whose contents cannot be read", describe(t))
		}
	default:
		r.key = append(r.key, unsafe.Slice((*byte)(at), t.Size())...)
	}
}

func describe(t reflect.Type) string {
	if t.Kind() == reflect.Func {
		return "closure that has captured variables"
	}
	return t.String()
}

func (r *Reader) items(t reflect.Type, at unsafe.Pointer, count int) {
	for i := 0; i < count && r.obstacle == "" && t.Size() > 0; i++ {
		r.value(t, unsafe.Add(at, uintptr(i)*t.Size()))
	}
}

// pointer reads count values of type t, unless they have been read or are no local state.
func (r *Reader) pointer(t reflect.Type, to unsafe.Pointer, count int) {
	if address := uintptr(to); to == nil || r.IsHandle(address) {
		r.put(plain, address)
	} else if r.enter(region{start: to, of: t, count: count}) {
		r.items(t, to, count)
	}
}

// enter notes which other regions this one shares memory with, and reports whether it is new.
func (r *Reader) enter(next region) bool {
	for i, old := range r.regions {
		if old.start == next.start && old.of == next.of && old.count == next.count {
			r.put(known, uintptr(i))
			return false
		}
		if offset := uintptr(next.start) - uintptr(old.start); offset < old.size() || -offset < next.size() {
			r.put(overlaps, uintptr(i), offset)
		}
	}
	r.put(fresh)
	r.regions = append(r.regions, next)
	if len(r.regions) > mostRegions {
		r.refuse("it keeps more than %d separate pieces of memory", mostRegions)
	}
	return r.obstacle == ""
}

// boxed reads the value in an interface, given the interface's second word.
func (r *Reader) boxed(v reflect.Value, word *unsafe.Pointer) {
	if !v.IsValid() {
		r.put(0)
		return
	}
	t := v.Type()
	if r.types[t] == 0 {
		if r.types == nil {
			r.types = map[reflect.Type]uint64{}
		}
		r.types[t] = uint64(len(r.types) + 1)
	}
	r.put(uintptr(r.types[t]))
	// A value that is just a pointer stands in the word itself, and then the zero value leaves it nil.
	if zero := reflect.Zero(t).Interface(); (*[2]unsafe.Pointer)(unsafe.Pointer(&zero))[1] == nil {
		r.value(t, unsafe.Pointer(word))
	} else {
		r.pointer(t, *word, 1)
	}
}

// entries reads a map in the order of its keys, which must therefore be plain data.
func (r *Reader) entries(m reflect.Value) {
	if m.IsNil() {
		r.put(plain)
		return
	}
	if !r.enter(region{start: m.UnsafePointer(), of: m.Type(), entries: reflect.ValueOf(m.Interface())}) {
		return
	}
	type entry struct {
		key  string
		item reflect.Value
	}
	var entries []entry
	start, regions := len(r.key), len(r.regions)
	for key, item := range m.Seq2() {
		r.value(key.Type(), addressOf(key))
		entries, r.key = append(entries, entry{string(r.key[start:]), item}), r.key[:start]
	}
	if len(r.regions) > regions {
		r.refuse("it keeps a %v, whose keys have no order", m.Type())
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	r.put(uintptr(len(entries)))
	for _, e := range entries {
		r.key = append(r.key, e.key...)
		r.value(e.item.Type(), addressOf(e.item))
	}
}

func addressOf(v reflect.Value) unsafe.Pointer {
	box := reflect.New(v.Type())
	box.Elem().Set(v)
	return box.UnsafePointer()
}

var fields sync.Map // of reflect.Type to []reflect.StructField

func fieldsOf(t reflect.Type) []reflect.StructField {
	if list, ok := fields.Load(t); ok {
		return list.([]reflect.StructField)
	}
	list := slices.Collect(t.Fields())
	fields.Store(t, list)
	return list
}
