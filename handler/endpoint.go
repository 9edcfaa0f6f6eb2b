package handler

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// Spec is all that is known about a method when it is registered. Package framework fills it in from options.
type Spec struct {
	Service, Name           string
	ServiceAliases, Aliases []string
	Path                    string
	Routes, Verbs           []string
	ReadOnly, RoutesOnly    bool
	// Status is that of success, or zero for the usual one.
	Status int

	// Func is called on Receiver, or if NewReceiver is set, on an instance made for each call.
	Func        reflect.Method
	Receiver    reflect.Value
	NewReceiver func(context.Context) (reflect.Value, error)
	// Args has one entry for each parameter of Func that is not supplied; see [IsSupplied] and Supplies.
	Args    []binder.Param
	Binding []binder.Option
	// Supplies has at most one entry for a type. The method need not take them all.
	Supplies []Supply

	Modules []Module
	Timeout time.Duration
	// Mappers are asked in turn to give a code to an error that has none.
	Mappers   []func(error) error
	Failures  []Failure
	ErrorBody *ErrorBody
	Formats   []Format
	Logger    *slog.Logger
	// Docs returns the documentation of a type, or of its member with the given Go name. It may be nil.
	Docs func(t reflect.Type, member string) string
}

// endpoint is a method compiled for serving.
type endpoint struct {
	method  *Method
	mappers []func(error) error
	run     Step
	// hasHooks says that some module runs.
	hasHooks bool
	// leavesBody is Method.ReadsBody, worked out once.
	leavesBody bool
	// boundHeaders names the request headers that fill parameters, or on which supplied ones depend.
	boundHeaders []string
	// flushWarning lets a stream that cannot be flushed be reported once.
	flushWarning sync.Once
	replier
}

// New compiles a method into its descriptor and the handler that serves it, or reports every mistake in it.
// The handler checks neither verb nor origin: that is routing's work.
func New(spec Spec) (*Method, http.Handler, error) {
	sig, badSignature := readSignature(spec.Func.Type, spec.Supplies)
	plan, badArgs := binder.Compile(spec.Args, spec.Binding...)
	if badArgs != nil {
		plan, _ = binder.Compile(nil) // so that modules can still report their own objections
	}
	m := newMethod(spec, sig, plan)
	chain, badModules := attachAll(m)
	e := &endpoint{method: m, mappers: spec.Mappers, leavesBody: m.ReadsBody(), boundHeaders: boundHeaders(m)}
	err := errors.Join(badSignature, checkResult(m.output), badArgs, checkSupplied(m), checkSupplies(m),
		checkFailures(m), checkStatus(m), badModules, e.setFormats(m))
	if err != nil {
		return nil, nil, err
	}
	e.run = e.compose(chain)
	return m, e, nil
}

func checkStatus(m *Method) error {
	switch status := m.spec.Status; {
	case status == 0:
	case status < http.StatusOK || status >= http.StatusMultipleChoices || status == http.StatusPartialContent:
		return fmt.Errorf("Status(%d) is no status of success: give one from 200 to 299, other than 206", status)
	case status != http.StatusOK && (m.Reply() == StreamReply || m.Reply() == FileReply):
		return fmt.Errorf("Status(%d) does not suit a stream or a file, since an EventSource and a request for a range need 200: "+
			"give Status to the other methods only", status)
	case !allowsBody(status) && m.Reply() != NoReply:
		return fmt.Errorf("Status(%d) has no body, so the result would be lost: return only an error, or give another status", status)
	}
	return nil
}

// compose builds the chain from the inside out.
func (e *endpoint) compose(chain *Chain) Step {
	step := e.invoke
	for stage, hooks := range slices.Backward(chain.hooks[:]) {
		switch {
		case stage == int(Bind):
			step = e.binding(step)
		case stage == int(Acquire) && e.method.spec.NewReceiver != nil:
			step = e.withInstance(e.boundary(step))
		}
		for _, hook := range slices.Backward(hooks) {
			e.hasHooks = true
			next := e.boundary(step)
			step = func(c *Call) error { return hook(c, next) }
		}
	}
	return e.boundary(step)
}

// boundary keeps the promises that a module has about next: a panic is an error, an error has its code, a result is
// encoded, and the context is the module's own again.
func (e *endpoint) boundary(step Step) Step {
	return func(c *Call) (err error) {
		ctx, status := c.ctx, c.status
		defer func() {
			if value := recover(); value != nil {
				err = &panicError{value, debug.Stack()}
			}
			if c.ctx != ctx {
				c.ctx = ctx
			}
			if err != nil {
				c.undoReply(status)
			}
		}()
		if err = step(c); err != nil {
			err = asError(reflect.ValueOf(err))
		}
		if err == nil {
			err = c.encodeResult()
		}
		if err != nil {
			return e.classify(ctx, err)
		}
		return nil
	}
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := &Call{endpoint: e, request: r, exchange: exchangeFor(r.Context(), e.method)}
	c.root = callContext{r.Context(), c}
	if timeout := e.method.spec.Timeout; timeout > 0 {
		var cancel context.CancelFunc
		c.root.Context, cancel = context.WithTimeout(r.Context(), timeout)
		defer cancel()
	}
	defer c.finish()
	c.ctx, c.writer, c.header = &c.root, w, w.Header()
	if len(c.header) > 0 {
		delete(c.header, "Content-Type") // middleware cannot know the format
		c.isRecoded = c.header["Content-Encoding"] != nil
	}
	if err := e.run(c); err != nil {
		c.fail(err)
	} else if !c.started {
		c.send()
	} else if c.rare != nil && c.rare.stream != nil {
		c.rare.stream.writeEnd()
	}
}

func (c *Call) finish() {
	c.status = c.Status() // cleanups may ask for it when the result has gone
	if file := c.takeFile(); file != nil {
		c.Defer(func() { c.closeFile(file) })
	}
	c.dropResult()
	for c.rare != nil && len(c.rare.cleanups) > 0 {
		last := len(c.rare.cleanups) - 1
		cleanup := c.rare.cleanups[last]
		c.rare.cleanups = c.rare.cleanups[:last]
		c.cleanUp(cleanup)
	}
	c.reportLeftFiles(c.bound.Close())
	c.removeUploads(c.request)
}

// cleanUp keeps a panic from costing the caller a reply that is still in net/http's buffer.
func (c *Call) cleanUp(cleanup func()) {
	defer func() {
		if value := recover(); value != nil {
			c.Logger().Error("a cleanup panicked", "error", fmt.Sprint(value), "stack", string(debug.Stack()))
		}
	}()
	cleanup()
}

// removeUploads covers a form that users' code has parsed. net/http does that only for the request that it made,
// and never for a copy.
func (c *Call) removeUploads(r *http.Request) {
	if r.MultipartForm != nil {
		c.reportLeftFiles(r.MultipartForm.RemoveAll())
	}
}

func (c *Call) reportLeftFiles(err error) {
	if err != nil {
		c.Logger().Error("temporary files could not be removed", "error", err)
	}
}
