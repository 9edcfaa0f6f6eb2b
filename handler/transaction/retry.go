package transaction

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/structrpc/structrpc/handler"
)

// The bounds of the pause between attempts, which doubles from the first to the second.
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
			// The driver's text stays outside the coded error, and so out of the reply.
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

// interrupted keeps only the text of the last failure, so that the context decides the code.
func interrupted(ctx context.Context, last error) error {
	return fmt.Errorf("%w after: %s", ctx.Err(), last.Error())
}
