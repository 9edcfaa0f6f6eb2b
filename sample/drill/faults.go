//go:build linux

package main

import (
	"context"
	"fmt"
	"syscall"
	"time"

	"github.com/structrpc/structrpc/sample/internal/rig"
)

const (
	outage = 2 * time.Second
	// recovery is longer than nginx shuns a replica that has failed.
	recovery = 3 * time.Second
)

// fault breaks something and starts it again.
type fault struct {
	name string
	run  func(context.Context) error
	// isHidden says that no read may fail meanwhile.
	isHidden bool
}

func (c *cluster) faults() []fault {
	return []fault{
		{"replica 1 is killed", killing(c.replicas[0], 0), false},
		{"replica 2 restarts gracefully", func(ctx context.Context) error {
			if err := c.replicas[1].Stop(ctx); err != nil {
				return err
			}
			return c.replicas[1].Start(ctx)
		}, true},
		{"Redis hangs and is killed", killing(c.redis, outage), true},
		{"PostgreSQL crashes", killing(c.postgres, 0), false},
		// The replicas finish the calls that they have, and the replies die with nginx.
		{"nginx hangs and is killed", killing(c.nginx, outage/4), false},
		{"replica 2 hangs and is killed", killing(c.replicas[1], outage/4), false},
	}
}

// killing returns a fault that freezes p for a time, kills it, and starts it again after an outage.
func killing(p *rig.Process, frozen time.Duration) func(context.Context) error {
	return func(ctx context.Context) error {
		if frozen > 0 {
			p.Signal(syscall.SIGSTOP)
			rig.Sleep(ctx, frozen)
		}
		p.Kill()
		rig.Sleep(ctx, outage)
		return p.Start(ctx)
	}
}

// strike runs the fault once that many orders are confirmed, and waits until the cluster has recovered.
func (f fault) strike(ctx context.Context, buyers *customers, after int) error {
	for buyers.count() < after {
		if !rig.Sleep(ctx, 5*time.Millisecond) {
			return context.Cause(ctx)
		}
	}
	at := buyers.count()
	retries := buyers.retries.Load()
	replays := buyers.replays.Load()
	failedReads := buyers.failedReads.Load()
	if err := f.run(ctx); err != nil {
		return err
	}
	rig.Sleep(ctx, recovery)
	failedReads = buyers.failedReads.Load() - failedReads
	fmt.Printf("After %5d orders, %-30s %3d failed attempts, %2d replays, %3d failed reads\n",
		at, f.name+":", buyers.retries.Load()-retries, buyers.replays.Load()-replays, failedReads)
	if f.isHidden && failedReads > 0 {
		return fmt.Errorf("%d reads failed", failedReads)
	}
	return nil
}
