//go:build unix

package redisstore_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/redisstore"
)

func hasty() redisstore.Option { return redisstore.Timeout(100 * time.Millisecond) }

// careless adds the settings that would stall calls or hide evictions, if the store kept them.
func careless(o redis.UniversalOptions) *redis.UniversalOptions {
	o.ReadTimeout, o.WriteTimeout, o.DialTimeout, o.PoolTimeout = -2, -2, time.Hour, time.Hour
	o.MaxRetries, o.DialerRetries, o.MinRetryBackoff, o.MaxRetryBackoff = 100, 100, time.Hour, time.Hour
	o.ReadOnly, o.RouteRandomly, o.Protocol, o.ClientSideCacheConfig = true, true, 3, &redis.ClientSideCacheConfig{}
	return &o
}

func dial(ctx context.Context, _, addr string) (net.Conn, error) {
	if filepath.IsAbs(addr) {
		return new(net.Dialer).DialContext(ctx, "unix", addr)
	}
	return new(net.Dialer).DialContext(ctx, "tcp", addr)
}

func TestRedisStartsLateAndIsKilled(t *testing.T) {
	t.Parallel()
	s := newServer(t, `save ""`)
	r := newReplica(t, open(t, s.url()), new(counter))
	for range 2 {
		for range 5 {
			r.want(r.call("Add"))
		}
		s.start()
		r.awaitHit(int(r.data.value.Load()))
		s.kill()
	}
	r.wantLogged("redisstore: ")
}

func TestAnIdleReplicaRetriesItsEvictionWhenTheDataIsBack(t *testing.T) {
	t.Parallel()
	s, data := startServer(t), new(counter)
	reader, writer := newReplica(t, open(t, s.url()), data), newReplica(t, open(t, s.url()), data)
	reader.awaitHit(0)
	s.do("save")
	s.kill()
	writer.call("Add")
	reader.want(1)
	s.start()
	if len(s.keys("*:reply:*")) != 1 {
		t.Fatal("the old reply is not back")
	}
	eventually(t, "the eviction is made up", func() bool {
		before := data.reads.Load()
		return reader.call("Get") == 1 && data.reads.Load() == before
	})
	writer.awaitHit(1)
}

// This is the limit that the manual warns of.
func TestASnapshotRevivesTheRepliesThatWereEvictedAfterIt(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	r := newReplica(t, open(t, s.url()), new(counter))
	r.awaitHit(0)
	s.do("save")
	r.want(r.call("Add"))
	s.kill()
	s.start()
	eventually(t, "the old reply is back", func() bool { return r.call("Get") == 0 })
	r.awaitHit(r.call("Add"))
}

func TestFrozen(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	url := s.url() + "?read_timeout=1h&write_timeout=1h&max_retries=100&min_retry_backoff=1h"
	testFrozen(t, func() cache.Store { return open(t, url, hasty()) }, s)
}

// testFrozen would hang if a call waited for the servers.
func testFrozen(t *testing.T, newStore func() cache.Store, servers ...*server) {
	t.Helper()
	r := newReplica(t, newStore(), new(counter))
	r.awaitHit(0)
	for _, s := range servers {
		s.freeze()
	}
	r.want(0)
	r.call("Add")
	newcomer := newReplica(t, newStore(), r.data)
	var group sync.WaitGroup
	for range 20 {
		group.Go(func() { newcomer.want(1) })
		group.Go(func() { r.want(1) })
	}
	group.Wait()
	for _, s := range servers {
		s.thaw()
	}
	r.awaitHit(1)
	newcomer.awaitHit(1)
}

func TestAnOutageCostsFewCallsAConnection(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	s.freeze()
	var dials atomic.Int64
	store := openOptions(t, careless(redis.UniversalOptions{
		Addrs: []string{s.addr},
		Dialer: func(ctx context.Context, network, addr string) (net.Conn, error) {
			dials.Add(1)
			return dial(ctx, network, addr)
		},
	}), hasty())
	for range 500 {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond) // shorter than the store's own
		if _, err := store.Get(ctx, "key"); err == nil {
			t.Fatal("a frozen server answered")
		}
		cancel()
	}
	if n := dials.Load(); n == 0 || n > 50 {
		t.Errorf("%d connections for 500 reads", n)
	}
}

