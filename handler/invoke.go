package handler

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"reflect"
)

// withBinding is the Bind stage's own work. A module may call next again, but the body can be read only once, so later
// tries get the arguments, or the error, of the first.
func (e *endpoint) withBinding(next Step) Step {
	return func(c *Call) (err error) {
		if c.extras != nil && c.extras.bindErr != nil {
			return c.extras.bindErr
		}
		if !c.isBound && !e.readsBody {
			c.bound, err = c.bind()
			if err != nil {
				c.ensureExtras().bindErr = err
				return err
			}
		}
		c.isBound = true
		return next(c)
	}
}

// withInstance is the Acquire stage's own work: it makes the receiver for framework.PerCall. A failure to close that fails
// the call, before any commit.
func (e *endpoint) withInstance(next Step) Step {
	return func(c *Call) error {
		instance, err := e.method.spec.NewReceiver(c.ctx)
		if err := asError(reflect.ValueOf(err)); err != nil {
			return err
		}
		if instance.IsNil() {
			return fmt.Errorf("the PerCall function of %s returned nil", e.method.Service())
		}
		c.ensureExtras().instance = instance
		err = next(c)
		if closer, ok := reflect.TypeAssert[io.Closer](instance); ok {
			return c.closeInstance(closer, err)
		}
		return err
	}
}

// closeInstance returns the call's error: callErr if there is one, and else that of Close.
func (c *Call) closeInstance(instance io.Closer, callErr error) error {
	closeAndLog := func() {
		if err := instance.Close(); err != nil {
			c.Logger().Error("the service could not be closed", "error", err)
		}
	}
	switch {
	case callErr != nil:
		closeAndLog()
	case c.file() != nil:
		c.Defer(closeAndLog) // the file has yet to be sent, and may read from the instance
	default:
		if err := instance.Close(); err != nil {
			return fmt.Errorf("close the service: %w", err)
		}
	}
	return callErr
}

// inlineArgs is how many arguments, the receiver included, fit on the stack.
const inlineArgs = 8

// invoke is the Invoke stage's own work: it calls the method, and keeps its result or sends its stream.
func (e *endpoint) invoke(c *Call) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	sig := &e.method.signature
	if sig.reply == StreamReply && hasSeenEnd(c.request) { // see endID
		c.status = http.StatusNoContent
		return nil
	}
	out, err := e.callMethod(c)
	if err != nil {
		return err
	}
	if sig.returnsError {
		err = asError(out[len(out)-1])
	}
	wantsResult := err == nil && !c.started // else the method has failed, or has written its own reply
	switch sig.reply {
	case NoReply:
	case StreamReply:
		if wantsResult {
			return c.streamItems(out[0])
		}
	case ValueReply, FileReply:
		// A file is kept even when it will not be sent, so that its content is closed.
		if result := out[0].Interface(); wantsResult || fileIn(result) != nil {
			c.SetResult(result)
		}
	}
	return err
}

// callMethod returns the method's results, or the error of a supply.
func (e *endpoint) callMethod(c *Call) (out []reflect.Value, err error) {
	var supplied []reflect.Value
	if e.method.signature.supplies != nil {
		supplied, err = c.supply()
		if err != nil {
			return nil, err
		}
	}
	c.hasRun = true
	if c.status == 0 {
		c.status = e.method.spec.Status
	}
	var inline [inlineArgs]reflect.Value
	in := e.arguments(c, inline[:0], supplied)
	if e.method.signature.isVariadic {
		return e.method.spec.Func.Func.CallSlice(in), nil
	}
	return e.method.spec.Func.Func.Call(in), nil
}

// arguments appends the receiver and the arguments to in.
func (e *endpoint) arguments(c *Call, in, supplied []reflect.Value) []reflect.Value {
	in = append(in, e.method.spec.Receiver)
	if e.method.spec.NewReceiver != nil {
		in[0] = c.extras.instance
	}
	bound := 0
	for _, source := range e.method.signature.inputs {
		switch source {
		case boundInput:
			in = append(in, c.bound.Value(bound))
			bound++
		case contextInput:
			in = append(in, reflect.ValueOf(&c.ctx).Elem()) // typed as the interface, which saves reflect a conversion
		case requestInput:
			in = append(in, reflect.ValueOf(e.requestFor(c)))
		case writerInput:
			c.beforeStart = c.prepareUnbuffered
			in = append(in, reflect.ValueOf(trackingWriter{&c.output}))
		case callInput:
			in = append(in, reflect.ValueOf(c))
		case principalInput:
			in = append(in, reflect.ValueOf(c.Principal()))
		case principalValueInput:
			principal := cmp.Or(c.Principal(), &Principal{})
			in = append(in, reflect.ValueOf(*principal))
		default:
			in = append(in, supplied[source-firstSuppliedInput])
		}
	}
	return in
}
