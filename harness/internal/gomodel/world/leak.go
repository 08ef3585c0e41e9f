package world

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// NoLeak is the property that no goroutine is left blocked for ever.
const NoLeak = "no-leak"

// ignored holds the functions that the code has told a leak checker of its own to ignore.
var ignored struct {
	sync.Mutex
	functions []string
}

// IgnoreLeaksIn waives the leaks in a function for the rest of the process.
func IgnoreLeaksIn(function string) {
	ignored.Lock()
	defer ignored.Unlock()
	if !slices.Contains(ignored.functions, function) {
		ignored.functions = append(ignored.functions, function)
	}
}

// IgnoredLeaks returns the functions that [IgnoreLeaksIn] was given.
func IgnoredLeaks() []string {
	ignored.Lock()
	defer ignored.Unlock()
	return slices.Clip(ignored.functions)
}

var (
	punctuation = strings.NewReplacer("(*", "", "(", "", ")", "", "[...]", "")
	literal     = regexp.MustCompile(`(\.(func|gowrap)\d+)(\.func\d+|\.\d+)*$`)
)

func bareName(function string) string {
	return literal.ReplaceAllString(punctuation.Replace(function), "")
}

// In reports whether the goroutine is in one of the functions, or was started by one. A name may leave out the
// package, or the beginning of its path. The world must KeepStacks.
func (g *G) In(functions []string) bool {
	if len(functions) == 0 {
		return false
	}
	frames := sched.Frames(g.where.stack)
	if origin, known := g.Origin(); known {
		frames = append(frames, origin)
	}
	return slices.ContainsFunc(frames, func(frame reports.Frame) bool {
		name := "/" + bareName(frame.Function)
		return slices.ContainsFunc(functions, func(function string) bool {
			return strings.HasSuffix(name, "/"+bareName(function)) || strings.HasSuffix(name, "."+bareName(function))
		})
	})
}

// Origin returns the place of the go statement that started the goroutine, if that is known.
func (g *G) Origin() (origin reports.Frame, known bool) { return innermost(g.where.origin) }

func innermost(stack []uintptr) (frame reports.Frame, found bool) {
	frames := sched.Frames(stack)
	if len(frames) == 0 {
		return frame, false
	}
	return frames[len(frames)-1], true
}

// Whereabouts says, when tracing, what some goroutines that cannot go on wait for, and where they were started. Of
// many that are alike it shows the first.
func Whereabouts(goroutines []*G) (sites []reports.Site) {
	const few, most = 6, 12
	var shown [][2]reports.Source
	for _, g := range goroutines {
		wait := g.thread.Waits
		if wait.What == "" || g.thread.State() != sched.Waiting {
			wait = g.lastSeen()
		}
		origin, known := g.Origin()
		start := reports.Site{Thread: g.String(), What: "was started here", Source: reports.Source{File: origin.File, Line: origin.Line}}
		places := [2]reports.Source{wait.Source, start.Source}
		if len(goroutines) <= few || len(shown) < most && !slices.Contains(shown, places) {
			shown, sites = append(shown, places), append(sites, wait)
			if known {
				sites = append(sites, start)
			}
		}
	}
	return sites
}

func (g *G) lastSeen() reports.Site {
	site := reports.Site{Thread: g.String(), What: "keeps running"}
	if frame, known := innermost(g.where.stack); known && g.thread.State() == sched.Waiting {
		site.What, site.Source = "waits", reports.Source{File: frame.File, Line: frame.Line}
		return site
	}
	for _, event := range slices.Backward(g.world.machine.Events) {
		if event.Thread == site.Thread {
			site.Source = event.Source
			break
		}
	}
	return site
}

// Listed names some goroutines, and adds the form of the verb that fits their number.
func Listed(goroutines []*G, one, several string) string {
	const mostNamed = 4
	var names []string
	for _, g := range goroutines[:min(len(goroutines), mostNamed)] {
		names = append(names, g.String())
	}
	switch last := len(names) - 1; {
	case last < 0:
		return "some goroutine " + one
	case last == 0:
		return names[0] + " " + one
	case len(goroutines) > mostNamed:
		return fmt.Sprintf("%s and %d more %s", strings.Join(names, ", "), len(goroutines)-mostNamed, several)
	default:
		return strings.Join(names[:last], ", ") + " and " + names[last] + " " + several
	}
}
