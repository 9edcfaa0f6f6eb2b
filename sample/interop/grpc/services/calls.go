package services

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/structrpc/structrpc/handler"
)

// Calls has one method for each way that a call can go.
type Calls struct {
	// Started gets a value when a method begins to wait for its context, and Ended gets that context's error.
	Started chan struct{}
	Ended   chan error
	charges atomic.Int64
}

func newCalls() *Calls {
	return &Calls{Started: make(chan struct{}, 8), Ended: make(chan error, 8)}
}

// Add returns the sum of two numbers.
func (*Calls) Add(a, b int) int { return a + b }

// Order is what a customer asks for.
type Order struct {
	// Customer is who pays.
	Customer string `json:"customer" validate:"required"`
	Lines    []Line `json:"lines" validate:"dive"`
}

// Line is one product of an order.
type Line struct {
	// UnitCount is how many are wanted.
	UnitCount int `json:"unitCount" validate:"min=1"`
}

// Place checks an order, and returns it.
func (*Calls) Place(in Order) Order { return in }

// Fail returns an error with a code.
func (*Calls) Fail(code string) error {
	return handler.Errorf(handler.Code(code), "100%% refusé")
}

// Forward returns an error of grpc-go's, as a call to another service would.
func (*Calls) Forward(code uint32) error {
	return fmt.Errorf("ask the warehouse: %w", status.Error(codes.Code(code), "no"))
}

// Break returns an error that the caller must not see.
func (*Calls) Break() error { return errors.New("the password is swordfish") }

// Panic panics with a text that the caller must not see.
func (*Calls) Panic() { panic("the password is swordfish") }

// Tick is an item of a stream.
type Tick struct {
	Number int `json:"number"`
}

// Count streams the numbers from 1, and then fails if it is asked to.
func (*Calls) Count(to int, thenFail *bool) (iter.Seq2[Tick, error], error) {
	if to < 0 {
		return nil, handler.InvalidParam("to", "must not be negative")
	}
	return func(yield func(Tick, error) bool) {
		for i := range to {
			if !yield(Tick{Number: i + 1}, nil) {
				return
			}
		}
		if thenFail != nil && *thenFail {
			yield(Tick{}, handler.Errorf(handler.NotFound, "there are no more"))
		}
	}, nil
}

// Follow streams one word, and then waits until its context ends.
func (c *Calls) Follow(ctx context.Context) iter.Seq[string] {
	handler.CallFrom(ctx).Header().Set("X-Feed", "news")
	return func(yield func(string) bool) {
		yield("first")
		<-ctx.Done()
		c.Ended <- ctx.Err()
	}
}

// Wait waits until its context ends.
func (c *Calls) Wait(ctx context.Context) error {
	c.Started <- struct{}{}
	<-ctx.Done()
	c.Ended <- ctx.Err()
	return ctx.Err()
}

// Hurry waits until the server's own timeout.
func (c *Calls) Hurry(ctx context.Context) error { return c.Wait(ctx) }

// TimeLeft returns the time until the context's deadline, or 0 if it has none.
func (*Calls) TimeLeft(ctx context.Context) time.Duration {
	deadline, ok := ctx.Deadline()
	if !ok {
		return 0
	}
	return time.Until(deadline)
}

// Visit has a field that only metadata fills.
type Visit struct {
	Name   string `json:"name"`
	Tenant string `json:"tenant" header:"X-Tenant" validate:"required"`
}

// Greet reads metadata, and sends some back even if it fails.
func (*Calls) Greet(call *handler.Call, in Visit) (string, error) {
	call.Header().Add("X-Served-By", "one")
	call.Header().Add("X-Served-By", "two")
	call.Header().Add("Access-Control-Expose-Headers", "X-Served-By") // for a page on another origin
	if in.Name == "" {
		return "", handler.Errorf(handler.NotFound, "nobody is there")
	}
	return fmt.Sprintf("%s of %s", in.Name, in.Tenant), nil
}

// Staff returns the name of a caller who has the role.
func (*Calls) Staff(caller *handler.Principal) string { return caller.Name }

// StaffNews streams the name of a caller who has the role.
func (*Calls) StaffNews(caller *handler.Principal) iter.Seq[string] {
	return func(yield func(string) bool) { yield(caller.Name) }
}

// Charge adds to a total, and returns it.
func (c *Calls) Charge(cents int64) int64 { return c.charges.Add(cents) }
