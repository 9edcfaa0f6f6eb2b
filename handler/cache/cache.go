package cache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/structrpc/structrpc/handler"
)

const (
	defaultMaxBytes = 64 << 20
	// warningInterval keeps a store that is down from flooding the log.
	warningInterval = 10 * time.Second
)

// Store keeps bytes for a [Cache], and may forget any of them at any time. It must be safe for concurrent use. It should
// fail quickly when it cannot answer, so that the call can go on uncached. Neither the cache nor the store may modify a
// value after it has been passed to Set or returned by Get.
type Store interface {
	// Get returns one value for each key, nil where there is none. It sees every Set that has returned.
	Get(ctx context.Context, keys ...string) ([][]byte, error)
	// Set replaces the key's value, and keeps it no longer than ttl. It must not retry a write that may have
	// arrived, since that could undo a later one. A write that failed may still arrive once, however late.
	Set(ctx context.Context, key string, value []byte, ttl time.Duration) error
}

// Cache keeps encoded replies. It tells methods apart by their names, so servers that share one, or its store, must
// serve the same data. It is safe for concurrent use.
type Cache struct {
	store Store
	tags  tagTable
	// configErr collects bad options. Each module returns it at registration.
	configErr error
	// nextWarningAt is the earliest time for another warning, in Unix nanoseconds.
	nextWarningAt atomic.Int64
}

type settings struct {
	store    Store
	maxBytes int64
	errs     []error
}

// Option changes how a [Cache] works.
type Option struct{ apply func(*settings) }

// MaxBytes bounds the keys and replies that a cache keeps in memory. The default is 64 MiB.
func MaxBytes(n int64) Option {
	return Option{func(s *settings) {
		s.maxBytes = max(n, 0)
		if n <= 0 {
			s.errs = append(s.errs, fmt.Errorf("cache.MaxBytes(%d) leaves no room: give a positive size", n))
		}
	}}
}

// WithStore keeps replies in store, and not in memory.
func WithStore(store Store) Option {
	return Option{func(s *settings) {
		s.store = store
		if store == nil {
			s.errs = append(s.errs, errors.New("cache.WithStore(nil): give it a store, or leave it out"))
		}
	}}
}

// New returns an empty cache. Bad options are reported when one of its modules is registered.
func New(opts ...Option) *Cache {
	var s settings
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	if s.store == nil {
		s.store = newMemory(cmp.Or(s.maxBytes, defaultMaxBytes))
	} else if s.maxBytes > 0 {
		err := errors.New("cache.MaxBytes does not bound the store of cache.WithStore: set that store's own limit")
		s.errs = append(s.errs, err)
	}
	return &Cache{store: s.store, tags: tagTable{store: s.store}, configErr: errors.Join(s.errs...)}
}

func (c *Cache) check() error {
	if c == nil || c.store == nil {
		return errors.New("the cache is not set up: make it with cache.New")
	}
	return c.configErr
}

// warn logs a failure, unless it has logged one within the last warningInterval.
func (c *Cache) warn(call *handler.Call, message string, err error) {
	now := time.Now()
	due := c.nextWarningAt.Load()
	if now.UnixNano() < due {
		return
	}
	if c.nextWarningAt.CompareAndSwap(due, now.Add(warningInterval).UnixNano()) { // of concurrent calls, only one logs
		call.Logger().WarnContext(call.Context(), message, "error", err)
	}
}

// needsReadOnly returns the registration error for a method that is not ReadOnly.
func needsReadOnly(module string, m *handler.Method) error {
	if m.ReadOnly() {
		return nil
	}
	return fmt.Errorf("%s is for methods that change nothing: add framework.ReadOnly(), or give it to such methods only", module)
}

// needsBody returns the registration error for a method whose reply is not buffered.
func needsBody(module string, m *handler.Method) error {
	if m.Reply() != handler.StreamReply && m.Reply() != handler.FileReply {
		return nil
	}
	return fmt.Errorf("%s cannot see the whole of a stream or a file: give it to the other methods only", module)
}
