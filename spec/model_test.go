package spec_test

import (
	"container/list"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// recent keeps two keys. Its list points into itself, and its map into the list.
type recent struct {
	index map[int]*list.Element
	order list.List
}

func (r *recent) Put(k, v int) {
	r.index[k] = r.order.PushBack([2]int{k, v})
	if r.order.Len() > 2 {
		delete(r.index, r.order.Remove(r.order.Front()).([2]int)[0])
	}
}

func (r *recent) Get(k int) (int, bool) {
	if e := r.index[k]; e != nil {
		r.order.MoveToBack(e)
		return e.Value.([2]int)[1], true
	}
	return 0, false
}

func (r *recent) Take() int {
	spec.Await(r.order.Len() > 0)
	pair := r.order.Remove(r.order.Front()).([2]int)
	delete(r.index, pair[0])
	return pair[1]
}

func (r *recent) Check(k int) error {
	if r.index[k] == nil {
		return errors.New("missing")
	}
	return nil
}

func newRecent() *recent { return &recent{index: map[int]*list.Element{}} }

func TestOtherFormsOfSpecification(t *testing.T) {
	model := spec.FromType("recent", newRecent)
	for _, c := range []struct {
		spec    *spec.Spec
		script  string
		endings []string
	}{
		{model, "Get 1 = [9,false]; Put [1,5]; Put [2,6]; Get 1 = [5,true]; Put [3,7]; Check 2 = true; Take = 5",
			[]string{"Get 2 = [6,true]", "Get 3 = [0,false]", "Take = 6", "Check 3 = true"}},
		{model, "Check 1 = true", []string{"Take = 0"}},
		{spec.Map.WithVariant("Delete"), "Store [1,5]; Delete 2 = false; Delete 1 = true", []string{"Delete 1 = true", "Load 1 = 5"}},
		{spec.Cache, "Store [1,5]; Store [1,6]; Load 1 = 6; Store [2,7]; Load 2; Len = 1",
			[]string{"Load 1 = 5", "Load 2 = 7", "Len = 2"}},
		{spec.Cache, "Store [1,5]; LoadOrStore [1,6] = [6,false]; Len = 0", []string{"Load 1 = 6"}},
	} {
		if at := play(t, c.spec, c.script); at >= 0 || c.spec.Err() != nil {
			t.Errorf("%s refuses call %d of %q (%v)", c.spec.Name(), at, c.script, c.spec.Err())
		}
		for _, ending := range c.endings {
			if at := play(t, c.spec, c.script+"; "+ending); at != strings.Count(c.script, ";")+1 {
				t.Errorf("%s: after %q, %q is not what is refused", c.spec.Name(), c.script, ending)
			}
		}
	}
	if take, put := model.Operation("Take"), model.Operation("Put"); !take.Waits || put.Waits || !put.Fills {
		t.Errorf("the traits are wrong: %+v, %+v", take, put)
	}
}

func TestAStepOfATypeLeavesItsStateAlone(t *testing.T) {
	s := spec.FromType("recent", newRecent)
	state := s.Operation("Put").Step(nil, s.Initial(), 0, history.List(history.Int(1), history.Int(5)))[0].State
	for range 2 {
		if next := s.Operation("Take").Step(nil, state, 0, history.Null()); len(next) != 1 || next[0].Result != history.Int(5) {
			t.Fatalf("Take gave %v", next)
		}
	}
}

type withFunc struct{ f func() }

func (w *withFunc) Call() { w.f() }

type withPointer struct{}

func (*withPointer) Get() *int { return nil }

func TestBadTypesSayWhatToDo(t *testing.T) {
	for words, s := range map[string]*spec.Spec{
		"no object":           spec.FromType[int]("s", nil),
		"no exported methods": spec.FromType("s", func() *int { return new(0) }),
		"take functions out":  spec.FromType("s", func() *withFunc { return &withFunc{func() {}} }),
		"not plain data":      spec.FromType("s", func() *withPointer { return &withPointer{} }),
		"second form":         spec.Map.WithVariant("Load"),
	} {
		if err := s.Err(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

type tickets struct{ last int }

func (t *tickets) Next() int {
	t.last++
	return t.last
}

func ExampleFromType() {
	s := spec.FromType("tickets", func() *tickets { return &tickets{} })
	fmt.Println(s.Operation("Next").Step(nil, s.Initial(), 0, history.Null())[0].Result)
	// Output: 1
}
