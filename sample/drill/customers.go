//go:build linux

package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/sample/internal/rig"
	"github.com/structrpc/structrpc/sample/shop"
)

const concurrentCustomers = 16

// customers calls the shop through nginx, and remembers what it was told.
type customers struct {
	shop      *client.Client
	transport http.RoundTripper
	dropKeys  bool
	// retries counts the attempts at orders that failed, and replays the replies that a key brought back.
	retries, replays, failedReads atomic.Int64

	mu        sync.Mutex
	confirmed []shop.Order
}

func newCustomers(url string, dropKeys bool) (c *customers, err error) {
	c = &customers{transport: &http.Transport{MaxIdleConnsPerHost: 2 * concurrentCustomers}, dropKeys: dropKeys}
	c.shop, err = client.New(url, client.HTTPClient(&http.Client{Transport: c}),
		client.Attempts(100), client.Backoff(20*time.Millisecond, 500*time.Millisecond), client.AttemptTimeout(15*time.Second))
	return c, err
}

// RoundTrip sees each attempt.
func (c *customers) RoundTrip(r *http.Request) (*http.Response, error) {
	isOrder := r.Header.Get("Idempotency-Key") != ""
	if c.dropKeys {
		r = r.Clone(r.Context())
		r.Header.Del("Idempotency-Key")
	}
	reply, err := c.transport.RoundTrip(r)
	switch {
	case !isOrder:
	case err != nil || reply.StatusCode != http.StatusOK:
		c.retries.Add(1)
	case reply.Header.Get("Idempotent-Replayed") != "":
		c.replays.Add(1)
	}
	return reply, err
}

func (c *customers) place(ctx context.Context, wish shop.NewOrder) (shop.Order, error) {
	order, err := client.Call[shop.Order](ctx, c.shop, "Orders.Place", wish, client.Idempotent())
	switch {
	case err != nil:
		return order, fmt.Errorf("%s gave up: %w", wish.Customer, err)
	case order.Customer != wish.Customer || !slices.Equal(order.Lines, wish.Lines):
		return order, fmt.Errorf("%s was sent another's order: %+v", wish.Customer, order)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.confirmed = append(c.confirmed, order)
	return order, nil
}

func (c *customers) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.confirmed)
}

// order places orders, each for a new customer, until enough says so.
func (c *customers) order(ctx context.Context, enough func() bool) error {
	var numbers atomic.Int64
	all, ctx := errgroup.WithContext(ctx)
	for range concurrentCustomers {
		all.Go(func() (err error) {
			for err == nil && !enough() {
				n := int(numbers.Add(1))
				lines := []shop.Line{{SKU: "tea", Qty: 1 + n%3}, {SKU: "coffee", Qty: 1}}
				_, err = c.place(ctx, shop.NewOrder{Customer: fmt.Sprint("customer ", n), Lines: lines[:1+n%2]})
			}
			return err
		})
	}
	return all.Wait()
}

// browse reads the cached catalog, with no retries, until enough says so.
func (c *customers) browse(ctx context.Context, enough func() bool) {
	for !enough() && rig.Sleep(ctx, 10*time.Millisecond) {
		_, err := client.Call[[]shop.Product](ctx, c.shop, "Catalog.List", nil, client.Verb(http.MethodGet), client.Attempts(1))
		if err != nil {
			c.failedReads.Add(1)
		}
	}
}
