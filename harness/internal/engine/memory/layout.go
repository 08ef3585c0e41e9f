package memory

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// layout is how to hash and deep-copy the values of one type. It works on addresses, because it runs
// in every step and must reach unexported fields.
type layout struct {
	size uintptr
	// small is set if a value is one number, and so can be its own digest.
	small   bool
	scalars []scalar
	strings []uintptr
	slices  []container
	maps    []container
}

type scalar struct{ offset, size uintptr }

type container struct {
	offset    uintptr
	t         reflect.Type
	key, item *layout
}

var layouts sync.Map // of reflect.Type to *layout

func layoutOf(t reflect.Type) (*layout, error) {
	if known, ok := layouts.Load(t); ok {
		return known.(*layout), nil
	}
	l, err := buildLayout(t, map[reflect.Type]*layout{})
	if err == nil {
		layouts.Store(t, l)
	}
	return l, err
}

func buildLayout(t reflect.Type, building map[reflect.Type]*layout) (*layout, error) {
	if l := building[t]; l != nil {
		return l, nil
	}
	l := &layout{size: t.Size()}
	building[t] = l
	err := l.add(t, 0, building)
	l.small = len(l.scalars) == 1 && l.scalars[0].size == l.size
	return l, err
}

func (l *layout) add(t reflect.Type, offset uintptr, building map[reflect.Type]*layout) (err error) {
	switch kind := t.Kind(); {
	case kind >= reflect.Bool && kind <= reflect.Complex128 && kind != reflect.Uintptr:
		for done := uintptr(0); done < t.Size(); done += 8 {
			l.scalars = append(l.scalars, scalar{offset + done, min(8, t.Size())})
		}
	case kind == reflect.String:
		l.strings = append(l.strings, offset)
	case kind == reflect.Array:
		for i := 0; i < t.Len() && err == nil; i++ {
			err = l.add(t.Elem(), offset+uintptr(i)*t.Elem().Size(), building)
		}
	case kind == reflect.Struct:
		for i := 0; i < t.NumField() && err == nil; i++ {
			err = l.add(t.Field(i).Type, offset+t.Field(i).Offset, building)
		}
	case kind == reflect.Slice:
		c := container{offset: offset, t: t}
		c.item, err = buildLayout(t.Elem(), building)
		l.slices = append(l.slices, c)
	case kind == reflect.Map:
		c := container{offset: offset, t: t}
		if c.key, err = buildLayout(t.Key(), building); err == nil {
			c.item, err = buildLayout(t.Elem(), building)
		}
		l.maps = append(l.maps, c)
	default:
		err = fmt.Errorf("a %v would let processes share memory without taking steps", t)
	}
	return err
}

// flat reports whether assignment is a deep copy.
func (l *layout) flat() bool { return len(l.slices) == 0 && len(l.maps) == 0 }

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

func (l *layout) digest(value unsafe.Pointer) (h uint64) {
	for _, s := range l.scalars {
		switch p := unsafe.Add(value, s.offset); s.size {
		case 8:
			h = mix.Hash(h, *(*uint64)(p))
		case 4:
			h = mix.Hash(h, uint64(*(*uint32)(p)))
		case 2:
			h = mix.Hash(h, uint64(*(*uint16)(p)))
		default:
			h = mix.Hash(h, uint64(*(*uint8)(p)))
		}
	}
	for _, offset := range l.strings {
		h = mix.Hash(h, mix.String(*(*string)(unsafe.Add(value, offset))))
	}
	for _, c := range l.slices {
		slice := (*sliceHeader)(unsafe.Add(value, c.offset))
		h = mix.Hash(h, uint64(slice.len)<<1|mix.Bool(slice.data != nil))
		for i := range slice.len {
			h = mix.Hash(h, c.item.digest(unsafe.Add(slice.data, uintptr(i)*c.item.size)))
		}
	}
	for _, c := range l.maps {
		m := reflect.NewAt(c.t, unsafe.Add(value, c.offset)).Elem()
		sum := mix.Bool(m.IsNil())
		for key, item := range m.Seq2() {
			sum += mix.Hash(c.key.digest(boxed(key).UnsafePointer()), c.item.digest(boxed(item).UnsafePointer()))
		}
		h = mix.Hash(h, sum)
	}
	return h
}

func boxed(v reflect.Value) reflect.Value {
	box := reflect.New(v.Type())
	box.Elem().Set(v)
	return box
}

// detach replaces the slices and maps within the value by copies.
func (l *layout) detach(value unsafe.Pointer) {
	for i := range l.slices {
		l.slices[i].detachSlice((*sliceHeader)(unsafe.Add(value, l.slices[i].offset)))
	}
	for _, c := range l.maps {
		m := reflect.NewAt(c.t, unsafe.Add(value, c.offset)).Elem()
		if m.IsNil() {
			continue
		}
		clone := reflect.MakeMapWithSize(c.t, m.Len())
		for key, item := range m.Seq2() {
			box := boxed(item)
			c.item.detach(box.UnsafePointer())
			clone.SetMapIndex(key, box.Elem())
		}
		m.Set(clone)
	}
}

func (c *container) detachSlice(slice *sliceHeader) {
	if slice.data == nil {
		return
	}
	slice.cap = slice.len // spare capacity would be shared too
	if c.item.flat() && len(c.item.strings) == 0 {
		size := uintptr(slice.len) * c.item.size
		data := unsafe.Pointer(unsafe.SliceData(make([]uint64, (size+7)/8)))
		copy(unsafe.Slice((*byte)(data), size), unsafe.Slice((*byte)(slice.data), size))
		slice.data = data
		return
	}
	clone := reflect.MakeSlice(c.t, slice.len, slice.len)
	reflect.Copy(clone, reflect.NewAt(c.t, unsafe.Pointer(slice)).Elem())
	slice.data = clone.UnsafePointer()
	for i := 0; i < slice.len && !c.item.flat(); i++ {
		c.item.detach(unsafe.Add(slice.data, uintptr(i)*c.item.size))
	}
}
