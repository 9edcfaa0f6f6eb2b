package redisstore

import (
	"fmt"
	"sync"
	"time"
)

const (
	// failuresToTrip is more than one because a pause also delays evictions, which is too much for one slow reply.
	failuresToTrip = 3
	pause          = time.Second
)

// breaker is a circuit breaker. It saves calls from waiting for a Redis that keeps failing.
//
// After failuresToTrip failures in a row, it fails attempts without running them. Once a pause has passed since the last
// failure, it lets one attempt through as a probe, and never two at a time. Any success resets it.
type breaker struct {
	mu sync.Mutex
	// failures counts the failures since the last success.
	failures int
	// pausedErr is returned for the attempts that do not run.
	pausedErr error
	resumeAt  time.Time
	isProbing bool
}

func (b *breaker) do(attempt func() error) (err error) {
	isProbe, err := b.admit()
	if err != nil {
		return err
	}
	defer func() { b.record(isProbe, err) }()
	return attempt()
}

// admit returns an error if the attempt must not run.
func (b *breaker) admit() (isProbe bool, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failures < failuresToTrip {
		return false, nil
	}
	if b.isProbing || time.Now().Before(b.resumeAt) {
		return false, b.pausedErr
	}
	b.isProbing = true
	return true, nil
}

func (b *breaker) record(isProbe bool, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if isProbe {
		b.isProbing = false
	}
	if err == nil {
		b.failures = 0
		return
	}
	b.failures = min(b.failures+1, failuresToTrip)
	b.pausedErr = fmt.Errorf("paused after repeated failures: %w", err)
	b.resumeAt = time.Now().Add(pause)
}
