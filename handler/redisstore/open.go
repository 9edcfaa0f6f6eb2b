package redisstore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"
)

const (
	// never is how go-redis spells no retries; 0 means three.
	never = -1
	// protocol 2 has no pushes, and so no client-side cache, which would hide evictions.
	protocol = 2
	// sharedPool makes reads use the same connections as writes, so that PoolSize bounds them all.
	sharedPool = -1
)

// Open returns a store on the Redis at url: redis://user:password@host:port/db, the same with rediss:// for TLS, or
// unix:///path. The query may have the options of [redis.ParseURL], but the store sets timeouts and retries itself.
//
// Open does not wait for Redis, and fails only for a mistake in its arguments.
func Open(url string, opts ...Option) (*Store, error) {
	s, badOption := settingsOf(opts)
	o, badURL := parseURL(url)
	if err := errors.Join(badURL, badOption); err != nil {
		return nil, err
	}
	o.DialTimeout, o.PoolTimeout, o.ReadTimeout, o.WriteTimeout = s.timeout, s.timeout, s.timeout, s.timeout
	o.ContextTimeoutEnabled, o.MaxRetries, o.DialerRetries = true, never, 1
	o.Protocol, o.PipelinePoolSize = protocol, sharedPool
	o.Dialer, o.ConnMaxIdleTime = checkableDialer(o.Dialer, o.TLSConfig, s.timeout), cmp.Or(o.ConnMaxIdleTime, maxIdleTime)
	return newStore(redis.NewClient(o), s), nil
}

// OpenOptions is [Open] for what a URL cannot say: a cluster, Sentinel, certificates or a source of credentials.
//
// It takes options and not a client, because a client that waits, repeats a write or reads from a replica would
// stall calls or revive evicted replies. The store overrides those settings in its own copy.
func OpenOptions(options *redis.UniversalOptions, opts ...Option) (*Store, error) {
	s, badOption := settingsOf(opts)
	if err := errors.Join(checkOptions(options), badOption); err != nil {
		return nil, err
	}
	o := *options
	o.Addrs = slices.Clone(o.Addrs)
	o.DialTimeout, o.PoolTimeout, o.ReadTimeout, o.WriteTimeout = s.timeout, s.timeout, s.timeout, s.timeout
	o.ContextTimeoutEnabled, o.MaxRetries, o.DialerRetries = true, never, 1
	o.Protocol, o.PipelinePoolSize = protocol, sharedPool
	o.Dialer, o.ConnMaxIdleTime = checkableDialer(o.Dialer, o.TLSConfig, s.timeout), cmp.Or(o.ConnMaxIdleTime, maxIdleTime)
	o.ReadOnly, o.RouteByLatency, o.RouteRandomly = false, false, false
	o.ClientSideCache, o.ClientSideCacheConfig = nil, nil
	o.IsClusterMode = o.IsClusterMode && o.MasterName == "" // with Sentinel it only serves to read from replicas
	return newStore(redis.NewUniversalClient(&o), s), nil
}

func parseURL(url string) (*redis.Options, error) {
	const advice = "write it as redis://user:password@host:6379/0, rediss://… or unix:///path"
	options, err := redis.ParseURL(url)
	switch {
	case err == nil:
		return options, nil
	case strings.Contains(url, "@") || !strings.Contains(url, "://"): // err may quote a password
		return nil, errors.New("redisstore: the URL is not valid: " + advice + ", with the password percent-encoded")
	}
	return nil, fmt.Errorf("redisstore: the URL is not valid (%w): %s", err, advice)
}

func checkOptions(o *redis.UniversalOptions) error {
	switch {
	case o == nil || len(o.Addrs) == 0 || slices.Contains(o.Addrs, ""):
		return errors.New("redisstore: the options lack an address: give each host:port in Addrs")
	case o.DB != 0 && o.MasterName == "" && (o.IsClusterMode || len(o.Addrs) > 1):
		return fmt.Errorf("redisstore: a cluster has no database %d: keep applications apart with redisstore.Prefix", o.DB)
	}
	return nil
}
