//go:build linux

// Soak runs the sample under a memory cap while bad callers keep calling it. It checks that they are cut off, that ordinary
// callers are served meanwhile, and that memory stays flat.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/sample/internal/rig"
)

func main() {
	duration := flag.Duration("time", 5*time.Minute, "how long to go on; a slow body is cut off only after a minute")
	capMiB := flag.Int("cap", 384, "the most MiB that the sample may map for data, used or not")
	flag.Parse()
	rig.Main(*duration+time.Minute, func(ctx context.Context, r *rig.Rig) error { return soak(ctx, r, *duration, *capMiB) })
}

func soak(ctx context.Context, r *rig.Rig, duration time.Duration, capMiB int) error {
	address, err := r.FreeAddress()
	if err != nil {
		return err
	}
	// The kernel refuses memory past the cap, which ends a Go program. The collector is told to stay below it.
	server := &rig.Process{Name: "sample", Ready: rig.Answers("http://" + address + "/readyz"), Command: []string{
		"prlimit", "--data=" + strconv.Itoa(capMiB<<20), "env", fmt.Sprintf("GOMEMLIMIT=%dMiB", capMiB/2), r.Sample, "-addr", address,
	}}
	shop, err := client.New("http://" + address)
	if err := errors.Join(err, r.Start(ctx, server)); err != nil {
		return err
	}
	crowds, err := allCallers(ctx, address, shop)
	if err != nil {
		return err
	}
	running, stop := context.WithTimeout(ctx, duration)
	defer stop()
	var callers sync.WaitGroup
	for _, c := range crowds {
		c.start(running, &callers)
	}
	readings, unread := watchMemory(running, "http://"+address+"/metrics")
	stop()
	callers.Wait()

	errs := []error{unread}
	for _, c := range crowds {
		errs = append(errs, c.report())
	}
	return errors.Join(errors.Join(errs...), reportMemory(readings), server.Stop(ctx))
}
