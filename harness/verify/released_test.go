package verify_test

import (
	"reflect"
	"testing"

	"github.com/interleave/interleave/harness/verify"
)

// Search stands for an internal type, into which apidiff does not look.
func TestReleasedFieldsOfSearch(t *testing.T) {
	search := reflect.TypeFor[verify.Search]()
	for name, want := range map[string]string{
		"Seed": "uint64", "Executions": "*int", "Processes": "*int", "Calls": "*int", "Fill": "*int", "Preemptions": "*int",
		"Bound": "*[2]int", "Shard": "*[2]int", "TimeLimit": "time.Duration",
		"WaiveRaces": "bool", "Goroutines": "bool", "Controlled": "bool",
	} {
		if field, ok := search.FieldByName(name); !ok || field.Type.String() != want {
			t.Errorf("Search was released with the field %s %s", name, want)
		}
	}
	if !search.Comparable() {
		t.Error("Search was released as a type that == can compare")
	}
}
