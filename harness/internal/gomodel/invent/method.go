package invent

import (
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Method is something that workloads can call. Its argument is a list of small integers, which stand for values.
type Method struct {
	Name string
	// Surrounding marks a call that acts on the object's surroundings: on the clock, or on a context.
	Surrounding bool
	Manner

	kit          *Kit
	function     reflect.Value
	declaration  declaration
	params       []parameter
	surroundings surroundings
	// What its calls have shown so far: a result with a part left out, a callback given, and one that it called.
	elided, hasCallback, calledBack bool
}

// Veiled reports whether its calls so far have had effects that their results leave out.
func (m *Method) Veiled() bool { return m.elided || m.hasCallback && !m.calledBack }

// Manner is how a method is best called and read, as trials have shown.
type Manner struct {
	// Reads is set if no later call showed a trace of it, and Fills if it puts something in an empty object.
	Reads, Fills bool `json:",omitempty"`
	// Waits is set if it was seen to wait for another call.
	Waits bool `json:",omitempty"`
	// Unordered is set if the order of the items in its results means nothing.
	Unordered bool `json:",omitempty"`
	// Shares is set if it returns pointers to what goes on changing, and Irrepeatable if its results hold addresses.
	Shares, Irrepeatable bool `json:",omitempty"`
	// Endless is set if the channels that it returns are never closed.
	Endless bool `json:",omitempty"`
	// Answers, if set, are the only ones that its callbacks give. The others would cut an iteration short.
	Answers []int `json:",omitempty"`
}

// Domain returns the arguments that workloads pass.
func (m *Method) Domain() spec.Domain {
	if m.Surrounding {
		return m.surroundings.domain
	}
	var parts []spec.Domain
	if m.kit.twins {
		parts = append(parts, spec.OneOf(0, 1))
	}
	for _, p := range m.params {
		parts = append(parts, p.domains(m)...)
	}
	if len(parts) == 0 {
		return spec.OneOf(history.Null())
	}
	return spec.Domain{Parts: parts}
}

// HasResult reports whether a call has anything to show.
func (m *Method) HasResult() bool {
	return !m.Surrounding && (m.function.Type().NumOut() > 0 || m.takes(callback))
}

// Computes reports whether the method takes a callback that it asks for a value.
func (m *Method) Computes() bool {
	return slices.ContainsFunc(m.params, func(p parameter) bool { return p.kind == callback && computes(p.typ) })
}

// Iterates reports whether the method takes a callback that answers yes or no, and nothing else.
func (m *Method) Iterates() bool {
	return slices.ContainsFunc(m.params, func(p parameter) bool { return p.kind == callback && decides(p.typ) && !computes(p.typ) })
}

// ReturnsChannel reports whether a call receives from a channel that the method returns.
func (m *Method) ReturnsChannel() bool {
	return !m.Surrounding && slices.ContainsFunc(slices.Collect(m.function.Type().Outs()), func(t reflect.Type) bool {
		_, has := streamField(t)
		return has || isStream(t)
	})
}

// Side returns "producer" or "consumer" if the type's comments allow that side of it to one goroutine only, or "".
func (m *Method) Side() string {
	produces := m.takes(batch) || slices.ContainsFunc(m.params, func(p parameter) bool {
		return p.kind == data && p.typ != durationType && !amountName.MatchString(p.name)
	})
	switch {
	case m.Surrounding:
	case produces && m.kit.oneProducer:
		return "producer"
	case !produces && m.kit.oneConsumer:
		return "consumer"
	}
	return ""
}

func (m *Method) takes(k kind) bool {
	return slices.ContainsFunc(m.params, func(p parameter) bool { return p.kind == k })
}

func (m *Method) definition(keyed bool) spec.Definition[spec.None] {
	if m.HasResult() {
		return define(m, keyed, resultText)
	}
	return define(m, keyed, func(spec.None) string { return "" })
}

func define[R any](m *Method, keyed bool, show func(R) string) spec.Definition[spec.None] {
	domain := m.Domain()
	op := spec.Op(m.Name, func(state spec.None, _ history.Value) (_ spec.None, result R) { return state, result }).
		With(domain).Described(m.text).DescribedResult(show)
	if at := slices.IndexFunc(domain.Parts, func(part spec.Domain) bool { return part.Open }); keyed && at >= 0 {
		op = op.Keyed(func(arg history.Value) history.Value { return arg.At(at) })
	}
	if m.Reads {
		op = op.ReadOnly()
	}
	if m.Fills {
		op = op.Fills()
	}
	if m.Waits {
		op = op.MayWait()
	}
	return op
}

// objectNames are what reports call the objects of a scene that has two.
var objectNames = [...]string{"a", "b"}

// numbers hands out the integers of an argument.
type numbers []history.Value

func (n *numbers) next() int {
	if len(*n) == 0 {
		return 0
	}
	first := (*n)[0].Int()
	*n = (*n)[1:]
	return first
}

// text returns the call as Go would spell it.
func (m *Method) text(arg history.Value) string {
	if m.Surrounding {
		return m.surroundings.text(arg)
	}
	rest, name := numbers(arg.Items()), m.Name
	if m.kit.twins {
		name = objectNames[rest.next()&1] + "." + name
	}
	var texts []string
	for _, p := range m.params {
		texts = append(texts, p.text(&rest))
	}
	return name + "(" + strings.Join(texts, ", ") + ")"
}

// Call calls the method on a [Scene], on a goroutine of a world.
func (m *Method) Call(scene any, arg history.Value) history.Value {
	c := &call{viewer: viewer{scene: scene.(*Scene), method: m}, rest: arg.Items()}
	if m.kit.OnCall != nil {
		m.kit.OnCall(m.Name)
	}
	if m.Surrounding {
		m.surroundings.act(c.scene, arg)
		return history.Null()
	}
	which := 0
	if m.kit.twins {
		which = c.rest.next() & 1
	}
	receiver := receiverOf(c.scene.variables[which])
	if receiver.Kind() == reflect.Interface {
		receiver = receiver.Elem()
	}
	if hook := m.kit.OnReceiver; hook != nil && !m.kit.Sequential {
		hook(receiver.Interface(), m.Name)
	}
	in := append(make([]reflect.Value, 0, 1+len(m.params)), receiver)
	for _, p := range m.params {
		in = append(in, p.value(c))
	}
	return c.result(m.function.Call(in))
}
