package asmx

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/handler"
)

// HeaderFrom returns the SOAP header that [Header] declares for the call's method. It returns nil if the caller sent
// none, or did not call by SOAP. It takes a method's context, or that of the request which auth.Identify or a method's
// middleware is given.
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

// SetHeader sends a struct, or a pointer to one, as a SOAP header of a successful reply, in the place of any earlier one
// of its type. Declare it with [ReplyHeader], so that the WSDL has it. A cached or replayed reply has it too.
//
// It does nothing if the caller did not call by SOAP. It panics, which fails the call, if XML cannot hold the value.
func SetHeader(ctx context.Context, header any) {
	call := soapCallFrom(ctx)
	if call == nil || header == nil {
		return
	}
	slot := call.op.mapper.Output(call.op.Input().Model().Output(reflect.TypeOf(header)))
	element, err := call.op.mapper.AppendElement(nil, call.scope, slot, header)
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
	call.early = append(call.early, line)
}

// replyHeaderField carries SOAP headers among a call's HTTP headers, where caches and idempotency keys keep them with
// the reply. Each value is the base64 of a type's name, a space and the element. They are stored data: change neither.
const replyHeaderField = "Asmx-Reply-Header-1"

// soapCall is what the context of a SOAP call holds.
type soapCall struct {
	op    *operation
	scope mapping.Scope
	// received has a pointer to each declared header that the caller sent.
	received []any
	// hadParameters says that the wrapper has elements. It is known only for a method that reads the body itself.
	hadParameters bool

	mu sync.Mutex // middleware may still be running when the reply is made
	// early has the values of replyHeaderField that middleware has set.
	early []string
}

type soapCallKey struct{}

// soapCallFrom returns nil for another call that a method makes with its own context.
func soapCallFrom(ctx context.Context) *soapCall {
	call, _ := ctx.Value(soapCallKey{}).(*soapCall)
	if c := handler.CallFrom(ctx); call != nil && c != nil && c.Method() != call.op.Method {
		return nil
	}
	return call
}

// replyHeaders returns the XML of the headers that were set, among them those in an HTTP header.
func (c *soapCall) replyHeaders(h http.Header) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	var names, elements []string
	for _, line := range slices.Concat(c.early, h[replyHeaderField]) {
		decoded, _ := base64.StdEncoding.DecodeString(line) // SetHeader wrote it
		name, element, _ := strings.Cut(string(decoded), " ")
		if i := slices.Index(names, name); i >= 0 {
			elements[i] = element
		} else {
			names, elements = append(names, name), append(elements, element)
		}
	}
	return strings.Join(elements, "")
}

// header binds one SOAP header for one method.
type header struct {
	plan *binder.Plan
	// member is the plan's only parameter.
	member *mapping.Member
}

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
	plan, err := binder.Compile([]binder.Param{{Name: t.Name, Type: declared.pointer}}, binder.Types(model.Declarations()...),
		binder.MaxDepth(op.Limits().Depth), binder.MaxBodyBytes(op.Limits().BodyBytes), binder.MaxBoundBytes(op.BoundBytes()))
	if err != nil {
		return fmt.Errorf("asmx.%s, which may use only built-in rules, for %s: %w", declared, op.Method, err)
	}
	op.headers = append(op.headers, &header{plan, op.mapper.Input(plan.Input()).Type.Members[0]})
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

// notUnderstood is the error of a header that says mustUnderstand, and that the method does not take.
type notUnderstood struct{ name string }

func (e notUnderstood) Error() string {
	return fmt.Sprintf("SOAP header %.64s was not understood.", e.name)
}

// readHeaders binds the declared headers. Of one that is sent twice the first counts.
func (c *soapCall) readHeaders(r *http.Request, message *envelope.Envelope) error {
	sent := map[*header]any{}
	for element := range message.Headers() {
		declared := c.op.headerNamed(element.Name.Local)
		isDeclared := declared != nil && element.Name.Space == c.scope.Namespace
		switch {
		case !isDeclared && element.MustUnderstand:
			return notUnderstood{element.Name.Local}
		case isDeclared && sent[declared] == nil:
			value, err := declared.bind(r, element, c.scope.Namespace)
			if err != nil {
				return err
			}
			sent[declared] = value
		}
	}
	for _, declared := range c.op.headers { // in one order, since they make up a key
		if sent[declared] != nil {
			c.received = append(c.received, sent[declared])
		}
	}
	return unreadable(message.Err())
}

// bind returns nil for a header that is nil.
func (h *header) bind(r *http.Request, element envelope.Header, namespace string) (any, error) {
	bound, err := h.plan.BindFrom(r, binder.Source{Parse: mapping.Parse, Read: func(_ *http.Request, params *binder.Values) error {
		mapping.Reader{Decoder: element.Decoder, Namespace: namespace}.Element(params, h.member.Field.Name, h.member, element.StartElement)
		return unreadable(element.Err())
	}})
	if err != nil || bound.Value(0).IsNil() {
		return nil, err
	}
	return bound.Value(0).Interface(), nil
}
