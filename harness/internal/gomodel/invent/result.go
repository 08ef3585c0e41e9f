package invent

import (
	"reflect"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/spec/history"
)

// call is a call under way.
type call struct {
	viewer
	rest     numbers
	visits   []*visits
	returned bool
}

// mostDrained is how many items are taken from an iterator, which may have no end.
const mostDrained = 1000

// result returns what the call gave: its results, and the calls of its callbacks.
func (c *call) result(out []reflect.Value) history.Value {
	c.returned = true
	items := make([]history.Value, 0, len(out)+len(c.visits))
	for _, v := range out {
		items = append(items, c.consume(v))
	}
	for _, log := range c.visits {
		items = append(items, history.String(log.String()))
	}
	switch {
	case len(items) == 0:
		return history.Null()
	case c.method.Irrepeatable:
		return history.String("...")
	case len(items) == 1:
		return items[0]
	default:
		return history.List(items...)
	}
}

// resultText returns a result as reports show it.
func resultText(result history.Value) string {
	switch result.Kind() {
	case history.KindString:
		return result.Text()
	case history.KindList:
		var texts []string
		for _, item := range result.Items() {
			texts = append(texts, resultText(item))
		}
		return "(" + strings.Join(texts, ", ") + ")"
	default:
		return result.String()
	}
}

// consume does with a result what a caller would: it reads a slice or a map, and drains an iterator.
func (c *call) consume(v reflect.Value) history.Value {
	if v.Kind() == reflect.Interface && v.Type() != errorType && !v.IsNil() {
		v = v.Elem()
	}
	if field, has := streamField(v.Type()); has && !v.IsNil() {
		v = v.Elem().Field(field)
	}
	switch t := v.Type(); {
	case t.Kind() == reflect.Bool:
		return history.Bool(v.Bool())
	case v.CanInt() && t != durationType:
		return history.Int(int(v.Int()))
	case t.Kind() == reflect.Func && (t.CanSeq() || t.CanSeq2()) && !v.IsNil():
		return history.String(c.iterate(v))
	case isStream(t) && !v.IsNil() && !c.method.Endless:
		return history.String(c.receive(v))
	case t.Kind() == reflect.Slice:
		c.read(v, uintptr(v.Len())*t.Elem().Size(), world.Read)
	case t.Kind() == reflect.Map && !v.IsNil():
		c.read(v, 1, world.Read|world.Map)
	}
	return history.String(c.text(v, 0))
}

// read lets a race be seen between the caller and the object, if that has handed out memory that it goes on using.
func (c *call) read(v reflect.Value, size uintptr, mode world.Mode) {
	g, site := world.Current(), "caller:0:0 the result of "+c.method.Name
	if g.Access(v.UnsafePointer(), size, mode, site) {
		g.NoteAccess(mode, site, "")
	}
}

func (c *call) iterate(seq reflect.Value) string {
	var texts []string
	yield := seq.Type().In(0)
	seq.Call([]reflect.Value{reflect.MakeFunc(yield, func(args []reflect.Value) []reflect.Value {
		texts = append(texts, c.tuple(args))
		if g := world.Current(); g != nil {
			g.Unlocked()
		}
		return []reflect.Value{reflect.ValueOf(len(texts) < mostDrained).Convert(yield.Out(0))}
	})})
	slices.Sort(texts)
	return "yields{" + strings.Join(texts, "") + "}"
}

// isStream reports whether the type is that of a channel from which a caller takes items.
func isStream(t reflect.Type) bool {
	return t.Kind() == reflect.Chan && t.ChanDir()&reflect.RecvDir != 0 && t.Elem().Size() > 0
}

// streamField finds the channel of an iterator that is a pointer to a struct with one exported field.
func streamField(t reflect.Type) (index int, has bool) {
	if t.Kind() != reflect.Pointer || t.Elem().Kind() != reflect.Struct {
		return 0, false
	}
	exported := 0
	for field := range t.Elem().Fields() {
		if field.IsExported() {
			index, has, exported = field.Index[0], isStream(field.Type), exported+1
		}
	}
	return index, has && exported == 1
}

func (c *call) receive(channel reflect.Value) string {
	g := world.Current()
	state := g.ChanAt(channel.UnsafePointer())
	if state == nil {
		state = g.Adopt(channel)
	}
	var texts []string
	for len(texts) < mostDrained {
		cases := []world.Case{{Chan: state, Name: "the result of " + c.method.Name}}
		g.Select(cases, true)
		if !cases[0].OK {
			break
		}
		texts = append(texts, c.tuple([]reflect.Value{reflect.ValueOf(cases[0].Value)}))
	}
	slices.Sort(texts)
	return "yields{" + strings.Join(texts, "") + "}"
}
