package mapping

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/framework/internal/held"
)

// value is a Go value that is ready to be written: its pointers, wrappers and interfaces have been taken off.
type value struct {
	reflect.Value
	// t is the type of the value itself, which for an interface is not the declared one.
	t *Type
	// json is the output of the value's own marshaler. It is nil for a value that is written by its Go kind.
	json []byte
	// isAbsent is set, together with isNull, for a binder.Optional that was left out.
	isNull, isAbsent bool
	// isInInterface says that the declared type does not tell the value's, so that it needs xsi:type.
	isInInterface bool
	// union is the declared union, if the value is a variant of one.
	union *Type
}

// maxDepth ends a value that contains itself.
const maxDepth = 10_000

var errTooDeep = errors.New("the value contains itself, or is nested too deeply")

// resolve finds the value within v, which has the slot's Go type.
func (m *Mapper) resolve(s *Slot, v reflect.Value) (value, error) {
	var found value
	for range maxDepth { // one round for each interface on the way
		content, err := held.Value(s.wrappers, v)
		if err != nil {
			return found, err
		}
		found.t = s.Type
		found.Value = content.Value
		found.isAbsent = content.IsAbsent
		isInterface := content.Kind() == reflect.Interface
		found.isNull = content.IsNull || isInterface && content.IsNil()
		if found.isNull {
			return found, nil
		}
		if !isInterface {
			return m.complete(found)
		}
		found.isInInterface = true
		if s.Type.Kind == Union {
			found.union = s.Type
		}
		v = content.Elem()
		s = m.slotFor(v.Type(), s.Type)
	}
	return found, errTooDeep
}

// slotFor maps a Go type that is met only at run time, under the same declarations as the type beside it.
func (m *Mapper) slotFor(t reflect.Type, beside *Type) *Slot {
	return m.Output(beside.Node.Model().Output(t))
}

// complete checks that XML can hold v, which is no nil pointer or interface. It also runs v's own marshaler, if v has one,
// because only the output tells whether v is null.
func (m *Mapper) complete(v value) (value, error) {
	n := v.t.Node
	if v.union != nil && v.variantIndex() < 0 {
		return v, fmt.Errorf("%s is no variant of %s: add it to shape.Union", n.Type, v.union.Node.Type)
	}
	isNamelessEnum := v.t.Kind == Enum && v.enumIndex() < 0
	var err error
	switch {
	case isNamelessEnum && m.isSOAP:
		return v, fmt.Errorf("%v is no member of %s, so XML has no name for it: "+
			`add it to Values, or tag the field xml:",omitempty"`, v.Value, n.Type)
	case v.t.Kind == Any && v.union != nil: // written as the union, so that the JSON has its tag
		v.json, err = held.JSON(v.union.Node, v.Value)
	case v.t.Kind == Any, isNamelessEnum, n.IsOpaque():
		v.json, err = held.JSON(n, v.Value)
		v.isNull = string(v.json) == "null"
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Map:
		v.isNull = m.isSOAP && v.IsNil()
	}
	return v, err
}

// enumIndex returns the position of an enum's value among its members, or -1.
func (v value) enumIndex() int { return held.Member(v.t.Node, v.Value) }

// variantIndex returns the position of a variant within its union, or -1.
func (v value) variantIndex() int { return slices.Index(v.union.Variants, v.t) }

// isText reports whether the value is written with no child elements.
func (v value) isText() bool {
	if v.json != nil {
		return v.json[0] != '{' && v.json[0] != '['
	}
	return v.t.Kind == Simple || v.t.Kind == Enum
}

// field returns a member of the struct v. It reports false if a tag omits the member, or a nil embedded pointer hides it.
func (v value) field(m *Member) (reflect.Value, bool) {
	field, err := v.FieldByIndexErr(m.Field.Index)
	return field, err == nil && !held.IsOmitted(field, m.omitsEmpty, m.omitsZero)
}

// slotOfResult returns a method's result as a value of its declared type, together with the declared slot. A module may
// have replaced the result with one of another type, which then gets its own slot.
func (m *Mapper) slotOfResult(declared *Slot, result any) (*Slot, reflect.Value) {
	n := declared.declared()
	v := reflect.ValueOf(result)
	switch {
	case result == nil && n.HasNull():
		return declared, reflect.Zero(n.Type)
	case result == nil:
		emptyInterface := reflect.TypeFor[any]()
		return m.slotFor(emptyInterface, declared.Type), reflect.Zero(emptyInterface)
	case v.Type() == n.Type:
		return declared, v
	case n.Type.Kind() == reflect.Interface && v.Type().Implements(n.Type):
		return declared, v.Convert(n.Type)
	}
	return m.slotFor(v.Type(), declared.Type), v
}
