package verify

import "testing"

func TestOnlyTheCodesOwnCrashesAreBlamedOnIt(t *testing.T) {
	const raceOnMap = "fatal error: concurrent map writes\n\ngoroutine 7 [running]:\ninternal/runtime/maps.fatal()\n\t/go/panic.go:1\n"
	for crash, want := range map[string]bool{
		"panic: not today\n":                                                        true,
		"fatal error: stack overflow\n":                                             true,
		raceOnMap + "example.com/p.F()\n\t/p/p.go:1\n":                              true,
		raceOnMap + "example.com/harness/internal/gomodel/world.F()\n\t/w/w.go:1\n": false,
		"panic: (sched.abort) 0x1\nfatal error: panic holding locks\n":              false,
		"fatal error: schedule: holding locks\n":                                    false,
	} {
		if got := isTheCodes(crash); got != want {
			t.Errorf("got %t, want %t, for\n%s", got, want, crash)
		}
	}
}
