package cache

import (
	"context"
	"math"
	"time"

	"github.com/maypok86/otter/v2"
)

// itemOverhead is roughly what an item costs besides its key and value.
const itemOverhead = 160

// memory is the default store. otter does the bounding and the expiry, on the goroutines that call Get and Set.
type memory struct {
	items    *otter.Cache[string, item]
	maxBytes int64
}

type item struct {
	value []byte
	ttl   time.Duration
}

func newMemory(maxBytes int64) *memory {
	items := otter.Must(&otter.Options[string, item]{
		MaximumWeight: uint64(maxBytes), //nolint:gosec // it is positive
		// Make room on the writer's goroutine. In the background, a burst of replies could exceed the bound.
		Executor: func(maintain func()) { maintain() },
		Weigher: func(key string, it item) uint32 {
			return uint32(sizeOf(key, it.value)) //nolint:gosec // Set keeps larger ones out
		},
		// otter must know when items expire, or it could reject a new item in favour of an expired one.
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[string, item]) time.Duration {
			return min(e.Value.ttl, tagTTL) * clockSpeed
		}),
		Clock: fastClock{time.Now()},
	})
	// A Cache has no Close, so otter's goroutine for expiry would leak. It is not needed: each write removes expired items.
	items.StopAllGoroutines()
	return &memory{items: items, maxBytes: maxBytes}
}

// clockSpeed is how much faster than real time otter's clock runs. otter looks for expired items in steps of about a
// second by that clock, so it frees an item's memory within 70 ms of its expiry. Each ttl is multiplied to match.
const clockSpeed = 16

// fastClock is otter's clock. It never ticks, since otter's goroutine is stopped.
type fastClock struct{ start time.Time }

func (c fastClock) NowNano() int64 { return int64(time.Since(c.start) * clockSpeed) }

func (fastClock) Tick(time.Duration) <-chan time.Time { return nil }

func sizeOf(key string, value []byte) int64 { return int64(len(key) + cap(value) + itemOverhead) }

func (m *memory) Get(_ context.Context, keys ...string) ([][]byte, error) {
	values := make([][]byte, len(keys))
	for i, key := range keys {
		if it, ok := m.items.GetIfPresent(key); ok {
			values[i] = it.value
		}
	}
	return values, nil
}

func (m *memory) Set(_ context.Context, key string, value []byte, ttl time.Duration) error {
	if ttl <= 0 || sizeOf(key, value) > min(m.maxBytes, math.MaxUint32) {
		m.items.Invalidate(key)
	} else {
		m.items.Set(key, item{value, ttl})
	}
	return nil
}
