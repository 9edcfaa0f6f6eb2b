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
		if f.Type == nil {
			continue
		}
		if reflect.PointerTo(shape.Deref(f.Type)).Implements(reflect.TypeFor[carriesProblem]()) {
			errs = append(errs, fmt.Errorf("FailsWith[%s] would never match, since an error that embeds a handler.Problem counts as "+
				"another service's: name a type without one, or use MapErrors", f.Type))
		} else if err := checkResult(m.DataOf(f)); err != nil {
			errs = append(errs, fmt.Errorf("FailsWith[%s] sends the error's fields as a result: %w", f.Type, err))
		}
	}
	return errors.Join(errs...)
}

// carriesProblem is implemented by a type that embeds a [Problem], as the Go client's error does. Such an error came from
// another service.
type carriesProblem interface{ isProblem() }

func (Problem) isProblem() {}

// codeByType implements framework.FailsWith. If err holds an error of a declared type, it returns err with that type's code,
// and with the typed error's fields as data. Otherwise it returns err as it is.
func (m *Method) codeByType(err error) error {
	if m.spec.Failures == nil {
		return err
	}
	outer, code, typed := m.findTyped(err)
	if typed == nil {
		return err
	}
	coded := codedError{code: code, detail: typed.Error()}
	if outer != nil {
		coded = *outer // the text of an Errorf round the typed error wins
	}
	// The typed error may be joined with InvalidParam errors, whose parameters must still be listed.
	if joined := findCoded(err); joined != nil && joined.code == code && len(joined.params) > 0 {
		coded.params = joined.params
		if outer != nil {
			coded.detail = joined.detail
		}
	}
	return m.withData(coded, typed, err)
}

// findTyped returns the first error within err that is of a declared type, and that type's code. outer is the first coded
// error that came before it, if any. It passes over:
//
//   - all that is within another service's error;
//   - a type whose code differs from outer's, since the explicit code wins;
//   - everything, if outer has data, because err has then been through codeByType already.
func (m *Method) findTyped(err error) (outer *codedError, code Code, typed error) {
	isDone := func() bool { return typed != nil || outer != nil && outer.data != nil }
	walkErrors(err, func(err error) (descend bool) {
		if _, isRemote := err.(carriesProblem); isRemote || isDone() {
			return false
		}
		if own := m.codeOfType(err); own != "" && (outer == nil || outer.code == own) {
			typed, code = err, own
		} else if outer == nil {
			outer = asCoded(err)
		}
		return !isDone()
	})
	return outer, code, typed
}

// codeOfType returns the code that was declared for err's type, by value or by pointer, or "".
func (m *Method) codeOfType(err error) Code {
	v := reflect.Indirect(reflect.ValueOf(err))
	for _, f := range m.spec.Failures {
		if f.Type != nil && v.IsValid() && v.Type() == shape.Deref(f.Type) {
			return f.Code
		}
	}
	return ""
}

// withData completes coded with the JSON of the typed error, and with its cause.
func (m *Method) withData(coded codedError, typed, cause error) error {
	var data bytes.Buffer
	if err := m.encoder.Encode(&data, typed); err != nil {
		// Not wrapped: the fault is the server's, whatever the type.
		return fmt.Errorf("encode the error %q: %s", cause.Error(), err.Error())
	}
	coded.data = data.Bytes()
	return coded.causedBy(cause)
}
