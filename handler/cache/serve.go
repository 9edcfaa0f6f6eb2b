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

// forModule is the module that [Cache.For] returns.
type forModule struct {
	cache *Cache
	ttl   time.Duration
	tags  []string
}

// For returns a module that caches a method's replies for ttl, or until one of the tags is evicted.
//
// A reply is reused only for the same method, bound arguments, format and caller. The caller is the principal, or
// without one, the Authorization, Cookie and API key headers. Concurrent misses run the method once. Errors are never
// cached, nor are replies that set a cookie, or to which the method added Vary, no-store or no-cache.
//
// If a method has several For modules of one Cache, the last one gives the ttl, and the tags of all apply.
func (c *Cache) For(ttl time.Duration, tags ...string) handler.Module {
	return &forModule{cache: c, ttl: ttl, tags: slices.Clone(tags)}
}

func (f *forModule) Attach(m *handler.Method, chain *handler.Chain) error {
	variesBy, suppliedErr := fingerprint.VariesBy("cache.For", m)
	errs := []error{f.cache.check(), needsReadOnly("cache.For", m), needsBody("cache.For", m), suppliedErr}
	if f.ttl <= 0 {
		errs = append(errs, fmt.Errorf("cache.For(%s) keeps nothing: give a positive duration", f.ttl))
	}
	if last, tags := f.merge(m); last == f {
		mc := &methodCache{
			cache:         f.cache,
			ttl:           f.ttl,
			tagKeys:       tagKeys(tags),
			params:        m.Args(),
			variesBy:      variesBy,
			takesSupplied: len(m.Supplied()) > 0,
		}
		chain.At(handler.Cache, mc.serve)
	}
	return errors.Join(errs...)
}

// merge returns the last of the method's For modules with f's cache, which does the work for all, and their sorted tags.
func (f *forModule) merge(m *handler.Method) (last *forModule, tags []string) {
	modules := m.Modules()
	if !slices.Contains(modules, handler.Module(f)) { // another module wraps f, so f works alone
		modules = []handler.Module{f}
	}
	for _, module := range modules {
		if other, ok := module.(*forModule); ok && other.cache == f.cache {
			last = other
			tags = append(tags, other.tags...)
		}
	}
	slices.Sort(tags)
	return last, slices.Compact(tags)
}

// methodCache caches the replies of one method.
type methodCache struct {
	cache   *Cache
	ttl     time.Duration
	tagKeys []string
	params  []binder.Param
	// variesBy names the headers on which the method's supplied parameters depend.
	variesBy []string
	// takesSupplied says that the reply may depend on the principal's Value, by way of a supplied parameter.
	takesSupplied bool
	hasher        fingerprint.Printer
	flights       flights
}

// serve is the hook at the Cache stage.
func (mc *methodCache) serve(c *handler.Call, next handler.Step) error {
	if c.Method().ReadsBody() && c.Request().ContentLength != 0 { // the key cannot cover a body that the method reads
		return next(c)
	}
	key, err := mc.keyOf(c)
	if err != nil {
		return mc.serveUncached(c, next, err)
	}
	cached, stamp, err := mc.lookUp(c, key)
	switch {
	case err != nil:
		return mc.serveUncached(c, next, err)
	case cached != nil:
		cached.replay(c)
		return nil
	}
	// An eviction changes the stamp. So a call that comes after one does not join a flight that began before it.
	return mc.flights.share(c, key+stamp, func() (*entry, error) { return mc.fill(c, next, key) })
}

func (mc *methodCache) serveUncached(c *handler.Call, next handler.Step, cause error) error {
	if c.Context().Err() == nil {
		mc.cache.warn(c, "calls are served uncached", cause)
	}
	return next(c)
}

// keyOf returns the store's key for the call's reply. Replicas of different releases share a store, so a change to the
// parts or their order needs a new version in replyPrefix.
func (mc *methodCache) keyOf(c *handler.Call) (string, error) {
	m := c.Method()
	key := mc.hasher.New(m.Path(), m.GoName(), c.MediaType(), c.Protocol())
	if m.ReadsBody() { // it binds nothing, so the URL is all that tells its calls apart
		url := c.Request().URL
		key.Strings(url.Path, url.RawQuery)
		if url.RawPath != "" { // Path does not show which slashes were escaped
			key.Strings(url.RawPath)
		}
	}
	if err := key.Args(mc.params, c.Args()); err != nil {
		return "", err
	}
	key.Caller(c)
	if fingerprint.IsAnonymous(c) {
		key.Headers(c.Request(), fingerprint.KeyHeaders(c.Request()))
	}
	key.Roles(c)
	key.Varying(c.Request(), mc.variesBy)
	if err := key.Metadata(c); err != nil {
		return "", err
	}
	if mc.takesSupplied {
		if err := key.PrincipalValue(c); err != nil {
			return "", err
		}
	}
	return replyPrefix + key.Sum(), nil
}

// lookUp returns the entry under key, or nil if there is no valid one. It also returns the stamp for a new entry.
func (mc *methodCache) lookUp(c *handler.Call, key string) (*entry, string, error) {
	value, stamp, err := mc.cache.tags.read(c.Context(), key, mc.tagKeys)
	if err != nil {
		return nil, "", err
	}
	if cached := decodeEntry(value); cached != nil && cached.stamp == stamp {
		return cached, stamp, nil
	}
	return nil, stamp, nil
}

// fill answers c after a miss, and stores the reply. It returns the entry if the calls that wait for c may share it.
func (mc *methodCache) fill(c *handler.Call, next handler.Step, key string) (*entry, error) {
	cached, stamp, err := mc.lookUp(c, key) // another call may have finished since the first look
	switch {
	case err != nil:
		return nil, mc.serveUncached(c, next, err)
	case cached != nil:
		cached.replay(c)
		return cached, nil
	}
	before := c.Header().Clone()
	if err := next(c); err != nil {
		return nil, err
	}
	cached = entryOf(c, before, stamp)
	if cached == nil || c.Context().Err() != nil { // a method that was cut short may have returned a partial result
		return nil, nil
	}
	if err := mc.cache.store.Set(context.WithoutCancel(c.Context()), key, cached.encode(), mc.ttl); err != nil {
		mc.cache.warn(c, "a reply could not be cached", err)
	}
	return cached, nil
}
