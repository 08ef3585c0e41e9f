package batch

import (
	"errors"
	"strings"
	"testing"
)

func TestWithoutASandboxItTakesTheFlagToGoOn(t *testing.T) {
	missing := errors.New("there is no Landlock")
	if _, _, err := confinement(missing, false); !errors.Is(err, missing) || !strings.Contains(err.Error(), "--allow-unconfined") {
		t.Errorf("without the flag: %v", err)
	}
	if confined, warnings, err := confinement(missing, true); confined || len(warnings) != 1 || err != nil {
		t.Errorf("with the flag: %v, %v, %v", confined, warnings, err)
	}
	if confined, warnings, err := confinement(nil, true); !confined || warnings != nil || err != nil {
		t.Errorf("the flag turns off a sandbox that is there: %v, %v, %v", confined, warnings, err)
	}
}
