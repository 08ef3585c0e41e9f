package subjects

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

func options(name string) []harness.Option {
	if name == "racewaived" {
		return []harness.Option{harness.WaiveRaces()}
	}
	return nil
}

func TestCounter(t *testing.T) {
	for name, build := range All {
		t.Run(name, func(t *testing.T) { harness.Check(t, spec.Counter, harness.Object(build), options(name)...) })
	}
}
