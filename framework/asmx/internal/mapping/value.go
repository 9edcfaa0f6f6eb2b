package mapping

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/framework/internal/held"
)

// value is what is to be written, once pointers, wrappers and interfaces have been looked through.
type value struct {
	reflect.Value
	t *Type
	// json is what the value writes of itself. It is nil for one that is written by its Go kind.
	json             []byte
	isNull, isAbsent bool
	// isTyped says that the declared type does not tell the value's, so that it needs xsi:type.
	isTyped bool
	// union is set for a variant.
	union *Type
}

// maxDepth ends a value that contains itself.
const maxDepth = 10_000

var errTooDeep = errors.New("the value contains itself, or is nested too deeply")

// resolve finds the value that v holds.
func (m *Mapper) resolve(s *Slot, v reflect.Value) (found value, err error) {
	for range maxDepth {
		content, err := held.Value(s.wrappers, v)
		if err != nil {
			return found, err
		}
		found.t, found.Value, found.isNull, found.isAbsent = s.Type, content.Value, content.IsNull, content.IsAbsent
		isInterface := !found.isNull && found.Kind() == reflect.Interface
		if !isInterface || found.IsNil() {
			found.isNull = found.isNull || isInterface
			return m.complete(found)
		}
		v, found.isTyped = found.Elem(), true
		if s.Type.Kind == Union {
			found.union = s.Type
		}
		s = m.Output(s.Type.Node.Model().Output(v.Type()))
	}
	return found, errTooDeep
}

// complete has a value that writes itself do so, since only that tells whether it is null.
func (m *Mapper) complete(v value) (_ value, err error) {
	n := v.t.Node
	if v.union != nil && !v.isNull && v.variant() < 0 {
		return v, fmt.Errorf("%s is no variant of %s: add it to shape.Union", n.Type, v.union.Node.Type)
	}
	switch {
	case v.isNull:
	case v.t.Kind == Enum && v.member() < 0 && m.isExact:
		return v, fmt.Errorf("%v is no member of %s, so XML has no name for it: "+
			`add it to Values, or tag the field xml:",omitempty"`, v.Value, n.Type)
	case v.t.Kind == Any && v.union != nil:
		v.json, err = held.JSON(v.union.Node, v.Value)
	case v.t.Kind == Any, v.t.Kind == Enum && v.member() < 0, n.IsOpaque():
		v.json, err = held.JSON(n, v.Value)
		v.isNull = string(v.json) == "null"
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Map:
		v.isNull = m.isExact && v.IsNil()
	}
	return v, err
}

// member returns the position of an enum's value among its members, or -1.
func (v value) member() int { return held.Member(v.t.Node, v.Value) }

// variant returns the position of a variant within its union, or -1.
func (v value) variant() int { return slices.Index(v.union.Variants, v.t) }

// declaredValue returns a result as its declared type. A module may have put one of another type in its place.
func (m *Mapper) declaredValue(declared *Slot, result any) (*Slot, reflect.Value) {
	n, v := declared.declared(), reflect.ValueOf(result)
	switch {
	case result == nil && !n.HasNull():
		return m.Output(n.Model().Output(reflect.TypeFor[any]())), reflect.Zero(reflect.TypeFor[any]())
	case result == nil:
		return declared, reflect.Zero(n.Type)
	case v.Type() == n.Type:
		return declared, v
	case n.Type.Kind() == reflect.Interface && v.Type().Implements(n.Type):
		return declared, v.Convert(n.Type)
	}
	return m.Output(n.Model().Output(v.Type())), v
}
