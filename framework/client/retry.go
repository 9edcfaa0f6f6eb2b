package client

import (
	"cmp"
	"context"
	cryptorand "crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"

	"github.com/structrpc/structrpc/handler"
)

// longestRetryAfter is the most that a server can make a call wait, unless Backoff allows more.
const longestRetryAfter = time.Minute

// retry makes attempts until one succeeds, or another would be unsafe, useless or too late. read takes a successful
// reply, and closes its body or hands it on.
func (x *preparedCall) retry(ctx context.Context, read func(*attempt, *http.Response) error) error {
	if ctx == nil {
		return x.fail(handler.Internal, errors.New("nil Context: pass context.Background() if there is no other"))
	}
	key := x.keyForCall()
	pause := x.firstPause
	var previous error
	for n := 1; ; n++ {
		a := x.newAttempt(ctx, key)
		err := a.run(read)
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil && previous != nil && !a.hasDelivered:
			// "Context deadline exceeded" alone would hide why the call took so long.
			return fmt.Errorf("%w (attempt %d; before it: %s)", err, n, previous.Error())
		case ctx.Err() != nil, n == x.attempts, !a.mayRetry(err):
			return withAttemptNumber(err, n)
		}
		wait, ok := x.waitAfter(ctx, err, pause)
		if !ok {
			return withAttemptNumber(err, n)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			// Only the text of the last failure is kept, so that the context decides the code.
			return x.classify(ctx, fmt.Errorf("%w after attempt %d: %s", ctx.Err(), n, err.Error()))
		}
		previous = err
		pause += min(pause, x.longestPause-pause) // double it up to longestPause, without overflow
	}
}

func withAttemptNumber(err error, attempt int) error {
	if attempt == 1 {
		return err
	}
	return fmt.Errorf("%w (attempt %d)", err, attempt)
}

// keyForCall returns the Idempotency-Key of one call's attempts, or "" to leave the header as it is.
func (x *preparedCall) keyForCall() string {
	if x.retryMode != idempotent {
		return x.key
	}
	if given := cmp.Or(x.key, x.header.Get(keyHeader)); given != "" {
		return given
	}
	return strconv.Quote(cryptorand.Text())
}

// mayRetry reports whether another attempt is safe, and might succeed.
func (a *attempt) mayRetry(err error) bool {
	isSafe := a.retryMode != notRetriable || a.neverSent()
	if !isSafe || a.hasDelivered {
		return false
	}
	if refused, ok := errors.AsType[*Error](err); ok {
		switch refused.Status {
		case http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusInternalServerError,
			http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
			return true
		}
		// A 409 with Retry-After says that an earlier attempt with this key is still running. Any other is the method's own.
		return refused.Status == http.StatusConflict && a.retryMode == idempotent && refused.Header["Retry-After"] != nil
	}
	if _, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err); isUntrusted {
		return false
	}
	return CodeOf(err) == handler.Unavailable || CodeOf(err) == handler.DeadlineExceeded
}

// waitAfter returns how long to wait, or false if that is too long. The pause is added to Retry-After, so that callers
// who were given the same time do not all return at it.
func (x *preparedCall) waitAfter(ctx context.Context, err error, pause time.Duration) (time.Duration, bool) {
	var asked time.Duration
	if refused, ok := errors.AsType[*Error](err); ok {
		asked = retryAfter(refused.Header)
	}
	if asked > max(longestRetryAfter, x.longestPause) {
		return 0, false
	}
	jitter := rand.N(pause/2 + 1) //nolint:gosec // it is no secret
	wait := asked + pause - jitter
	deadline, hasDeadline := ctx.Deadline()
	return wait, !hasDeadline || wait < time.Until(deadline)
}

// retryAfter returns 0 for a header that is missing, unreadable or past. It reads a date by the server's own clock.
func retryAfter(header http.Header) time.Duration {
	text := header.Get("Retry-After")
	seconds, err := strconv.ParseUint(text, 10, 32)
	if err == nil || errors.Is(err, strconv.ErrRange) { // out of range, seconds is the largest uint32
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(date.Sub(now), 0)
}
