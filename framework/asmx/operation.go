package asmx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/handler"
)

// operation is what a mount works out once about a method, for all of the method's names.
type operation struct {
	*handler.Method
	mapper *mapping.Mapper
	// result is the type of the method's result. It is any for a method that has none, because a module may set one.
	result *mapping.Slot
	// jsonParams reads the parameters of a JSON call, and jsonFormat writes its result.
	jsonParams jsonParams
	jsonFormat *handler.Format

	// The rest is set only under SOAP.

	// request is the struct whose members are the parameters.
	request      *mapping.Type
	hasOutParams bool
	headers      []*header
	replyHeaders []*mapping.Type
	// err has the mistakes in the options that name the method.
	err error
}

// operationOf compiles m at its first use.
func (s *server) operationOf(m *handler.Method) *operation {
	known, ok := s.operations.Load(m)
	if !ok {
		known, _ = s.operations.LoadOrStore(m, s.newOperation(m))
	}
	op, _ := known.(*operation)
	return op
}

func (s *server) newOperation(m *handler.Method) *operation {
	output := m.Output()
	if output == nil {
		output = m.Input().Model().Output(reflect.TypeFor[any]())
	}
	op := &operation{
		Method:     m,
		mapper:     s.mapper,
		result:     s.mapper.Output(output),
		jsonParams: newJSONParams(m, s.hasSOAP),
		jsonFormat: newJSONFormat(output, s.hasSOAP),
	}
	if !s.hasSOAP {
		return op
	}
	op.request = s.mapper.Input(m.Input()).Type
	for _, declared := range s.headers {
		if declared.appliesTo(m) {
			op.err = errors.Join(op.err, op.addHeader(declared))
		}
	}
	if selects(s.outParams, m) {
		op.err = errors.Join(op.err, op.useOutParams())
	}
	return op
}

func (op *operation) useOutParams() error {
	if op.result.Type.Kind != mapping.Struct {
		return fmt.Errorf("asmx.OutParams: %s returns no struct: give it one, with a field for each out and ref parameter", op.Method)
	}
	op.hasOutParams = true
	return nil
}

// isReturnValue reports whether a member of the result is the C# return value, and not an out or ref parameter.
func (op *operation) isReturnValue(m *mapping.Member) bool {
	name, ok := strings.CutSuffix(m.Name, "Result")
	return ok && slices.Contains(namesOfMethod(op.Method), name)
}

// namesOfMethod returns a method's public name, and then its aliases.
func namesOfMethod(m *handler.Method) []string { return append([]string{m.Name()}, m.Aliases()...) }

// formFormat writes the reply to a form or a query.
func (op *operation) formFormat(scope mapping.Scope) *handler.Format {
	return appendingFormat(xmlTypeIn(scope), func(dst []byte, result any) ([]byte, error) {
		return op.mapper.AppendDocument(dst, scope, op.result, result)
	})
}

// xmlTypeIn returns the media type of a format that writes XML. Callers never see it. It has the namespace as a parameter,
// because caches and idempotency keys tell formats apart by their media types.
func xmlTypeIn(scope mapping.Scope) string {
	return xmlType + "; namespace=" + url.QueryEscape(scope.Namespace)
}

// appendingFormat makes a format of a function that appends. Where it can, it appends straight to the reply's buffer.
func appendingFormat(mediaType string, appendResult func(dst []byte, result any) ([]byte, error)) *handler.Format {
	encode := func(w io.Writer, result any) error {
		var dst []byte
		if buffer, ok := w.(*bytes.Buffer); ok {
			dst = buffer.AvailableBuffer()
		}
		written, err := appendResult(dst, result)
		if err != nil {
			return err
		}
		_, err = w.Write(written)
		return err
	}
	return &handler.Format{MediaType: mediaType, Encode: encode}
}
