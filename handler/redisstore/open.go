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
	// noRetries is go-redis's value for no retries. It takes 0 to mean three.
	noRetries = -1
	// protocol is RESP2. It has no push messages, and so no client-side cache, which would hide evictions.
	protocol = 2
	// sharedPool makes reads use the same connections as writes, so that PoolSize bounds them all.
	sharedPool = -1
)

// Open returns a store on the Redis at url: redis://user:password@host:port/db, the same with rediss:// for TLS, or
// unix:///path. The query may have the options of [redis.ParseURL], but the store sets timeouts and retries itself.
//
// Open does not wait for Redis, and fails only for bad arguments.
func Open(url string, opts ...Option) (*Store, error) {
	s, optionErr := settingsOf(opts)
	o, urlErr := parseURL(url)
	if err := errors.Join(urlErr, optionErr); err != nil {
		return nil, err
	}
	// OpenOptions repeats these, because go-redis has two types of options. Keep the two lists the same.
	o.DialTimeout = s.timeout
	o.PoolTimeout = s.timeout
	o.ReadTimeout = s.timeout
	o.WriteTimeout = s.timeout
	o.ContextTimeoutEnabled = true
	o.MaxRetries = noRetries
	o.DialerRetries = 1
	o.Protocol = protocol
	o.PipelinePoolSize = sharedPool
	o.Dialer = checkableDialer(o.Dialer, o.TLSConfig, s.timeout)
	o.ConnMaxIdleTime = cmp.Or(o.ConnMaxIdleTime, maxIdleTime)
	return newStore(redis.NewClient(o), s), nil
}

// OpenOptions is [Open] for what a URL cannot say: a cluster, Sentinel, certificates or a source of credentials.
//
// It takes options and not a client, because a client that waits, repeats a write or reads from a replica would
// stall calls or revive evicted replies. The store overrides those settings in its own copy.
func OpenOptions(options *redis.UniversalOptions, opts ...Option) (*Store, error) {
	s, optionErr := settingsOf(opts)
	if err := errors.Join(checkOptions(options), optionErr); err != nil {
		return nil, err
	}
	o := *options
	o.Addrs = slices.Clone(o.Addrs)
	o.DialTimeout = s.timeout
	o.PoolTimeout = s.timeout
	o.ReadTimeout = s.timeout
	o.WriteTimeout = s.timeout
	o.ContextTimeoutEnabled = true
	o.MaxRetries = noRetries
	o.DialerRetries = 1
	o.Protocol = protocol
	o.PipelinePoolSize = sharedPool
	o.Dialer = checkableDialer(o.Dialer, o.TLSConfig, s.timeout)
	o.ConnMaxIdleTime = cmp.Or(o.ConnMaxIdleTime, maxIdleTime)

	// Read from masters only: a replica or a local copy may not have the latest eviction.
	o.ReadOnly = false
	o.RouteByLatency = false
	o.RouteRandomly = false
	o.ClientSideCache = nil
	o.ClientSideCacheConfig = nil
	if o.MasterName != "" {
		o.IsClusterMode = false // with Sentinel, it would send reads to replicas
	}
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
	if o == nil || len(o.Addrs) == 0 || slices.Contains(o.Addrs, "") {
		return errors.New("redisstore: the options lack an address: give each host:port in Addrs")
	}
	isCluster := o.MasterName == "" && (o.IsClusterMode || len(o.Addrs) > 1)
	if isCluster && o.DB != 0 {
		return fmt.Errorf("redisstore: a cluster has no database %d: keep applications apart with redisstore.Prefix", o.DB)
	}
	return nil
}