func TestAWrongPasswordIsLogged(t *testing.T) {
	t.Parallel()
	s := startServer(t, "requirepass right")
	r := newReplica(t, open(t, "unix://:mistaken@"+s.addr), new(counter))
	r.want(0)
	r.wantLogged("WRONGPASS")
}

func TestEvictionsReachAFullRedis(t *testing.T) {
	t.Parallel()
	s, data := startServer(t, "maxmemory-policy noeviction"), new(counter)
	reader, writer := newReplica(t, open(t, s.url()), data), newReplica(t, open(t, s.url()), data)
	reader.awaitHit(0)
	s.do("config", "set", "maxmemory", 1)
	reader.awaitHit(0)
	for range 5 {
		reader.want(writer.call("Add"))
	}
	writer.wantLogged("Redis is full")
	s.do("config", "set", "maxmemory", 0)
	reader.awaitHit(5)
}

func TestATagThatRedisDropsRevivesNothing(t *testing.T) {
	t.Parallel()
	s := startServer(t, "maxmemory-policy volatile-lru")
	r := newReplica(t, open(t, s.url()), new(counter))
	r.awaitHit(0)
	s.do("persist", s.keys("*:reply:*")[0]) // so that the policy takes the tags alone
	r.call("Add")
	s.do("config", "set", "maxmemory", 1)
	eventually(t, "the tags are dropped", func() bool { return len(s.keys("*:tag:*")) == 0 })
	s.do("config", "set", "maxmemory", 0)
	if len(s.keys("*:reply:*")) != 1 {
		t.Fatal("the old reply is gone too")
	}
	r.awaitHit(1)
}

// forgetfulConn delivers a SET, and breaks instead of giving its reply.
type forgetfulConn struct {
	net.Conn
	hasWritten bool
}

func (c *forgetfulConn) Write(data []byte) (int, error) {
	c.hasWritten = c.hasWritten || bytes.Contains(data, []byte("\r\nset\r\n"))
	return c.Conn.Write(data)
}

func (c *forgetfulConn) Read(data []byte) (int, error) {
	n, err := c.Conn.Read(data)
	if c.hasWritten {
		return 0, io.EOF
	}
	return n, err
}

func TestAWriteIsSentOnce(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	testWriteIsSentOnce(t, redis.UniversalOptions{Addrs: []string{s.addr}, MaxRetries: 5}, s)
}

func testWriteIsSentOnce(t *testing.T, options redis.UniversalOptions, servers ...*server) {
	t.Helper()
	options.Dialer = func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := dial(ctx, network, addr)
		return &forgetfulConn{Conn: conn}, err
	}
	for _, s := range servers {
		s.do("config", "resetstat")
	}
	if err := openOptions(t, &options).Set(t.Context(), "key", nil, time.Hour); !errors.Is(err, io.EOF) {
		t.Errorf("Set returned %v", err)
	}
	writes := 0
	for _, s := range servers {
		_, rest, _ := strings.Cut(s.do("info", "commandstats"), "cmdstat_set:calls=")
		calls, _, _ := strings.Cut(rest, ",")
		n, _ := strconv.Atoi(calls) // a server that had none has no such line
		writes += n
	}
	if writes != 1 {
		t.Errorf("Redis ran %d writes", writes)
	}
}

// laggingStore fails the writes of some keys, and keeps them for later, as a congested network does.
type laggingStore struct {
	cache.Store
	keyPart string
	late    chan func() error
}

func (s laggingStore) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	if strings.Contains(key, s.keyPart) {
		select {
		case s.late <- func() error { return s.Store.Set(ctx, key, value, ttl) }:
			return context.DeadlineExceeded
		default:
		}
	}
	return s.Store.Set(ctx, key, value, ttl)
}

func TestALateWriteUndoesNoEviction(t *testing.T) {
	t.Parallel()
	for keyPart, method := range map[string]string{":reply:": "Get", ":tag:count": "Add"} {
		store, data := open(t, startServer(t).url()), new(counter)
		lagging := laggingStore{store, keyPart, make(chan func() error, 1)}
		slow, other := newReplica(t, lagging, data), newReplica(t, store, data)
		slow.call(method)
		other.awaitHit(int(data.value.Load()))
		written := other.call("Add")
		if err := (<-lagging.late)(); err != nil {
			t.Fatal(err)
		}
		other.awaitHit(written)
	}
}
