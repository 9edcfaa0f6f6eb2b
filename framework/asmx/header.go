package asmx

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/handler"
)

// HeaderFrom returns the SOAP header that [Header] declares for the call's method. It returns nil if the caller sent
// none, or did not call by SOAP. ctx is a method's context, or the request's in auth.Identify or a method's middleware.
func HeaderFrom[T any](ctx context.Context) *T {
	if call := soapCallFrom(ctx); call != nil {
		for _, received := range call.received {
			if header, ok := received.(*T); ok {
				return header
			}
		}
	}
	return nil
}

// SetHeader sends a struct, or a pointer to one, as a SOAP header of a successful reply. It replaces any earlier header
// of the same type. Declare it with [ReplyHeader], so that the WSDL has it. A cached or replayed reply has it too.
//
// It does nothing if the caller did not call by SOAP. It panics, which fails the call, if XML cannot hold the value.
func SetHeader(ctx context.Context, header any) {
	call := soapCallFrom(ctx)
	if call == nil || header == nil {
		return
	}
	mapper := call.op.mapper
	slot := mapper.Output(call.op.Input().Model().Output(reflect.TypeOf(header)))
	element, err := mapper.MarshalElement(call.scope, slot, header)
	if err != nil {
		panic(fmt.Errorf("asmx.SetHeader: %w", err))
	}
	line := base64.StdEncoding.EncodeToString([]byte(slot.Type.Name + " " + string(element)))
	if c := handler.CallFrom(ctx); c != nil {
		c.Header().Add(replyHeaderField, line)
		return
	}
	call.mu.Lock()
	defer call.mu.Unlock()
	call.setByMiddleware = append(call.setByMiddleware, line)
}

// replyHeaderField is the HTTP header that carries a reply's SOAP headers until the envelope is written. Caches and
// idempotency keys store a reply's HTTP headers, and so store the SOAP headers with them. [replier.send] removes it.
//
// Each value is the base64 of a type's name, a space and the element. Both the name and the values are stored data: do not
// change them.
const replyHeaderField = "Asmx-Reply-Header-1"

type soapCallKey struct{}

// soapCallFrom returns nil outside a SOAP call. If a method calls another in this process and passes its context on, it
// returns nil for the inner call too.
func soapCallFrom(ctx context.Context) *soapCall {
	call, _ := ctx.Value(soapCallKey{}).(*soapCall)
	if c := handler.CallFrom(ctx); call != nil && c != nil && c.Method() != call.op.Method {
		return nil
	}
	return call
}

// replyHeaders returns the XML of the headers that middleware has set, and of those in h. Of each type the last one counts.
func (c *soapCall) replyHeaders(h http.Header) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	var names, elements []string
	for _, line := range slices.Concat(c.setByMiddleware, h[replyHeaderField]) {
		decoded, _ := base64.StdEncoding.DecodeString(line) // SetHeader wrote it
		name, element, _ := strings.Cut(string(decoded), " ")
		if i := slices.Index(names, name); i >= 0 {
			elements[i] = element
		} else {
			names = append(names, name)
			elements = append(elements, element)
		}
	}
	return strings.Join(elements, "")
}

// header binds one SOAP header for one method. It has a plan of its own, with the header as its only parameter, so that
// the header can be bound before the guards run.
type header struct {
	plan *binder.Plan
	// member is the plan's parameter.
	member *mapping.Member
}

// addHeader ignores a header that op has already.
func (op *operation) addHeader(declared headerOption) error {
	model := op.Input().Model()
	t := op.mapper.Output(model.Output(declared.pointer)).Type
	if declared.isReply {
		if !slices.Contains(op.replyHeaders, t) {
			op.replyHeaders = append(op.replyHeaders, t)
		}
		return nil
	}
	if op.headerNamed(t.Name) != nil {
		return nil
	}
	plan, err := binder.Compile([]binder.Param{{Name: t.Name, Type: declared.pointer}},
		binder.Types(model.Declarations()...),
		binder.MaxDepth(op.Limits().Depth),
		binder.MaxBodyBytes(op.Limits().BodyBytes),
		binder.MaxBoundBytes(op.BoundBytes()))
	if err != nil {
		return fmt.Errorf("asmx.%s, which may use only built-in rules, for %s: %w", declared, op.Method, err)
	}
	params := op.mapper.Input(plan.Input()).Type
	op.headers = append(op.headers, &header{plan: plan, member: params.Members[0]})
	return nil
}

func (op *operation) headerNamed(name string) *header {
	for _, h := range op.headers {
		if h.member.Type.Name == name {
			return h
		}
	}
	return nil
}

func (op *operation) headerTypes() (types []*mapping.Type) {
	for _, h := range op.headers {
		types = append(types, h.member.Type)
	}
	return types
}

// notUnderstoodError is the error of a header that says mustUnderstand, and that the method does not take.
type notUnderstoodError struct{ name string }

func (e notUnderstoodError) Error() string {
	return fmt.Sprintf("SOAP header %.64s was not understood.", e.name)
}

// readHeaders binds the declared headers into c.received. If one is sent twice, the first counts.
func (c *soapCall) readHeaders(r *http.Request, sent *envelope.Envelope) error {
	values := map[*header]any{}
	for element := range sent.Headers() {
		declared := c.op.headerNamed(element.Name.Local)
		isDeclared := declared != nil && element.Name.Space == c.scope.Namespace
		switch {
		case !isDeclared && element.MustUnderstand:
			return notUnderstoodError{element.Name.Local}
		case isDeclared && values[declared] == nil:
			value, err := declared.bind(r, element)
			if err != nil {
				return err
			}
			values[declared] = value
		}
	}
	// The values join the keys of caches and of idempotency, so their order must not depend on the caller's.
	for _, declared := range c.op.headers {
		if values[declared] != nil {
			c.received = append(c.received, values[declared])
		}
	}
	return xmlError(sent.Err())
}

// bind returns a pointer to the header's struct, or nil if the element has xsi:nil.
func (h *header) bind(r *http.Request, element envelope.Header) (any, error) {
	read := func(_ *http.Request, params *binder.Values) error {
		reader := mapping.Reader{Decoder: element.Decoder, Namespace: element.Name.Space}
		reader.Element(params, h.member.Field.Name, h.member, element.StartElement)
		return xmlError(element.Err())
	}
	bound, err := h.plan.BindFrom(r, binder.Source{Read: read, Parse: mapping.Parse})
	if err != nil || bound.Value(0).IsNil() {
		return nil, err
	}
	return bound.Value(0).Interface(), nil
}
