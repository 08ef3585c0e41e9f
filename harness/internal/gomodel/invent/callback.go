package invent

import (
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// isDecision reports whether a callback's result tells its caller what to do, as a boolean or an enumeration does.
func isDecision(t reflect.Type) bool {
	zero := reflect.Zero(t)
	return t.Kind() == reflect.Bool || t.PkgPath() != "" && t != durationType && (zero.CanInt() || zero.CanUint())
}

func decides(signature reflect.Type) bool {
	return slices.ContainsFunc(slices.Collect(signature.Outs()), isDecision)
}

func computes(signature reflect.Type) bool {
	return slices.ContainsFunc(slices.Collect(signature.Outs()), func(t reflect.Type) bool { return !isDecision(t) && t != errorType })
}

func callbackDomains(signature reflect.Type, answers []int) (domains []spec.Domain) {
	if computes(signature) {
		domains = append(domains, spec.Values())
	}
	if len(answers) == 0 {
		answers = []int{0, 1}
	}
	if decides(signature) {
		domains = append(domains, spec.OneOf(answers...))
	}
	return domains
}

// callbackAnswers returns what a callback returns, each time that it is called. Only its first decision varies.
func callbackAnswers(signature reflect.Type, rest *numbers) (answers []reflect.Value) {
	var value, decision int
	if computes(signature) {
		value = rest.next()
	}
	if decides(signature) {
		decision = rest.next()
	}
	for t := range signature.Outs() {
		switch {
		case t == errorType:
			answers = append(answers, reflect.Zero(t))
		case isDecision(t):
			answers, decision = append(answers, makeData(t, decision)), 0
		default:
			answers = append(answers, makeData(t, value))
		}
	}
	return answers
}

// visits is the calls of one callback.
type visits struct {
	texts []string
	// lastOnly is for a callback that computes a value, which a lock-free method may ask for again and again.
	lastOnly bool
}

// callback returns a function that notes the calls that it gets from the method. Calls that come later, or from
// another goroutine, are no part of the method's result.
func (c *call) callback(signature reflect.Type) reflect.Value {
	answers, caller, log := callbackAnswers(signature, &c.rest), world.Current(), &visits{lastOnly: computes(signature)}
	c.visits, c.method.hasCallback = append(c.visits, log), true
	return reflect.MakeFunc(signature, func(args []reflect.Value) []reflect.Value {
		g := world.Current()
		if g == nil {
			return answers
		}
		if g == caller && !c.returned {
			log.texts, c.method.calledBack = append(log.texts, c.tuple(args)), true
			if hook := c.method.kit.OnCompute; hook != nil && log.lastOnly {
				hook()
			}
		}
		g.Unlocked() // a real callback takes time, in which others may run
		return answers
	})
}

// Visits returns how often the last callback of a call was called, given the call's result.
func Visits(result history.Value) int {
	if n := result.Len(); n > 0 {
		result = result.At(n - 1)
	}
	if !strings.HasPrefix(result.Text(), "callback") {
		return 0
	}
	return 1 + strings.Count(result.Text(), ")(")
}

func (v *visits) String() string {
	switch {
	case len(v.texts) == 0:
		return "no callback"
	case v.lastOnly:
		return "callback" + v.texts[len(v.texts)-1]
	}
	slices.Sort(v.texts)
	return "callback" + strings.Join(v.texts, "")
}
