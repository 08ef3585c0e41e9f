package locals

import (
	"bytes"
	"reflect"
	"unsafe"
)

// Snapshot is a copy of a local state between calls. It is put back in place, so addresses are the same in each run from it.
type Snapshot struct {
	// Object is the value whose state it is.
	Object any
	// Bytes is about how much memory it takes.
	Bytes int

	pieces []piece
}

type piece struct {
	region
	// saved is a slice with the contents of the region, or else a map's keys and items.
	saved, items reflect.Value
}

// Save returns a snapshot of the object, which the latest [Reader.Read] must have read alone and in full.
func (r *Reader) Save(object any) *Snapshot {
	s := &Snapshot{Object: object, pieces: make([]piece, len(r.regions))}
	for i, region := range r.regions {
		p := piece{region: region}
		if m := region.entries; m.IsValid() {
			p.saved = reflect.MakeSlice(reflect.SliceOf(m.Type().Key()), 0, m.Len())
			p.items = reflect.MakeSlice(reflect.SliceOf(m.Type().Elem()), 0, m.Len())
			for key, item := range m.Seq2() {
				p.saved, p.items = reflect.Append(p.saved, key), reflect.Append(p.items, item)
			}
		} else {
			p.saved = reflect.MakeSlice(reflect.SliceOf(region.of), region.count, region.count)
			reflect.Copy(p.saved, reflect.SliceAt(region.of, region.start, region.count))
		}
		s.pieces[i], s.Bytes = p, s.Bytes+int(unsafe.Sizeof(p)+2*region.size())
	}
	return s
}

// Restore puts the state back. It writes only what has changed, since a constant may be shared with other goroutines.
func (s *Snapshot) Restore() {
	for _, p := range s.pieces {
		if p.entries.IsValid() {
			p.restoreMap()
		} else if !sameBytes(p.start, p.saved.UnsafePointer(), p.size()) {
			reflect.Copy(reflect.SliceAt(p.of, p.start, p.count), p.saved)
		}
	}
}

func (p *piece) restoreMap() {
	same := p.entries.Len() == p.saved.Len()
	for i := 0; same && i < p.saved.Len(); i++ {
		now := p.entries.MapIndex(p.saved.Index(i))
		same = now.IsValid() && sameBytes(addressOf(now), p.items.Index(i).Addr().UnsafePointer(), now.Type().Size())
	}
	if same {
		return
	}
	p.entries.Clear()
	for i := range p.saved.Len() {
		p.entries.SetMapIndex(p.saved.Index(i), p.items.Index(i))
	}
}

func sameBytes(a, b unsafe.Pointer, size uintptr) bool {
	return bytes.Equal(unsafe.Slice((*byte)(a), size), unsafe.Slice((*byte)(b), size))
}

// ReadSince is [Reader.Read] for a process that has run on from the snapshot, and whose stack is to be compared too.
// That may lead to any of the snapshot's memory, even what the object has let go of, and does so by address.
func (r *Reader) ReadSince(s *Snapshot) (key []byte, obstacle string) {
	r.Read(s.Object)
	for _, p := range s.pieces {
		r.put(uintptr(p.start))
		if p.entries.IsValid() {
			r.entries(p.entries)
		} else {
			r.pointer(p.of, p.start, p.count)
		}
	}
	return r.key, r.obstacle
}
