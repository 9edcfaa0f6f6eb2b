package client

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

const (
	defaultAttempts     = 3
	defaultFirstPause   = 100 * time.Millisecond
	defaultLongestPause = 5 * time.Second

	keyHeader    = "Idempotency-Key"
	maxKeyLength = 255
)

// retryMode is what the user has said about a method, and decides whether a request that may have reached the server can
// be sent again.
type retryMode uint8

const (
	notRetriable retryMode = iota // nothing was said
	readOnly                      // the method changes nothing
	idempotent                    // the method honours an Idempotency-Key
)

func parseRetryTag(tag string) (retryMode, error) {
	switch tag {
	case "":
		return notRetriable, nil
	case "readonly":
		return readOnly, nil
	case "idempotent":
		return idempotent, nil
	}
	return notRetriable, fmt.Errorf(`the retry tag is %q: write "readonly" for a method that changes nothing, `+
		`or "idempotent" for one that honours an Idempotency-Key`, tag)
}

type retrySettings struct {
	attempts                 int
	firstPause, longestPause time.Duration
	attemptTimeout           time.Duration
	retryMode                retryMode
	// key is the value of the header that [IdempotencyKey] asks for, with its quotes.
	key string
}

// Attempts limits how often a call is tried, the first time included. The default is 3, and 1 turns retries off.
//
// A call is tried again only where that cannot repeat its work: if no connection could be made, or if [ReadOnly],
// [Idempotent], [IdempotencyKey] or a retry tag says that the method is safe to repeat.
func Attempts(n int) Option {
	return sharedOption{func(s *settings) {
		s.attempts = n
		if n < 1 {
			s.addMistake("Attempts(%d): give at least 1, which means no retry", n)
		}
	}}
}

// Backoff sets the pause between attempts, which doubles from first up to longest: by default from 100 ms to 5 s.
// Each is shortened at random by up to half, and comes on top of any Retry-After.
func Backoff(first, longest time.Duration) Option {
	return sharedOption{func(s *settings) {
		s.firstPause, s.longestPause = first, longest
		if first <= 0 || longest < first {
			s.addMistake("Backoff(%s, %s): give a positive pause, and a longest one that is no shorter", first, longest)
		}
	}}
}

// AttemptTimeout limits each attempt, as the context limits the whole call. For a stream or a download it applies only
// until the reply begins. Zero, the default, is no limit.
func AttemptTimeout(d time.Duration) Option {
	return sharedOption{func(s *settings) {
		s.attemptTimeout = d
		if d < 0 {
			s.addMistake("AttemptTimeout(%s): give a positive duration, or 0 for no limit", d)
		}
	}}
}

// ReadOnly says that the method changes nothing, so that the call may be retried. The verb does not say that, since
// GET can reach any method.
func ReadOnly() CallOption {
	return callOption(func(s *settings) { s.retryMode = readOnly })
}

// Idempotent says that the method honours an Idempotency-Key, so that the call may be retried. All of its attempts
// carry one random key, unless the request has that header already.
func Idempotent() CallOption {
	return callOption(func(s *settings) { s.retryMode = idempotent })
}

// IdempotencyKey is [Idempotent] with a key of your own: 1 to 255 characters of printable ASCII. With it a call can be
// repeated after its last attempt has failed, or by another process.
func IdempotencyKey(key string) CallOption {
	return callOption(func(s *settings) {
		isUnprintable := func(r rune) bool { return r < ' ' || r > '~' }
		if key == "" || len(key) > maxKeyLength || strings.ContainsFunc(key, isUnprintable) {
			s.addMistake("IdempotencyKey(%.64q): give 1 to %d characters of printable ASCII", key, maxKeyLength)
		}
		s.retryMode = idempotent
		s.key = strconv.Quote(key) // for these characters Go's quoting is RFC 8941's
	})
}
