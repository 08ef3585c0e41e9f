package graded

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Outline is what the grader must know of a specification, which may exist only in another program.
type Outline struct {
	Name string `json:"name"`
	// Property is what its objects are held to by default.
	Property   string   `json:"property"`
	Conditions []string `json:"conditions,omitempty"`
	Methods    []Method `json:"methods"`
	// ByProcess is set if it matters which process calls, which plain Go cannot know.
	ByProcess bool `json:"byProcess,omitempty"`
	// Size names the method that tells the object's size, if it needs one.
	Size string `json:"size,omitempty"`
	// IsLock is set if processes acquire it, and IsMeeting if it is a task whose calls wait for each other.
	IsLock    bool `json:"isLock,omitempty"`
	IsMeeting bool `json:"isMeeting,omitempty"`
}

// Method is an operation as a student writes it.
type Method struct {
	Name    string   `json:"name"`
	Params  []string `json:"params,omitempty"`
	Results []string `json:"results,omitempty"`
	// Optional marks the method of a transaction that the harness never calls.
	Optional bool `json:"optional,omitempty"`
	// Waits marks one that may wait for others, or that only releases, so that no claim of progress is about it.
	Waits bool `json:"waits,omitempty"`
}

// Describe returns the outline of a specification.
func Describe(s *spec.Spec) *Outline {
	outline := &Outline{Name: s.Name(), Property: string(properties.Default(s)), Conditions: s.Conditions(), Size: s.SizeMethod()}
	for _, op := range s.Operations() {
		method := Method{op.Name, typeNames(op.ArgType), typeNames(op.ResultType), s.IsTransactional() && op.Name == spec.Abort, op.Waits || op.Releases}
		outline.IsLock, outline.IsMeeting = outline.IsLock || op.Acquires && op.Waits, s.IsTask() && op.Waits
		if op.Optional {
			method.Results = append(method.Results, "bool")
		}
		outline.Methods, outline.ByProcess = append(outline.Methods, method), outline.ByProcess || op.General && !op.Acquires && !outline.IsMeeting || s.IsTransactional()
	}
	return outline
}

func typeNames(t reflect.Type) (names []string) {
	for _, part := range spec.Parts(t) {
		names = append(names, typeName(part))
	}
	return names
}

// typeName spells a type by its shape, since a student cannot import the instructor's package.
func typeName(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[history.Value]():
		return "int"
	case t.PkgPath() == reflect.TypeFor[spec.Spec]().PkgPath() && kind == reflect.Int:
		return t.String()
	case kind == reflect.Slice:
		return "[]" + typeName(t.Elem())
	case kind == reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), typeName(t.Elem()))
	case kind == reflect.Struct:
		var fields []string
		for field := range t.Fields() {
			fields = append(fields, field.Name+" "+typeName(field.Type))
		}
		return "struct{ " + strings.Join(fields, "; ") + " }"
	default:
		return kind.String()
	}
}
