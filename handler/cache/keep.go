package cache

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

type keepRule struct {
	cache *Cache
	ttl   time.Duration
	tags  []string
}

// For returns the module that keeps a method's replies for ttl, or until one of the tags is evicted.
//
// A reply is kept for its method, bound arguments, format and caller: the principal, or without one, the
// Authorization, Cookie and API key headers. Concurrent misses run the method once. Errors are never kept, nor are
// replies that set a cookie, or to which the method added Vary, no-store or no-cache.
//
// Of several for one method the closest gives the ttl, and all give their tags.
func (c *Cache) For(ttl time.Duration, tags ...string) handler.Module {
	return &keepRule{c, ttl, slices.Clone(tags)}
}

func (r *keepRule) Attach(m *handler.Method, chain *handler.Chain) error {
	variesBy, badSupplies := fingerprint.VariesBy("cache.For", m)
	errs := []error{r.cache.check(), needsReadOnly("cache.For", m), needsBody("cache.For", m), badSupplies}
	if r.ttl <= 0 {
		errs = append(errs, fmt.Errorf("cache.For(%s) keeps nothing: give a positive duration", r.ttl))
	}
	var closest *keepRule
	var tags []string
	for _, module := range m.Modules() {
		if other, ok := module.(*keepRule); ok && other.cache == r.cache {
			closest, tags = other, append(tags, other.tags...)
		}
	}
	if !slices.Contains(m.Modules(), handler.Module(r)) { // another module wraps this one
		closest, tags = r, slices.Clone(r.tags)
	}
	if slices.Sort(tags); closest == r {
		k := &keeper{cache: r.cache, ttl: r.ttl, tagKeys: tagKeys(slices.Compact(tags)), params: m.Args(), variesBy: variesBy}
		k.takesSupplied = len(m.Supplied()) > 0
		chain.At(handler.Cache, k.serve)
	}
	return errors.Join(errs...)
}

// keeper caches one method.
type keeper struct {
	cache    *Cache
	ttl      time.Duration
	tagKeys  []string
	params   []binder.Param
	variesBy []string
	printer  fingerprint.Printer
	flights  flights
	// takesSupplied says that the reply may depend on the principal's Value, by way of a supplied parameter.
	takesSupplied bool
}

func (k *keeper) serve(c *handler.Call, next handler.Step) error {
	if c.Method().ReadsBody() && c.Request().ContentLength != 0 {
		return next(c)
	}
	key, err := k.keyOf(c)
	if err != nil {
		return k.serveUncached(c, next, err)
	}
	kept, stamp, err := k.lookUp(c, key)
	switch {
	case err != nil:
		return k.serveUncached(c, next, err)
	case kept != nil:
		kept.replay(c)
		return nil
	}
	// The stamp keeps a call that follows an eviction from waiting for a reply made before it.
	return k.flights.share(c, key+stamp, func() (*entry, error) { return k.fill(c, next, key) })
}

func (k *keeper) serveUncached(c *handler.Call, next handler.Step, cause error) error {
	if c.Context().Err() == nil {
		k.cache.warn(c, "calls are served uncached", cause)
	}
	return next(c)
}

func (k *keeper) keyOf(c *handler.Call) (string, error) {
	m := c.Method()
	key := k.printer.New(m.Path(), m.GoName(), c.MediaType(), c.Protocol())
	if m.ReadsBody() { // it binds nothing, so the URL is all that tells its calls apart
		url := c.Request().URL
		key.Texts(url.Path, url.RawQuery)
		if url.RawPath != "" { // Path does not show which slashes were escaped
			key.Texts(url.RawPath)
		}
	}
	if err := key.Args(k.params, c.Args()); err != nil {
		return "", err
	}
	key.Caller(c)
	if fingerprint.IsAnonymous(c) {
		key.Headers(c.Request(), fingerprint.KeyHeaders(c.Request()))
	}
	key.Roles(c)
	key.Varying(c.Request(), k.variesBy)
	if err := key.Metadata(c); err != nil {
		return "", err
	}
	if k.takesSupplied {
		if err := key.PrincipalValue(c); err != nil {
			return "", err
		}
	}
	return replyPrefix + key.Sum(), nil
}

// lookUp returns the valid entry, if there is one, and the stamp for a new one.
func (k *keeper) lookUp(c *handler.Call, key string) (*entry, string, error) {
	value, stamp, err := k.cache.tags.read(c.Context(), key, k.tagKeys)
	if kept := decodeEntry(value); kept != nil && kept.stamp == stamp {
		return kept, stamp, err
	}
	return nil, stamp, err
}

// fill answers c, and returns its reply if others may have it too.
func (k *keeper) fill(c *handler.Call, next handler.Step, key string) (*entry, error) {
	kept, stamp, err := k.lookUp(c, key) // another call may have finished since the first look
	switch {
	case err != nil:
		return nil, k.serveUncached(c, next, err)
	case kept != nil:
		kept.replay(c)
		return kept, nil
	}
	before := c.Header().Clone()
	if err := next(c); err != nil {
		return nil, err
	}
	// A method that ran out of time may have answered with less than it should.
	if kept = entryOf(c, before, stamp); kept == nil || c.Context().Err() != nil {
		return nil, nil
	}
	if err := k.cache.store.Set(context.WithoutCancel(c.Context()), key, kept.encode(), k.ttl); err != nil {
		k.cache.warn(c, "a reply could not be cached", err)
	}
	return kept, nil
}
