package cache

import (
	"context"
	"math"
	"time"

	"github.com/maypok86/otter/v2"
)

// itemOverhead is roughly what an item costs besides its key and value.
const itemOverhead = 160

// memory is the default store.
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
		// In the caller's goroutine, so that a burst of replies cannot outrun the bound.
		Executor: func(maintain func()) { maintain() },
		Weigher: func(key string, it item) uint32 {
			return uint32(sizeOf(key, it.value)) //nolint:gosec // Set keeps larger ones out
		},
		// Told of expiry, otter removes expired items before it weighs a new one against those that it has.
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[string, item]) time.Duration {
			return min(e.Value.ttl, tagLife) * clockSpeed
		}),
		Clock: fastClock{time.Now()},
	})
	// A Cache has no Close to stop otter's sweeper. Each write sweeps too, which is when room is needed.
	items.StopAllGoroutines()
	return &memory{items, maxBytes}
}

// clockSpeed makes otter, which sweeps in steps of about a second of its own time, find an expired item within 70 ms.
const clockSpeed = 16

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
