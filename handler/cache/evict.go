package cache

import (
	"context"
	"errors"
	"net/http"

	"github.com/structrpc/structrpc/handler"
)

// Evict returns a module for a method that writes. It drops every cached reply that has one of the tags, for all
// callers. It does so after the method's transaction has ended, and before the reply is sent.
//
// A call that ends in a 4xx error evicts nothing. Any other failure does evict, since it may have changed something.
// If the store fails, the call still succeeds: the eviction is retried each second, and before this cache next reads.
func (c *Cache) Evict(tags ...string) handler.Module {
	keys := tagKeys(tags)
	return handler.ModuleFunc(func(_ *handler.Method, chain *handler.Chain) error {
		if len(keys) == 0 {
			return errors.New("cache.Evict has no tags: give it those of the replies that the method outdates")
		}
		chain.At(handler.Cache, func(call *handler.Call, next handler.Step) error {
			err := next(call)
			if isClientError(err) {
				return err
			}
			ctx := context.WithoutCancel(call.Context()) // the change stays even if the caller has left
			if evictErr := c.tags.evict(ctx, keys); evictErr != nil {
				c.warn(call, "cached replies could not be evicted", evictErr)
			}
			return err
		})
		return c.check()
	})
}

// EvictNow is [Cache.Evict] for changes made outside a call. Call it after they are committed. If the store
// fails, it returns the error and retries as Evict does.
func (c *Cache) EvictNow(ctx context.Context, tags ...string) error {
	if err := c.check(); err != nil {
		return err
	}
	return c.tags.evict(ctx, tagKeys(tags))
}

// isClientError reports whether err has a 4xx status. Canceled has one too, but says nothing about what the method did.
func isClientError(err error) bool {
	if err == nil {
		return false
	}
	code := handler.CodeOf(err)
	return code != handler.Canceled && code.Status() < http.StatusInternalServerError
}
