package handler

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"reflect"
)

func (e *endpoint) binding(next Step) Step {
	return func(c *Call) (err error) {
		// A module may call next again, but there is only one body: the first outcome stands.
		if c.rare != nil && c.rare.bindErr != nil {
			return c.rare.bindErr
		}
		if !c.isBound && !e.leavesBody {
			if c.bound, err = c.bind(); err != nil {
				c.extras().bindErr = err
				return err
			}
		}
		c.isBound = true
		return next(c)
	}
}

// withInstance gives the call a service of its own. A failure to close it fails the call, before any commit.
func (e *endpoint) withInstance(next Step) Step {
	return func(c *Call) error {
		instance, err := e.method.spec.NewReceiver(c.ctx)
		if err := asError(reflect.ValueOf(err)); err != nil {
			return err
		}
		if instance.IsNil() {
			return fmt.Errorf("the PerCall function of %s returned nil", e.method.Service())
		}
		c.extras().instance = instance
		err = next(c)
		if closer, ok := reflect.TypeAssert[io.Closer](instance); ok {
			return c.closeInstance(closer, err)
		}
		return err
	}
}

func (c *Call) closeInstance(instance io.Closer, callErr error) error {
	logged := func() {
		if err := instance.Close(); err != nil {
			c.Logger().Error("the service could not be closed", "error", err)
		}
	}
	switch {
	case callErr != nil:
		logged()
	case c.rare.file != nil:
		c.Defer(logged) // the file may still be reading from it
	default:
		if err := instance.Close(); err != nil {
			return fmt.Errorf("close the service: %w", err)
		}
	}
	return callErr
}

// inlineArgs is how many arguments, the receiver included, fit on the stack.
const inlineArgs = 8

func (e *endpoint) invoke(c *Call) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	sig := &e.method.signature
	if sig.reply == StreamReply && hasSeenEnd(c.request) {
		c.status = http.StatusNoContent
		return nil
	}
	out, err := e.callMethod(c)
	if err != nil {
		return err
	}
	if sig.failable {
		err = asError(out[len(out)-1])
	}
	switch {
	case sig.reply == NoReply:
	case sig.reply != StreamReply:
		// A file is kept even when it will not be sent, so that its content is closed.
		if result := out[0].Interface(); err == nil && !c.started || fileIn(result) != nil {
			c.SetResult(result)
		}
	case err == nil && !c.started:
		return c.streamItems(out[0])
	}
	return err
}

// callMethod returns the method's results, or the error of a supply.
func (e *endpoint) callMethod(c *Call) (out []reflect.Value, err error) {
	var supplied []reflect.Value
	if e.method.signature.supplies != nil {
		if supplied, err = c.supply(); err != nil {
			return nil, err
		}
	}
	c.hasRun, c.status = true, cmp.Or(c.status, e.method.spec.Status)
	var inline [inlineArgs]reflect.Value
	in := e.arguments(c, inline[:0], supplied)
	if e.method.signature.isVariadic {
		return e.method.spec.Func.Func.CallSlice(in), nil
	}
	return e.method.spec.Func.Func.Call(in), nil
}

func (e *endpoint) arguments(c *Call, in, supplied []reflect.Value) []reflect.Value {
	in = append(in, e.method.spec.Receiver)
	if e.method.spec.NewReceiver != nil {
		in[0] = c.rare.instance
	}
	bound := 0
	for _, source := range e.method.signature.inputs {
		switch source {
		case boundInput:
			in = append(in, c.bound.Value(bound))
			bound++
		case contextInput:
			in = append(in, reflect.ValueOf(&c.ctx).Elem()) // typed as the interface, which spares Call a conversion
		case requestInput:
			in = append(in, reflect.ValueOf(e.requestFor(c)))
		case writerInput:
			c.beforeStart = c.prepareLateReply
			in = append(in, reflect.ValueOf(watchedWriter{&c.output}))
		case callInput:
			in = append(in, reflect.ValueOf(c))
		case principalInput:
			in = append(in, reflect.ValueOf(c.Principal()))
		case principalValueInput:
			in = append(in, reflect.ValueOf(*cmp.Or(c.Principal(), &Principal{})))
		default:
			in = append(in, supplied[source-firstSuppliedInput])
		}
	}
	return in
}
