package history_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/interleave/interleave/spec/history"
)

type nested struct {
	N     int64
	Small uint8
	Flags [2]bool
	Words [][]string
}

func TestValuesSurviveEncodingAndJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Make[nested]().Draw(t, "a"), rapid.Make[nested]().Draw(t, "b")
		v, w := history.Encode(a), history.Encode(b)
		var read history.Value
		if text, err := json.Marshal(v); err != nil || json.Unmarshal(text, &read) != nil || read != v {
			t.Fatalf("%v became %s, then %v (%v)", v, text, read, err)
		}
		if back, ok := history.Decode[nested](read); !ok || !cmp.Equal(a, back, cmpopts.EquateEmpty()) {
			t.Fatalf("%v became %v", a, back)
		}
		if same := cmp.Equal(a, b, cmpopts.EquateEmpty()); (v == w) != same || (v.Compare(w) == 0) != same || v.Compare(w) != -w.Compare(v) {
			t.Fatalf("%v and %v compare wrongly", v, w)
		}
		if !slices.Equal(v.Items(), []history.Value{v.At(0), v.At(1), v.At(2), v.At(3)}) {
			t.Fatalf("the items of %v are %v", v, v.Items())
		}
	})
}

func TestDecodeRefusesAnotherShape(t *testing.T) {
	_, tooLarge := history.Decode[int8](history.Int(300))
	_, notInt := history.Decode[int](history.Bool(true))
	_, tooShort := history.Decode[[2]int](history.List(history.Int(1)))
	_, notList := history.Decode[[]int](history.Null())
	if tooLarge || notInt || tooShort || notList {
		t.Error(tooLarge, notInt, tooShort, notList)
	}
}
