package harness_test

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

var errOverdrawn = errors.New("overdrawn")

type plainPurse struct{ coins int }

func (p *plainPurse) Spend(n int) error {
	if n > p.coins {
		return errOverdrawn
	}
	p.coins -= n
	return nil
}

// sharedPurse is right if it retries, but for the amount that it takes for none.
type sharedPurse struct {
	spent   mem.CAS[int]
	retries bool
	free    int
}

func (p *sharedPurse) Spend(n int) error {
	for n != p.free {
		spent := p.spent.Read()
		if spent+n > 3 {
			return errOverdrawn
		}
		if p.spent.CAS(spent, spent+n) || !p.retries {
			break
		}
	}
	return nil
}

func TestAPlainTypeIsASpecification(t *testing.T) {
	s := spec.FromType("purse", func() *plainPurse { return &plainPurse{3} })
	drawn := s.WithArguments("Spend", spec.Drawn(rapid.IntRange(1, 40)))
	for _, c := range []struct {
		spec    *spec.Spec
		retries bool
		free    int
		want    reports.Verdict
	}{{s, true, 0, reports.OK}, {s, false, 0, reports.Violation}, {s, true, 17, reports.OK}, {drawn, true, 17, reports.Violation}} {
		result := harness.Run(t.Context(), c.spec, harness.Algorithm(func(p *mem.Process) *sharedPurse {
			return &sharedPurse{mem.NewCAS(p, "spent", 0), c.retries, c.free}
		}), harness.Executions(6000))
		if result.Verdict != c.want {
			t.Errorf("%+v: %s", c, reports.Text(result, reports.TextOptions{}))
		}
	}
}

// oneKey is a map with room for key 0. Its Delete looks and clears in two steps unless it is atomic.
type oneKey struct {
	value  mem.CAS[int]
	atomic bool
}

func (m *oneKey) Store(_, v int) {
	for !m.value.CAS(m.value.Read(), v) {
	}
}

func (m *oneKey) Delete(int) bool {
	for {
		if old := m.value.Read(); m.value.CAS(old, 0) || !m.atomic {
			return old != 0
		}
	}
}

func TestDeleteMaySayWhetherItDeleted(t *testing.T) {
	s := spec.Map.WithArguments("Store", spec.OneOf(0), spec.Fresh()).WithArguments("Delete", spec.OneOf(0))
	for atomic, want := range map[bool]reports.Verdict{true: reports.OK, false: reports.Violation} {
		result := harness.Run(t.Context(), s, harness.Algorithm(func(p *mem.Process) *oneKey {
			return &oneKey{mem.NewCAS(p, "value", 0), atomic}
		}), harness.Executions(3000))
		if result.Verdict != want {
			t.Error(reports.Text(result, reports.TextOptions{}))
		}
	}
}
