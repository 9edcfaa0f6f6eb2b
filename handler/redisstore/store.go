package redisstore

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/time/rate"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

// warningInterval keeps a Redis that is full from flooding the log.
const warningInterval = 10 * time.Second

// Store is a [cache.Store] in Redis. Make it with [Open] or [OpenOptions]. It is safe for concurrent use.
type Store struct {
	client   redis.UniversalClient
	prefix   string
	timeout  time.Duration
	breaker  breaker
	warnings rate.Sometimes
}

var _ cache.Store = (*Store)(nil)

func newStore(client redis.UniversalClient, s settings) *Store {
	return &Store{
		client:   client,
		prefix:   s.prefix,
		timeout:  s.timeout,
		warnings: rate.Sometimes{Interval: warningInterval},
	}
}

// Get returns one value for each key, nil where there is none.
func (s *Store) Get(ctx context.Context, keys ...string) ([][]byte, error) {
	values := make([][]byte, len(keys))
	if len(keys) == 0 {
		return values, nil
	}
	// Each key needs a command of its own, since a cluster keeps keys in different slots. The command is still MGET,
	// because GET fails on a key that holds another type, whereas MGET reports it as missing.
	pipe := s.client.Pipeline()
	replies := make([]*redis.SliceCmd, len(keys))
	for i, key := range keys {
		replies[i] = pipe.MGet(ctx, s.prefix+key)
	}
	err := s.do(ctx, func(ctx context.Context) error {
		_, err := pipe.Exec(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, reply := range replies {
		for _, value := range reply.Val() {
			if text, ok := value.(string); ok {
				values[i] = []byte(text)
			}
		}
	}
	return values, nil
}

// Set replaces the key's value, and keeps it for ttl, rounded down to whole milliseconds but at least one. If Redis
// is too full to take the value, Set deletes the old one, so that evictions still reach every replica.
//
// A write that timed out may still arrive, but never twice.
func (s *Store) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	key = s.prefix + key
	return s.do(ctx, func(ctx context.Context) error {
		millis := max(ttl.Milliseconds(), 1)
		set := redis.NewStatusCmd(ctx, "set", key, value, "px", millis)
		err := s.client.Process(ctx, sentOnce{set})
		if !redis.IsOOMError(err) {
			return err
		}
		defer s.warnFull(ctx, err)
		return s.client.Del(ctx, key).Err()
	})
}

// sentOnce is a write that go-redis does not repeat. A cluster client would, whatever its MaxRetries.
type sentOnce struct{ *redis.StatusCmd }

func (sentOnce) NoRetry() bool { return true }

// Close ends the store's connections. Later calls run uncached.
func (s *Store) Close() error { return s.client.Close() }

// do runs commands under the store's timeout and its breaker. Once begun, they ignore the end of ctx, so that the
// breaker measures only Redis: a caller who leaves does not trip it, and a short deadline does not hide a hang from it.
func (s *Store) do(ctx context.Context, commands func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := s.breaker.do(func() error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.timeout)
		defer cancel()
		err := commands(ctx)
		if cluster, ok := s.client.(*redis.ClusterClient); ok && err != nil {
			cluster.ReloadState(ctx) // in the background; without it a failover could go unnoticed for a minute
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("redisstore: %w", err)
	}
	return nil
}

func (s *Store) warnFull(ctx context.Context, cause error) {
	s.warnings.Do(func() {
		logger := slog.Default()
		if call := handler.CallFrom(ctx); call != nil {
			logger = call.Logger()
		}
		logger.WarnContext(ctx, "Redis is full, so new replies are not cached: set its maxmemory-policy", "error", cause)
	})
}
