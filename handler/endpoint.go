package handler

import (
	"context"
	"fmt"
	"net/http"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"
)

// endpoint is a method compiled for serving.
type endpoint struct {
	method *Method
	// run is the whole call: all the hooks, with the binding and the method inside them.
	run Step
	// hasHooks says that some module runs.
	hasHooks bool
	// readsBody is Method.ReadsBody, worked out once.
	readsBody bool
	// boundHeaders names the request headers that fill parameters, or on which supplied ones depend.
	boundHeaders []string
	// formats begins with the one for callers who state no preference.
	formats []Format

	buffers     bufferPool
	compressors sync.Pool
	// flushWarning lets a stream that cannot be flushed be reported once.
	flushWarning sync.Once
}

// compose nests the hooks and the stages' own work into one Step. It starts with the method, and wraps outwards.
func (e *endpoint) compose(chain *Chain) Step {
	step := e.invoke
	for stage, hooks := range slices.Backward(chain.hooks[:]) {
		switch {
		case stage == int(Bind):
			step = e.withBinding(step)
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

// boundary wraps each step that a hook gets as next. It guarantees to the hook that, once next has returned:
//
//   - a panic has become an error, and an error has its code;
//   - a result has been encoded, so that a transaction is not committed for a reply that cannot be sent;
//   - after an error, the result and the status that the step chose are gone;
//   - the call's context is the hook's own again.
func (e *endpoint) boundary(step Step) Step {
	return func(c *Call) (err error) {
		ctx, status := c.ctx, c.status
		defer func() {
			if value := recover(); value != nil {
				err = &panicError{value, debug.Stack()}
			}
			if c.ctx != ctx { // no needless write: a goroutine of the method may be reading it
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
	c.ctx = &c.root
	c.writer = w
	c.header = w.Header()
	if len(c.header) > 0 {
		delete(c.header, "Content-Type") // middleware cannot know the format
		c.isCompressedOutside = c.header["Content-Encoding"] != nil
	}
	switch err := e.run(c); {
	case err != nil:
		c.fail(err)
	case !c.started:
		c.send()
	case c.stream() != nil:
		c.stream().writeEnd()
	}
}

// finish releases all that the call holds, whatever its outcome.
func (c *Call) finish() {
	c.status = c.Status() // cleanups may ask for it when the result has gone
	if file := c.takeFile(); file != nil {
		c.Defer(func() { c.closeFile(file) })
	}
	c.dropResult()
	for c.extras != nil && len(c.extras.cleanups) > 0 { // a cleanup may add another
		last := len(c.extras.cleanups) - 1
		cleanup := c.extras.cleanups[last]
		c.extras.cleanups = c.extras.cleanups[:last]
		c.runCleanup(cleanup)
	}
	c.logRemovalError(c.bound.Close())
	c.removeUploads(c.request)
}

// runCleanup logs a panic and does not pass it on, since net/http would then drop a reply that is still in its buffer.
func (c *Call) runCleanup(cleanup func()) {
	defer func() {
		if value := recover(); value != nil {
			c.Logger().Error("a cleanup panicked", "error", fmt.Sprint(value), "stack", string(debug.Stack()))
		}
	}()
	cleanup()
}

// removeUploads removes the temporary files of a form that the user's code has parsed. net/http does that only for the
// request that it made itself, and never for a copy.
func (c *Call) removeUploads(r *http.Request) {
	if r.MultipartForm != nil {
		c.logRemovalError(r.MultipartForm.RemoveAll())
	}
}

func (c *Call) logRemovalError(err error) {
	if err != nil {
		c.Logger().Error("temporary files could not be removed", "error", err)
	}
}
