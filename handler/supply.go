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

func supplyOf(supplies []Supply, t reflect.Type) int {
	return slices.IndexFunc(supplies, func(s Supply) bool { return s.Type == t })
}

// VariesBy returns the request headers on which the method's supplied parameters depend, sorted. A module that keeps
// replies must keep them apart by these. The error names a parameter of which that is not known.
func (m *Method) VariesBy() ([]string, error) {
	var headers []string
	var errs []error
	for _, s := range m.signature.supplies {
		headers = append(headers, s.VariesBy...)
		if !s.IsKeyed {
			errs = append(errs, fmt.Errorf("the supplied %s may differ between callers: if it depends only on the principal "+
				"and some headers, give its Supply framework.VariesBy with those headers, or with none", s.Type))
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

// checkSupplies refuses a supplied type within what a request fills, since the method would trust it all the same.
func checkSupplies(m *Method) error {
	var errs []error
	for _, s := range m.spec.Supplies {
		if bindsType(m, shape.Deref(s.Type)) {
			errs = append(errs, fmt.Errorf("a request could fill a %s, which is supplied: take a %s as a parameter of its own, "+
				"or bind a type of another name, or give Supply only to the methods that need it", shape.Deref(s.Type), s.Type))
		}
	}
	return errors.Join(errs...)
}

func bindsType(m *Method, t reflect.Type) bool {
	for _, arg := range m.spec.Args {
		if shape.Deref(arg.Type) == t {
			return true
		}
	}
	for n := range m.Input().All() {
		if n.Type == t || slices.ContainsFunc(n.Fields, func(f *shape.Property) bool { return f.Owner == t }) {
			return true
		}
	}
	return false
}
