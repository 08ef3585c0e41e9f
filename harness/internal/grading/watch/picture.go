package watch

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A picture is a copy of all memory that some values lead to. Any change is a fault, so it is never taken again.
type picture struct {
	regions []region
	tables  []table
	seen    map[extent]bool
	// size is about the number of bytes that it takes to compare.
	size int
}

type region struct {
	variable   string
	live, copy []byte
}

// A table is a map, whose layout is the runtime's own.
type table struct {
	variable     string
	live         reflect.Value
	keys, values []reflect.Value
}

type extent struct {
	start unsafe.Pointer
	of    reflect.Type
	count int
}

// keepsItsOwnState reports whether values of the type change inside although they act as constants.
func keepsItsOwnState(t reflect.Type) bool {
	return slices.Contains([]string{"strings.Replacer", "log.Logger"}, t.PkgPath()+"."+t.Name()) ||
		t.PkgPath() == "os" || t.PkgPath() == "reflect" || strings.HasPrefix(t.PkgPath(), "internal/")
}

// follow takes in what v leads to, but not v itself.
func (p *picture) follow(variable string, v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			p.take(variable, extent{v.UnsafePointer(), v.Type().Elem(), 1})
		}
	case reflect.Slice:
		p.take(variable, extent{v.UnsafePointer(), v.Type().Elem(), v.Cap()})
	case reflect.Map:
		p.takeMap(variable, v)
	case reflect.Interface:
		p.follow(variable, v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			p.follow(variable, v.Field(i))
		}
	case reflect.Array:
		for i := 0; i < v.Len() && !isFlat(v.Type().Elem()); i++ {
			p.follow(variable, v.Index(i))
		}
	default:
	}
}

func isFlat(t reflect.Type) bool { return t.Kind() <= reflect.Complex128 }

func (p *picture) take(variable string, e extent) {
	size := int(e.of.Size()) * e.count
	if size == 0 || p.seen[e] || keepsItsOwnState(e.of) {
		return
	}
	p.seen[e] = true
	live := unsafe.Slice((*byte)(e.start), size)
	const overhead = 64
	p.regions, p.size = append(p.regions, region{variable, live, slices.Clone(live)}), p.size+size+overhead
	for i := 0; i < e.count && !isFlat(e.of); i++ {
		p.follow(variable, reflect.NewAt(e.of, unsafe.Add(e.start, i*int(e.of.Size()))).Elem())
	}
}

func (p *picture) takeMap(variable string, m reflect.Value) {
	e := extent{m.UnsafePointer(), m.Type(), -1}
	if m.IsNil() || p.seen[e] {
		return
	}
	p.seen[e] = true
	// A map is one pointer. Made anew from that, it forgets that it came from an unexported field.
	t := table{variable: variable, live: reflect.NewAt(e.of, unsafe.Pointer(new(e.start))).Elem()}
	for key, value := range t.live.Seq2() {
		t.keys, t.values = append(t.keys, key), append(t.values, value)
	}
	const lookUp = 1024
	p.tables, p.size = append(p.tables, t), p.size+lookUp*(1+len(t.keys))
	for _, part := range slices.Concat(t.keys, t.values) {
		p.follow(variable, part)
	}
}

// firstChange returns a variable that leads to something that has changed, or "".
func (p *picture) firstChange() string {
	for _, r := range p.regions {
		if !bytes.Equal(r.live, r.copy) {
			return r.variable
		}
	}
	for _, t := range p.tables {
		if t.live.Len() != len(t.keys) {
			return t.variable
		}
		for i, key := range t.keys {
			if now := t.live.MapIndex(key); now.IsValid() && !identical(now, t.values[i]) || !now.IsValid() && key.Equal(key) {
				return t.variable
			}
		}
	}
	return ""
}

// identical compares two values of one type, but not what they lead to.
func identical(a, b reflect.Value) bool {
	switch a.Kind() {
	case reflect.Slice:
		return a.UnsafePointer() == b.UnsafePointer() && a.Len() == b.Len()
	case reflect.Map, reflect.Func:
		return a.UnsafePointer() == b.UnsafePointer()
	case reflect.Interface:
		return a.IsNil() == b.IsNil() && (a.IsNil() || a.Elem().Type() == b.Elem().Type() && identical(a.Elem(), b.Elem()))
	case reflect.Struct, reflect.Array:
		return slices.EqualFunc(parts(a), parts(b), identical)
	default:
		return a.Equal(b) || !a.Equal(a) && !b.Equal(b) // NaN is as it was
	}
}

// parts returns the fields of a struct, or the items of an array.
func parts(v reflect.Value) (all []reflect.Value) {
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			all = append(all, v.Field(i))
		}
		return all
	}
	for i := range v.Len() {
		all = append(all, v.Index(i))
	}
	return all
}
