package asmx

import (
	"bytes"
	"cmp"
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

// operation is what the mount works out once about a method.
type operation struct {
	*handler.Method
	mapper *mapping.Mapper
	// result is the method's own, or any for a method that has none, since a module may set one.
	result *mapping.Slot
	json   *handler.Format
	// literals has what the JSON dialect does to this method's parameters.
	literals literalRules

	// The rest is set under SOAP alone.
	request      *mapping.Type
	hasOutParams bool
	headers      []*header
	replyHeaders []*mapping.Type
	// err has the mistakes in the options that name the method.
	err error
}

func (s *server) operationOf(m *handler.Method) *operation {
	known, ok := s.operations.Load(m)
	if !ok {
		known, _ = s.operations.LoadOrStore(m, s.newOperation(m))
	}
	op, _ := known.(*operation)
	return op
}

func (s *server) newOperation(m *handler.Method) *operation {
	output := cmp.Or(m.Output(), m.Input().Model().Output(reflect.TypeFor[any]()))
	op := &operation{Method: m, mapper: s.mapper, result: s.mapper.Output(output), literals: literalRulesOf(m, s.hasSOAP)}
	op.json = jsonFormat(output, s.hasSOAP)
	if !s.hasSOAP {
		return op
	}
	op.request = s.mapper.Input(m.Input()).Type
	for _, declared := range s.headers {
		if declared.holdsFor(m) {
			op.err = errors.Join(op.err, op.addHeader(declared))
		}
	}
	if namesMethod(s.outParams, m) {
		op.err = errors.Join(op.err, op.spreadResult())
	}
	return op
}

// spreadResult applies OutParams.
func (op *operation) spreadResult() error {
	if op.result.Type.Kind != mapping.Struct {
		return fmt.Errorf("asmx.OutParams: %s returns no struct: give it one, with a field for each out and ref parameter", op.Method)
	}
	op.hasOutParams = true
	return nil
}

// names returns the method's public name, and then its former ones.
func (op *operation) names() []string { return slices.Concat([]string{op.Name()}, op.Aliases()) }

// response returns the content of the element that answers a call by one of the method's names.
func (op *operation) response(called string) *mapping.Type {
	content := &mapping.Type{Kind: mapping.Struct}
	switch {
	case op.hasOutParams:
		return op.result.Type.WithMemberRenamed(op.isReturnValue, called+"Result")
	case op.Output() != nil:
		content.Members = []*mapping.Member{mapping.Element(called+"Result", op.result)}
	}
	return content
}

// isReturnValue tells the C# return value from the out and ref parameters, among the members of a result.
func (op *operation) isReturnValue(m *mapping.Member) bool {
	name, ok := strings.CutSuffix(m.Name, "Result")
	return ok && slices.Contains(op.names(), name)
}

// formFormat puts the namespace into the media type, which callers never see, because caches tell formats apart by it.
func (op *operation) formFormat(scope mapping.Scope) *handler.Format {
	return xmlFormat("; namespace="+url.QueryEscape(scope.Namespace), func(dst []byte, result any) ([]byte, error) {
		return op.mapper.AppendDocument(dst, op.result, result, scope)
	})
}

// soapFormat writes the content of the body, which is the same in both versions. Its names are those that the caller used.
func (op *operation) soapFormat(called string, scope mapping.Scope) *handler.Format {
	response := op.response(called)
	return xmlFormat("; namespace="+url.QueryEscape(scope.Namespace)+"; message="+url.QueryEscape(called),
		func(dst []byte, result any) ([]byte, error) {
			return op.mapper.AppendResponse(dst, called+"Response", scope, response, result)
		})
}

func xmlFormat(parameters string, appendResult func(dst []byte, result any) ([]byte, error)) *handler.Format {
	return &handler.Format{MediaType: xmlType + parameters, Encode: func(w io.Writer, result any) error {
		var room []byte
		if buffer, ok := w.(*bytes.Buffer); ok {
			room = buffer.AvailableBuffer()
		}
		written, err := appendResult(room, result)
		if err == nil {
			_, err = w.Write(written)
		}
		return err
	}}
}
