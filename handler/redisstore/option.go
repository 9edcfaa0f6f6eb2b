package redisstore

import (
	"fmt"
	"time"
)

const (
	defaultPrefix  = "structrpc:"
	defaultTimeout = 250 * time.Millisecond
)

type settings struct {
	prefix  string
	timeout time.Duration
}

// Option changes how a [Store] works.
type Option struct{ apply func(*settings) }

// Prefix sets the start of every key. The default is "structrpc:". Applications that share a Redis need different
// prefixes, and the replicas of one application need the same.
func Prefix(prefix string) Option {
	return Option{func(s *settings) { s.prefix = prefix }}
}

// Timeout bounds each read or write, including the wait for a connection. The default is 250 ms.
func Timeout(d time.Duration) Option {
	return Option{func(s *settings) { s.timeout = d }}
}

func settingsOf(opts []Option) (settings, error) {
	s := settings{prefix: defaultPrefix, timeout: defaultTimeout}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	if s.timeout <= 0 {
		return s, fmt.Errorf("redisstore.Timeout(%s) leaves Redis no time: give a positive duration", s.timeout)
	}
	return s, nil
}
