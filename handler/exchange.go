package handler

import (
	"bytes"
	"context"
	"net/http"
	"reflect"
	"sync/atomic"

	"github.com/structrpc/structrpc/binder"
)

// Exchange lets another protocol call a method with values in place of an HTTP body. The protocol gives a source of
// arguments. The result goes to its Arrival's Format, a stream's items to Item, and an error to [Exchange.Outcome].
// Middleware, guards and modules run as for any call. An Exchange serves one call.
type Exchange struct {
	// Method is the one that is called. Any other method that is served under the same context ignores the exchange.
	Method  *Method
	Arrival Arrival
	Source  binder.Source
	// Metadata is what the method can learn of the caller's message beside its arguments, such as SOAP headers.
	Metadata []any
	// Item, if set, takes each item of a stream. Its error ends the stream.
	Item func(item any) error
	// Writer is the ResponseWriter with which the protocol makes the call. If the call gets this very writer, no
	// middleware is there to read the reply, so none is written for a call that has an Outcome.
	Writer http.ResponseWriter

	// outcome is atomic because middleware may run the call in a goroutine, and return without it.
	outcome atomic.Pointer[Outcome]
	// These are fields so that they need no allocation of their own.
	success Outcome
	context exchangeContext
}

// Outcome is how a call ended.
type Outcome struct {
	// Body is the result as the protocol's Format wrote it. It is empty if there is none.
	Body []byte
	// Err is the call's error, and Problem what the caller may be told of it.
	Err     error
	Problem *Problem
}

// Outcome returns how the call ended. It returns nil if the protocol must read the reply from its Writer instead: for a
// file, a body that a module set, a success that went through middleware, or an answer from middleware itself. An error
// has an Outcome even behind middleware, which may have written something else in its place.
func (x *Exchange) Outcome() *Outcome { return x.outcome.Load() }

type exchangeKey struct{}

// WithExchange returns a context whose request is served through x, and has x's Arrival.
func WithExchange(ctx context.Context, x *Exchange) context.Context {
	x.context = exchangeContext{ctx, x}
	return &x.context
}

type exchangeContext struct {
	context.Context //nolint:containedctx // it is a context
	exchange        *Exchange
}

func (c *exchangeContext) Value(key any) any {
	switch key.(type) {
	case exchangeKey:
		return c.exchange
	case arrivalKey:
		return &c.exchange.Arrival
	}
	return c.Context.Value(key)
}

func exchangeFor(ctx context.Context, m *Method) *Exchange {
	if x, ok := ctx.Value(exchangeKey{}).(*Exchange); ok && x.Method == m {
		return x
	}
	return nil
}

// Metadata returns that of the call's [Exchange]. A module that stores replies must put it in its key.
func (c *Call) Metadata() []any {
	if c.exchange == nil {
		return nil
	}
	return c.exchange.Metadata
}

func (c *Call) bind() (binder.Bound, error) {
	if c.exchange == nil {
		return c.Method().plan.Bind(c.request)
	}
	return c.Method().plan.BindFrom(c.request, c.exchange.Source)
}

// isDirect reports whether the call came through an exchange, and no middleware has wrapped the protocol's writer.
func (c *Call) isDirect() bool { return c.exchange != nil && c.exchange.Writer == c.writer }

// deliverResult gives a success to the exchange. It reports false if the reply must be written instead.
func (c *Call) deliverResult() bool {
	status := c.statusToSend()
	if !c.isDirect() || status >= http.StatusMultipleChoices {
		return false
	}
	isInOtherFormat := c.hasBody && !c.isInFormat
	if c.file() != nil || isInOtherFormat {
		return false
	}
	outcome := &c.exchange.success
	if allowsBody(status) && c.request.Method != http.MethodHead {
		outcome.Body = bytes.Clone(c.body) // its buffer is pooled
	}
	c.exchange.outcome.Store(outcome)
	return true
}

// deliverItems gives a stream's items to the exchange. It begins the reply first, since that is when middleware sets its headers.
func (c *Call) deliverItems(sequence reflect.Value) error {
	c.started = true
	c.writer.WriteHeader(c.Status())
	return c.eachItem(sequence, c.exchange.Item)
}
