package invent

import (
	"context"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/spec"
)

// parameter is one that calls give a value.
type parameter struct {
	name string
	typ  reflect.Type
	kind kind
	// domain holds the numbers that stand for data.
	domain spec.Domain
}

type kind uint8

const (
	data  kind = iota
	batch      // a slice or a map, of two items
	twin       // an object of the type itself
	cancellable
	callback
)

var (
	contextType  = reflect.TypeFor[context.Context]()
	durationType = reflect.TypeFor[time.Duration]()
	timeType     = reflect.TypeFor[time.Time]()
	errorType    = reflect.TypeFor[error]()
)

// planParameters works out what to pass, and returns why that cannot be done, or "".
func (m *Method) planParameters(siblings []*Method) (obstacle string) {
	signature := m.function.Type()
	for i := 1; i < signature.NumIn(); i++ {
		p := parameter{typ: signature.In(i)}
		if i <= len(m.declaration.params) {
			p.name = m.declaration.params[i-1]
		}
		optional := signature.IsVariadic() && i == signature.NumIn()-1
		if optional {
			p.typ = p.typ.Elem()
		}
		known := p.classify(m.kit)
		switch {
		case optional && (!known || p.kind == callback && isOption(p)):
		case !known:
			return fmt.Sprintf("no %s can be made up for it", typeText(p.typ))
		default:
			m.params = append(m.params, p)
		}
	}
	m.chooseDomains(siblings)
	return ""
}

func isOption(p parameter) bool {
	return strings.Contains(strings.ToLower(p.name+p.typ.Name()), "opt") || p.typ.NumIn() == 1 && p.typ.In(0).Kind() == reflect.Pointer
}

// classify sets the parameter's kind, and reports whether it has one.
func (p *parameter) classify(k *Kit) bool {
	t := p.typ
	switch {
	case t == contextType:
		p.kind = cancellable
	case t == k.static || t == k.receiver || reflect.PointerTo(t) == k.receiver,
		t.Kind() == reflect.Interface && t.NumMethod() > 1 && k.receiver.Implements(t):
		p.kind = twin
	case t.Kind() == reflect.Func:
		p.kind = callback
		return !slices.ContainsFunc(slices.Collect(t.Outs()), func(out reflect.Type) bool { return !isData(out, 0) })
	case t.Kind() == reflect.Slice && !isBytes(t) || t.Kind() == reflect.Map:
		p.kind = batch
		return isData(t, 0)
	default:
		return isData(t, 0)
	}
	return true
}

// What the names of parameters and methods tell.
var (
	amountName = regexp.MustCompile(`(?i)^(n|d|sz|by|num\w*|max\w*|min\w*|diff|step|inc\w*|\w*(size|count|cap|capacity|weight|cost|` +
		`delta|limit|amount|tokens?|permits?|burst|len|length|seconds|ttl|expire|timeout|workers|concurrency))$`)
	indexName  = regexp.MustCompile(`(?i)^(i|j|ix|off|offset|\w*(idx|index|pos|position))[AB12]?$`)
	keyName    = regexp.MustCompile(`(?i)^(k|ks|id|name|topic|\w*keys?)[AB12]?$`)
	guessName  = regexp.MustCompile(`(?i)^(old|expect|prev)`)
	valueName  = regexp.MustCompile(`(?i)^(v|x|e|new\w*|val\w*|item|elem\w*|data|msg|message|obj\w*|payload|event|task|job)s?$`)
	lookupName = regexp.MustCompile(`(?i)^(contains|has|exist|remove|delete|del$|get|load|find|lookup|done|forget|test)`)
)

// chooseDomains gives few values to what looks like a key, so that calls meet, and distinct ones to the rest, so
// that results tell which call they come from.
func (m *Method) chooseDomains(siblings []*Method) {
	first := true
	for i := range m.params {
		p := &m.params[i]
		if p.kind != data && p.kind != batch {
			continue
		}
		zero := reflect.Zero(p.typ)
		numeric := zero.CanInt() || zero.CanUint() || zero.CanFloat()
		switch {
		case p.typ == durationType:
			p.domain = spec.OneOf(1, 0)
		case p.typ == timeType, numeric && amountName.MatchString(p.name):
			p.domain = spec.OneOf(1, 2)
		case p.typ.Kind() == reflect.Bool, numeric && indexName.MatchString(p.name):
			p.domain = spec.OneOf(0, 1)
		case guessName.MatchString(p.name):
			p.domain = spec.OneOf(1, 2, 3, 0)
		case keyName.MatchString(p.name), first && (!valueName.MatchString(p.name) || isLookedUp(p.typ, siblings)):
			p.domain, first = spec.Keys(3), false
		default:
			p.domain, first = spec.Values(), false
		}
	}
}

// isLookedUp reports whether some method finds values of the type, as those of a set do.
func isLookedUp(t reflect.Type, methods []*Method) bool {
	return slices.ContainsFunc(methods, func(m *Method) bool {
		signature := m.function.Type()
		if signature.NumIn() < 2 || !lookupName.MatchString(m.Name) {
			return false
		}
		if names := m.declaration.params; len(names) > 0 && (amountName.MatchString(names[0]) || indexName.MatchString(names[0])) {
			return false
		}
		return signature.In(1) == t || signature.In(1) == reflect.SliceOf(t) || reflect.SliceOf(signature.In(1)) == t
	})
}

// domains returns a domain for each of the numbers that stand for the parameter's value.
func (p *parameter) domains(m *Method) []spec.Domain {
	switch p.kind {
	case batch:
		if p.typ.Kind() == reflect.Map {
			return []spec.Domain{spec.Keys(3), spec.Values(), spec.Keys(3), spec.Values()}
		}
		return []spec.Domain{p.domain, p.domain}
	case twin:
		return []spec.Domain{spec.OneOf(1, 0)}
	case cancellable:
		return []spec.Domain{spec.OneOf(0, 1)}
	case callback:
		return callbackDomains(p.typ, m.Answers)
	default:
		return []spec.Domain{p.domain}
	}
}

func (p *parameter) value(c *call) reflect.Value {
	switch p.kind {
	case batch:
		return makeBatch(p.typ, &c.rest)
	case twin:
		variable := c.scene.variables[c.rest.next()&1]
		if variable.Type().Elem().AssignableTo(p.typ) {
			return variable.Elem()
		}
		if variable.Type().AssignableTo(p.typ) {
			return variable
		}
		return variable.Elem().Elem()
	case cancellable:
		if c.rest.next() == 1 {
			return reflect.ValueOf(c.scene.ctx)
		}
		return reflect.ValueOf(context.Background())
	case callback:
		return c.callback(p.typ)
	default:
		return makeData(p.typ, c.rest.next())
	}
}

func (p *parameter) text(rest *numbers) string {
	plain := &viewer{exact: true}
	switch p.kind {
	case batch:
		return plain.text(makeBatch(p.typ, rest), 0)
	case twin:
		return objectNames[rest.next()&1]
	case cancellable:
		return [...]string{"background", "ctx"}[rest.next()&1]
	case callback:
		var answers []string
		for _, answer := range callbackAnswers(p.typ, rest) {
			answers = append(answers, plain.text(answer, 0))
		}
		if len(answers) == 0 {
			return "func"
		}
		return "func returning " + strings.Join(answers, " ")
	default:
		return plain.text(makeData(p.typ, rest.next()), 0)
	}
}

var packagePaths = regexp.MustCompile(`[\w.~-]+/`)

func typeText(t reflect.Type) string { return packagePaths.ReplaceAllString(t.String(), "") }
