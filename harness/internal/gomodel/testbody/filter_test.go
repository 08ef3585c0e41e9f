package testbody

import "testing"

func TestFilterPicksAsGoTestDoes(t *testing.T) {
	for _, c := range []struct {
		pattern, name string
		want          bool
	}{
		{"", "TestA/b", true}, {"A", "TestA/b", true}, {"A/c", "TestA", true}, {"A/c", "TestA/b", false},
		{"A/c|B", "TestB/b", true}, {"(A|B)/c", "TestB/b", false}, {"A/[/|b]", "TestA/b", true}, {"A/x y", "TestA/x_y", true},
		{`A/\|`, "TestB", false},
	} {
		if filter, err := ParseFilter(c.pattern); err != nil || filter.Matches(c.name) != c.want {
			t.Errorf("%q on %s: want %v (%v)", c.pattern, c.name, c.want, err)
		}
	}
	if _, err := ParseFilter("A/("); err == nil {
		t.Error("an open parenthesis passes")
	}
}
