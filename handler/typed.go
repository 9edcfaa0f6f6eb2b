package handler

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/shape"
)

// Failure is an error that a method is documented to return.
type Failure struct {
	Code Code
	// Type, if not nil, is the type of error that gets the code. Its fields are the problem's data.
	Type reflect.Type
}

// Failures returns the errors that the method is documented to return, one for each code.
func (m *Method) Failures() []Failure { return slices.Clone(m.spec.Failures) }

// DataOf returns the graph of a failure's data, or nil if it has none.
func (m *Method) DataOf(f Failure) *shape.Node {
	if f.Type == nil {
		return nil
	}
	return m.Input().Model().Output(shape.Deref(f.Type))
}

func checkFailures(m *Method) error {
	var errs []error
	for _, f := range m.spec.Failures {
		if f.Type != nil && reflect.PointerTo(shape.Deref(f.Type)).Implements(reflect.TypeFor[carriesProblem]()) {
			errs = append(errs, fmt.Errorf("FailsWith[%s] would never match, since an error that embeds a handler.Problem counts as "+
				"another service's: name a type without one, or use MapErrors", f.Type))
		} else if err := checkResult(m.DataOf(f)); err != nil {
			errs = append(errs, fmt.Errorf("FailsWith[%s] sends the error's fields as a result: %w", f.Type, err))
		}
	}
	return errors.Join(errs...)
}

// carriesProblem is true of the Go client's error, which embeds a [Problem].
type carriesProblem interface{ isProblem() }

func (Problem) isProblem() {}

// codeByType gives err the code of the first error within it that is of a declared type. It looks neither into another
// service's refusal, nor into an error that has a code already, unless that is the type's code too.
func (m *Method) codeByType(err error) error {
	if m.spec.Failures == nil {
		return err
	}
	var outer *codedError
	var typed error
	var code Code
	walk(err, func(err error) (goesOn bool) {
		if _, isRemote := err.(carriesProblem); isRemote || typed != nil {
			return false
		}
		if own := m.codeOfType(err); own != "" && (outer == nil || outer.code == own) {
			typed, code = err, own
		} else if outer == nil {
			outer = ownCode(err)
		}
		return typed == nil && (outer == nil || outer.data == nil)
	})
	if typed == nil || outer != nil && outer.data != nil {
		return err
	}
	coded := codedError{code: code, detail: typed.Error()}
	if outer != nil {
		coded = *outer
	}
	if beside := codeIn(err); beside != nil && beside.code == code && len(beside.params) > 0 {
		coded.params = beside.params
		if outer != nil {
			coded.detail = beside.detail
		}
	}
	return m.withData(coded, typed, err)
}

// codeOfType takes a declared type by value and by pointer alike.
func (m *Method) codeOfType(err error) Code {
	v := reflect.Indirect(reflect.ValueOf(err))
	for _, f := range m.spec.Failures {
		if f.Type != nil && v.IsValid() && v.Type() == shape.Deref(f.Type) {
			return f.Code
		}
	}
	return ""
}

func (m *Method) withData(coded codedError, typed, cause error) error {
	var data bytes.Buffer
	if err := m.encoder.Encode(&data, typed); err != nil {
		// Not wrapped: the fault is the server's, whatever the type.
		return fmt.Errorf("encode the error %q: %s", cause.Error(), err.Error())
	}
	coded.data = data.Bytes()
	return coded.causedBy(cause)
}
