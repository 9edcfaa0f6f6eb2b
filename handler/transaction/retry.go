package transaction

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/structrpc/structrpc/handler"
)

// The pause between attempts starts at firstPause, and doubles up to longestPause. Each wait is a random time between
// half of the pause and all of it, so that two transactions that collided do not collide again.
const (
	firstPause   = 4 * time.Millisecond
	longestPause = 128 * time.Millisecond
)

// retry calls attempt until it ends in something other than contention, or no retries are left.
func (s *settings) retry(ctx context.Context, retries int, attempt func() error) error {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := attempt()
		switch {
		case !s.isContention(err):
			return err
		case ctx.Err() != nil:
			return interrupted(ctx, err)
		case retries == 0:
			// Only the coded error's text is sent, so the driver's stays out of the reply.
			return fmt.Errorf("%w: %w", handler.Errorf(handler.Unavailable, "the database is busy: try again"), err)
		}
		retries--
		select {
		case <-time.After(pause/2 + rand.N(pause/2)): //nolint:gosec // jitter is no secret
		case <-ctx.Done():
			return interrupted(ctx, err)
		}
	}
}

// interrupted returns the error for a context that ended between attempts. It quotes the last failure without wrapping
// it, so that the call answers as a timeout or a cancellation, and not as contention.
func interrupted(ctx context.Context, last error) error {
	return fmt.Errorf("%w after: %s", ctx.Err(), last.Error())
}
