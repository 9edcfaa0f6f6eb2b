package handler

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// Supply makes the parameters of one type for each call. See framework.Supply.
type Supply struct {
	Type reflect.Type
	Make func(context.Context) (reflect.Value, error)
	// IsKeyed says that the value depends only on the principal, and on the request headers in VariesBy.
	IsKeyed  bool
	VariesBy []string
}

func indexOfSupply(supplies []Supply, t reflect.Type) int {
	return slices.IndexFunc(supplies, func(s Supply) bool { return s.Type == t })
}

// Supplied returns the types of the method's parameters that a [Supply] makes.
func (m *Method) Supplied() []reflect.Type {
	var types []reflect.Type
	for _, s := range m.signature.supplies {
		types = append(types, s.Type)
	}
	return types
}

// VariesBy returns the request headers on which the method's supplied parameters depend, sorted. A module that stores
// replies must put these in its key. The error names any supplied parameter whose Supply does not say what it depends on.
func (m *Method) VariesBy() ([]string, error) {
	var headers []string
	var errs []error
	for _, s := range m.signature.supplies {
		headers = append(headers, s.VariesBy...)
		if !s.IsKeyed {
			errs = append(errs, fmt.Errorf("the supplied %s may differ between callers: if it depends only on the principal's "+
				"Name, Roles, Scopes and Value and on some headers, "+
				"give its Supply framework.VariesBy with those headers, or with none", s.Type))
		}
	}
	slices.Sort(headers)
	return slices.Compact(headers), errors.Join(errs...)
}

// supply makes each of the method's supplied values once.
func (c *Call) supply() ([]reflect.Value, error) {
	supplies := c.Method().signature.supplies
	values := make([]reflect.Value, len(supplies))
	for i, s := range supplies {
		value, err := s.Make(c.ctx)
		if err = asError(reflect.ValueOf(err)); err != nil {
			return nil, err
		}
		values[i] = value
	}
	return values, nil
}

// checkSupplies refuses a supplied type inside an argument. A request would fill it there, while the method would trust it
// as it does the supplied one.
func checkSupplies(m *Method) error {
	var errs []error
	for _, s := range m.spec.Supplies {
		if m.Binds(s.Type) {
			errs = append(errs, fmt.Errorf("a request could fill a %s, which is supplied: take a %s as a parameter of its own, "+
				"or bind a type of another name, or give Supply only to the methods that need it", shape.Deref(s.Type), s.Type))
		}
	}
	return errors.Join(errs...)
}

// Binds reports whether a request could fill a value of type t, or what t points to, anywhere in the method's arguments.
func (m *Method) Binds(t reflect.Type) bool {
	t = shape.Deref(t)
	for _, arg := range m.spec.Args {
		if shape.Deref(arg.Type) == t {
			return true
		}
	}
	return typeSearch{wanted: t, seen: map[reflect.Type]bool{}}.inGraph(m.Input())
}

// typeSearch looks for one type among those that a request fills.
type typeSearch struct {
	wanted reflect.Type
	seen   map[reflect.Type]bool
}

func (s typeSearch) inGraph(root *shape.Node) bool {
	for n := range root.All() {
		if n.Type == s.wanted || slices.ContainsFunc(n.AllFields(), s.liesWithin) {
			return true
		}
		if n.IsOpaque() && s.inGoType(n.Type) {
			return true
		}
	}
	return false
}

// liesWithin reports whether f belongs to the wanted type, however many embedded structs lie between the two.
func (s typeSearch) liesWithin(f *shape.Property) bool {
	return f.Owner == s.wanted || slices.ContainsFunc(f.Embeddings, func(e shape.Embedding) bool {
		return shape.Deref(e.Type) == s.wanted
	})
}

// inGoType searches a type that reads itself, whose methods may fill a field whatever its tags. Unexported fields count
// only in a generic type, such as an option: otherwise every time.Time would count as a time.Location.
func (s typeSearch) inGoType(t reflect.Type) bool {
	if t == s.wanted {
		return true
	}
	if s.seen[t] {
		return false
	}
	s.seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return s.inGoType(t.Elem())
	case reflect.Map:
		return s.inGoType(t.Key()) || s.inGoType(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			mayBeFilled := f.IsExported() || f.Anonymous || shape.IsGeneric(t)
			if mayBeFilled && s.inGoType(f.Type) {
				return true
			}
		}
		return false
	default:
		return false
	}
}
