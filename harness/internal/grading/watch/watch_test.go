package watch

import (
	"container/list"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type state struct {
	count    int
	next     *state
	items    []int
	byName   map[string][]int
	anything any
	queue    *list.List
	replacer *strings.Replacer
	nan      map[float64]float64
}

func TestAnyChangeBelowAVariableIsSeenAndNoReadIs(t *testing.T) {
	for i, change := range []func(*state){
		func(s *state) { s.count++ },
		func(s *state) { s.next.next.next.count++ },
		func(s *state) { _ = append(s.items, 1) },
		func(s *state) { s.byName["a"][0]++ },
		func(s *state) { s.byName["b"] = nil },
		func(s *state) { s.byName["a"] = s.byName["a"][:0] },
		func(s *state) { *s.anything.([1]*int)[0]++ },
		func(s *state) { s.queue.PushBack(1) },
	} {
		s := &state{
			items: make([]int, 1, 2), byName: map[string][]int{"a": {1}}, anything: [1]*int{new(0)}, queue: list.New(),
			replacer: strings.NewReplacer("a", "b"), nan: map[float64]float64{math.NaN(): 1, 2: math.NaN()},
		}
		s.next = &state{next: s}
		p := picture{seen: map[extent]bool{}}
		p.follow("s", reflect.ValueOf(&s))
		_, _ = s.replacer.Replace("a"), s.queue.Front()
		before := p.firstChange()
		change(s)
		if after := p.firstChange(); before != "" || after != "s" {
			t.Errorf("change %d: %q before it, and %q after", i, before, after)
		}
	}
}

func TestTheSearchPicksTheOrderOfAMap(t *testing.T) {
	defer func(usual func(int) int) { pick = usual }(pick)
	type key struct {
		on   bool
		name *string
	}
	m := map[key]int{{true, new("a")}: 3, {false, new("b")}: 2, {false, new("a")}: 1}
	for answer, want := range []string{"[1 2 3]", "[3 2 1]", "[2 3 1]"} {
		pick = func(int) int { return answer }
		if got := fmt.Sprint(slices.Collect(Values(m))); got != want {
			t.Errorf("order %d is %s", answer, got)
		}
	}
	rounds := 0
	for range All(m) {
		rounds++
		clear(m)
	}
	if rounds != 1 {
		t.Error("entries that were deleted meanwhile were visited")
	}
}
