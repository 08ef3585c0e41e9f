package history

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind tells what a [Value] holds.
type Kind uint8

// The kinds of value.
const (
	KindNull Kind = iota
	KindInt
	KindBool
	KindString
	KindList
)

// Value is an argument or a result: null, an integer, a boolean, a string or a list of values.
// It is immutable and compares with ==. The zero Value is null.
type Value struct {
	kind Kind
	n    int64  // the integer, the boolean, or the length of the list
	s    string // the string, or the list's items, packed so that lists compare with == too
}

// Null returns the value that stands for nothing.
func Null() Value { return Value{} }

// Int returns n as a value.
func Int(n int) Value { return Value{kind: KindInt, n: int64(n)} }

// Bool returns b as a value.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, n: 1}
	}
	return Value{kind: KindBool}
}

// String returns s as a value.
func String(s string) Value { return Value{kind: KindString, s: s} }

// List returns the list of items as a value.
func List(items ...Value) Value {
	packed := make([]byte, 0, 64)
	for _, item := range items {
		packed = append(packed, byte(item.kind))
		packed = binary.AppendVarint(packed, item.n)
		packed = binary.AppendUvarint(packed, uint64(len(item.s)))
		packed = append(packed, item.s...)
	}
	return Value{kind: KindList, n: int64(len(items)), s: string(packed)}
}

// Kind returns what v holds.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Int returns the integer in v, or 0 if v is of another kind.
func (v Value) Int() int {
	if v.kind != KindInt {
		return 0
	}
	return int(v.n)
}

// Bool reports whether v is true.
func (v Value) Bool() bool { return v.kind == KindBool && v.n != 0 }

// Text returns the string in v, or "" if v is of another kind.
func (v Value) Text() string {
	if v.kind != KindString {
		return ""
	}
	return v.s
}

// Len returns the number of items in a list, or 0 if v is of another kind.
func (v Value) Len() int {
	if v.kind != KindList {
		return 0
	}
	return int(v.n)
}

// At returns item i of a list, or null if there is none.
func (v Value) At(i int) (item Value) {
	if i < 0 || i >= v.Len() {
		return Value{}
	}
	for rest := v.s; i >= 0; i-- {
		item, rest = unpack(rest)
	}
	return item
}

// Items returns the items of a list, or nil if v is of another kind.
func (v Value) Items() []Value {
	if v.kind != KindList {
		return nil
	}
	items := make([]Value, v.n)
	rest := v.s
	for i := range items {
		items[i], rest = unpack(rest)
	}
	return items
}

func unpack(packed string) (item Value, rest string) {
	head := []byte(packed[1:min(len(packed), 1+2*binary.MaxVarintLen64)])
	n, first := binary.Varint(head)
	size, second := binary.Uvarint(head[first:])
	start := 1 + first + second
	end := start + int(size)
	return Value{kind: Kind(packed[0]), n: n, s: packed[start:end]}, packed[end:]
}

// Compare orders values: by kind, then by content. It returns -1, 0 or +1.
func (v Value) Compare(w Value) int {
	if v.kind == KindList && w.kind == KindList {
		return slices.CompareFunc(v.Items(), w.Items(), Value.Compare)
	}
	return cmp.Or(cmp.Compare(v.kind, w.kind), cmp.Compare(v.n, w.n), strings.Compare(v.s, w.s))
}

// Equal reports whether v == w. It lets go-cmp compare values.
func (v Value) Equal(w Value) bool { return v == w }

// Hash returns a hash of v that is the same in every process.
func (v Value) Hash() uint64 {
	const prime = 0x9e3779b97f4a7c15
	h := (uint64(v.n) ^ uint64(v.kind)<<59) * prime
	for i := range len(v.s) {
		h = (h ^ h>>32 ^ uint64(v.s[i])) * prime
	}
	return h ^ h>>29
}

// String returns v as people write it: null, 3, true, "a" or [1, 2].
func (v Value) String() string {
	switch v.kind {
	case KindInt:
		return strconv.FormatInt(v.n, 10)
	case KindBool:
		return strconv.FormatBool(v.Bool())
	case KindString:
		return strconv.Quote(v.s)
	case KindList:
		parts := make([]string, v.n)
		for i, item := range v.Items() {
			parts[i] = item.String()
		}
		return "[" + strings.Join(parts, ", ") + "]"
	default:
		return "null"
	}
}

// MarshalJSON implements [json.Marshaler].
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.kind {
	case KindString:
		return json.Marshal(v.s)
	case KindList:
		return json.Marshal(v.Items())
	default:
		return []byte(v.String()), nil
	}
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Value) UnmarshalJSON(data []byte) error {
	switch text := strings.TrimSpace(string(data)); {
	case text == "null":
		*v = Null()
	case text == "true" || text == "false":
		*v = Bool(text == "true")
	case strings.HasPrefix(text, `"`):
		*v = String("")
		return json.Unmarshal(data, &v.s)
	case strings.HasPrefix(text, "["):
		var items []Value
		if err := json.Unmarshal(data, &items); err != nil {
			return err
		}
		*v = List(items...)
	default:
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return fmt.Errorf("%.40q is no value: use null, an integer, a boolean, a string or a list", text)
		}
		*v = Value{kind: KindInt, n: n}
	}
	return nil
}
