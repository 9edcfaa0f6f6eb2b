// Package storetest checks that a [cache.Store] keeps its contract, alone and shared between replicas. The tests of
// each store call [Run]. storetest.go checks Get and Set directly, and replicas.go puts two servers on one store.
package storetest

import (
	"bytes"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler/cache"
)

// waitTimeout bounds the wait for something that must happen.
const waitTimeout = 10 * time.Second

// Run runs the suite in real time. newStore returns an empty store with room for a few MiB, and is called once for
// each subtest.
func Run(t *testing.T, newStore func(t *testing.T) cache.Store) {
	t.Helper()
	for _, test := range []struct {
		name string
		run  func(*testing.T, cache.Store)
	}{
		{"Get keeps the order of its keys", testOrder},
		{"keys and values are any bytes", testBytes},
		{"Set replaces value and ttl", testReplace},
		{"values expire", testExpiry},
		{"Get sees every Set", testConcurrentUse},
		{"replicas share replies", testSharedReplies},
		{"replicas share evictions", testSharedEvictions},
		{"a read races another replica's eviction", testRacedRead},
		{"no replica serves a value older than the last write", testReadsFollowWrites},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, newStore(t)) })
	}
}

func set(t *testing.T, store cache.Store, key, value string, ttl time.Duration) {
	t.Helper()
	if err := store.Set(t.Context(), key, []byte(value), ttl); err != nil {
		t.Errorf("Set(%q): %v", key, err)
	}
}

// get returns one value for each key, even if it fails the test.
func get(t *testing.T, store cache.Store, keys ...string) [][]byte {
	t.Helper()
	values, err := store.Get(t.Context(), keys...)
	if err != nil || len(values) != len(keys) {
		t.Errorf("Get(%q) returned %d values and %v", keys, len(values), err)
		return make([][]byte, len(keys))
	}
	return values
}

func want(t *testing.T, store cache.Store, key, value string) {
	t.Helper()
	if got := get(t, store, key)[0]; got == nil || string(got) != value {
		t.Errorf("%q holds %.40q (nil: %t), want %.40q", key, got, got == nil, value)
	}
}

func awaitExpiry(t *testing.T, store cache.Store, key string) {
	t.Helper()
	for deadline := time.Now().Add(waitTimeout); get(t, store, key)[0] != nil; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%q does not expire", key)
		}
	}
}

func testOrder(t *testing.T, store cache.Store) {
	set(t, store, "a", "1", time.Hour)
	set(t, store, "b", "2", time.Hour)
	got := get(t, store, "b", "missing", "a", "b")
	if string(bytes.Join(got, []byte(","))) != "2,,1,2" || got[1] != nil {
		t.Errorf("got %q, want 2, nil, 1 and 2", got)
	}
}

func testBytes(t *testing.T, store cache.Store) {
	values := map[string]string{
		"key": "lower", "KEY": "upper", "k*": "pattern", "{a} b\r\n\x00\xff": "\x00\xff\r\n", "empty": "",
		"large": string(bytes.Repeat([]byte{0, 1, 0xfe, 0xff}, 1<<18)),
	}
	for key, value := range values {
		set(t, store, key, value, time.Hour)
	}
	for key, value := range values {
		want(t, store, key, value)
	}
}

func testReplace(t *testing.T, store cache.Store) {
	const brief, year = 30 * time.Millisecond, 365 * 24 * time.Hour
	set(t, store, "lengthened", "old", brief)
	set(t, store, "lengthened", "new", year)
	set(t, store, "shortened", "old", year)
	set(t, store, "shortened", "new", brief)
	awaitExpiry(t, store, "shortened")
	want(t, store, "lengthened", "new")
}

// testExpiry includes a ttl that a store with a coarser clock could round down to "for ever".
func testExpiry(t *testing.T, store cache.Store) {
	for _, ttl := range []time.Duration{time.Nanosecond, 20 * time.Millisecond} {
		set(t, store, ttl.String(), "value", ttl)
		awaitExpiry(t, store, ttl.String())
	}
}

func testConcurrentUse(t *testing.T, store cache.Store) {
	var group sync.WaitGroup
	for worker := range 8 {
		group.Go(func() {
			for round := range 25 {
				key, value := strconv.Itoa(worker), strconv.Itoa(round)
				set(t, store, key, value, time.Hour)
				want(t, store, key, value)
			}
		})
	}
	group.Wait()
}
