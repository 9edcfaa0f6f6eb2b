//go:build unix

package redisstore_test

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/internal/storetest"
	"github.com/structrpc/structrpc/handler/redisstore"
)

func TestConformance(t *testing.T) {
	t.Parallel()
	s := newTCPServer(t, "requirepass p@ss/word").start()
	storetest.Run(t, func(t *testing.T) cache.Store {
		return open(t, "redis://:p%40ss%2Fword@"+s.addr+"/3", redisstore.Prefix(rand.Text()))
	})
}

func TestCluster(t *testing.T) {
	t.Parallel()
	nodes := startCluster(t)
	options := redis.UniversalOptions{Addrs: []string{nodes[0].addr, nodes[1].addr}}
	storetest.Run(t, func(t *testing.T) cache.Store { return openOptions(t, &options, redisstore.Prefix(rand.Text())) })
	for _, node := range nodes {
		if len(node.keys("*")) == 0 {
			t.Errorf("%s has no keys", node.addr)
		}
	}
	testWriteIsSentOnce(t, options, nodes...)
	testFrozen(t, func() cache.Store { return openOptions(t, careless(options), hasty()) }, nodes...)
}

func TestClusterFailover(t *testing.T) {
	t.Parallel()
	busPort := freePort(t)
	master := newTCPServer(t, "cluster-enabled yes", "cluster-port "+busPort, "repl-diskless-sync no").start()
	master.do("cluster", "addslotsrange", 0, 16383)
	standby, id := newTCPServer(t, "cluster-enabled yes", "cluster-port "+freePort(t)).start(), master.do("cluster", "myid")
	standby.do("cluster", "meet", "127.0.0.1", master.port(), busPort)
	standby.await("0-16383", "cluster", "nodes")
	standby.do("cluster", "replicate", id)
	standby.await("master_link_status:up", "info", "replication")

	options := &redis.UniversalOptions{Addrs: []string{master.addr, standby.addr}}
	r := newReplica(t, openOptions(t, options, hasty()), new(counter))
	r.awaitHit(0)
	master.freeze()
	r.want(r.call("Add"))
	standby.do("cluster", "failover", "takeover")
	r.awaitHit(1)
}

func TestSentinel(t *testing.T) {
	t.Parallel()
	master := newTCPServer(t).start()
	sentinel := newTCPServer(t, "sentinel monitor main 127.0.0.1 "+master.port()+" 1").start("--sentinel")
	options := redis.UniversalOptions{Addrs: []string{sentinel.addr}, MasterName: "main"}
	storetest.Run(t, func(t *testing.T) cache.Store { return openOptions(t, &options, redisstore.Prefix(rand.Text())) })
	testFrozen(t, func() cache.Store { return openOptions(t, careless(options), hasty()) }, master, sentinel)
}

func TestReplicasShareRepliesAndEvictions(t *testing.T) {
	t.Parallel()
	s, data := startServer(t), new(counter)
	a, b := newReplica(t, open(t, s.url()), data), newReplica(t, open(t, s.url()), data)
	a.want(0)
	data.value.Store(7) // unknown to the caches
	b.want(0)
	b.call("Add")
	a.want(8)
}

func TestPrefixesKeepApplicationsApart(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	shop := newReplica(t, open(t, s.url(), redisstore.Prefix("shop:")), new(counter))
	other := newReplica(t, open(t, s.url()), new(counter))
	shop.want(0)
	shop.data.value.Store(7)
	other.call("Add")
	other.want(1)
	shop.want(0)

	var got []string
	for _, key := range s.keys("*") {
		if s.do("pttl", key) == "-1" {
			t.Errorf("%s never expires", key)
		}
		if kind, _, isReply := strings.Cut(key, ":reply:"); isReply {
			key = kind + ":reply:"
		}
		got = append(got, key)
	}
	want := []string{"shop:1:reply:", "shop:1:tag:count", "structrpc:1:reply:", "structrpc:1:tag:count", "structrpc:1:tag:other"}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("the keys are %q, want %q", got, want)
	}
}

func TestGarbageIsAMiss(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	r := newReplica(t, open(t, s.url()), new(counter))
	r.awaitHit(0)
	for _, pattern := range []string{"*:reply:*", "*:tag:count"} {
		for _, garbage := range [][2]string{{"set", "junk"}, {"set", ""}, {"set", "\xff\xff\xff\xff\x7f"}, {"lpush", "a list"}} {
			key := s.keys(pattern)[0]
			s.do("del", key)
			s.do(garbage[0], key, garbage[1])
			r.awaitHit(int(r.data.value.Add(1)))
		}
	}
	if r.log.Len() > 0 {
		t.Errorf("logged %s", &r.log)
	}
}

func TestCallersWhoLeftDoNotPauseTheStore(t *testing.T) {
	t.Parallel()
	store := open(t, startServer(t).url())
	left, leave := context.WithCancel(t.Context())
	leave()
	for range 10 {
		if _, err := store.Get(left, "key"); !errors.Is(err, context.Canceled) {
			t.Errorf("Get returned %v", err)
		}
	}
	if err := store.Set(t.Context(), "key", nil, time.Hour); err != nil {
		t.Error(err)
	}
}

func TestCloseEndsConnections(t *testing.T) {
	t.Parallel()
	s := startServer(t)
	store := open(t, s.url())
	r := newReplica(t, store, new(counter))
	r.awaitHit(0)
	if err := store.Close(); err != nil {
		t.Error(err)
	}
	s.await("connected_clients:1\r", "info", "clients")
	r.want(r.call("Add"))
}
