package handler

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/structrpc/structrpc/binder"
)

// Call is one call of a method. It is never reused. Goroutines may read it together, but changes to it and to its
// Header must come from one at a time, and before the call ends.
type Call struct {
	endpoint *endpoint
	request  *http.Request
	// exchange is nil for a plain HTTP call.
	exchange *Exchange
	// root is the first context of the call, and ctx the current one.
	root callContext
	ctx  context.Context //nolint:containedctx // modules replace it from stage to stage

	bound binder.Bound
	// extras is nil until something in it is set.
	extras *callExtras
	id     atomic.Pointer[string]
	reply
}

// callExtras holds what most calls never need. Keeping it apart keeps the Call, which every request allocates, small.
type callExtras struct {
	principal *Principal
	// hasPrincipal says that SetPrincipal was called. Even a nil principal then overrides that of the request's context.
	hasPrincipal bool
	// instance is the receiver that framework.PerCall made.
	instance reflect.Value
	bindErr  error
	// failure is the error that the call ended with.
	failure  error
	cleanups []func()
	file     *File
	stream   *stream
	// body is the request's body, if the method reads that itself.
	body *limitedBody
}

func (c *Call) ensureExtras() *callExtras {
	if c.extras == nil {
		c.extras = new(callExtras)
	}
	return c.extras
}

// file returns the result if that is a download, and otherwise nil.
func (c *Call) file() *File {
	if c.extras == nil {
		return nil
	}
	return c.extras.file
}

// stream returns the stream that is being written as the reply, or nil.
func (c *Call) stream() *stream {
	if c.extras == nil {
		return nil
	}
	return c.extras.stream
}

// Method returns the descriptor of the method being called.
func (c *Call) Method() *Method { return c.endpoint.method }

// Request returns the request. After the Bind stage its body has been read, unless [Method.ReadsBody].
func (c *Call) Request() *http.Request { return c.request }

// Context returns the context that the next stage, and in the end the method, will get.
func (c *Call) Context() context.Context { return c.ctx }

// SetContext replaces the context until the module that set it returns.
func (c *Call) SetContext(ctx context.Context) { c.ctx = &callContext{ctx, c} }

// Principal returns the caller, or nil if the caller is anonymous.
func (c *Call) Principal() *Principal {
	if c.extras != nil && c.extras.hasPrincipal {
		return c.extras.principal
	}
	p, _ := c.root.Value(principalKey{}).(*Principal)
	return p
}

// SetPrincipal records who calls.
func (c *Call) SetPrincipal(p *Principal) {
	extras := c.ensureExtras()
	extras.principal = p
	extras.hasPrincipal = true
}

// Args returns the bound arguments in the order of [Method.Args], or nil before the Bind stage has made them.
func (c *Call) Args() []any {
	if !c.isBound {
		return nil
	}
	args := make([]any, len(c.Method().spec.Args))
	for i := range args {
		args[i] = c.bound.Value(i).Interface()
	}
	return args
}

// SetArg replaces the i-th bound argument. The new value is not validated.
func (c *Call) SetArg(i int, value any) error {
	if !c.isBound || i < 0 || i >= len(c.Method().spec.Args) {
		return fmt.Errorf("%s has no argument %d at this stage", c.Method(), i)
	}
	arg := c.bound.Value(i)
	v := reflect.ValueOf(value)
	switch {
	case value == nil:
		arg.SetZero()
	case v.Type().AssignableTo(arg.Type()):
		arg.Set(v)
	default:
		return fmt.Errorf("argument %d of %s is %s, not %T", i, c.Method(), arg.Type(), value)
	}
	return nil
}

// Protocol names the protocol that the call was translated from. It is empty for a plain HTTP call.
func (c *Call) Protocol() string { return ArrivalFrom(c.request.Context()).Protocol }

// Aliases returns the former names that the caller used. Those of parameters are known after the Bind stage.
func (c *Call) Aliases() []Alias {
	aliases := slices.Clone(ArrivalFrom(c.request.Context()).Aliases)
	for _, name := range c.bound.Aliases() {
		aliases = append(aliases, Alias{Kind: "parameter", Name: name})
	}
	return aliases
}

// ID returns the id that ties the call's log records to its error reply. It is random unless SetID chose it.
func (c *Call) ID() string {
	if c.id.Load() == nil {
		c.id.CompareAndSwap(nil, new(rand.Text()))
	}
	return *c.id.Load()
}

// SetID replaces the call's id, for instance by one that a proxy gave the request.
func (c *Call) SetID(id string) { c.id.Store(&id) }

// Logger returns the server's logger, with the method's name and the call's id attached.
func (c *Call) Logger() *slog.Logger {
	return c.Method().logger().With("method", c.Method().String(), "id", c.ID())
}

// Defer runs cleanup when the call is over and its reply has been sent. The last one added runs first.
// A panic in it is logged.
func (c *Call) Defer(cleanup func()) {
	extras := c.ensureExtras()
	extras.cleanups = append(extras.cleanups, cleanup)
}

// Err returns the error that the call ended with, for a function given to [Call.Defer]. It covers what comes after the
// last module, such as a download that fails. Until then it is nil.
func (c *Call) Err() error {
	if c.extras == nil {
		return nil
	}
	return c.extras.failure
}
