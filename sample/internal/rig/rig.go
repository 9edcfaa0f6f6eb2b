//go:build linux

// Package rig runs the sample and other servers as processes on loopback, for the drill and the soak.
package rig

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

// Rig is a temporary folder and the processes that run in it.
type Rig struct {
	Dir string
	// Sample is the path of the sample's binary.
	Sample    string
	processes []*Process
	addresses []string
}

// Main builds the sample, and runs work with a context that ends at the limit or on Ctrl-C. It then stops every
// process. After a failure it keeps their logs, and exits with status 1.
func Main(limit time.Duration, work func(context.Context, *Rig) error) {
	if err := run(limit, work); err != nil {
		fmt.Fprintln(os.Stderr, "FAILED:", err)
		os.Exit(1)
	}
}

func run(limit time.Duration, work func(context.Context, *Rig) error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	dir, err := os.MkdirTemp("", "structrpc-")
	if err != nil {
		return err
	}
	r := &Rig{Dir: dir, Sample: filepath.Join(dir, "sample")}
	if err = r.build(ctx); err == nil {
		ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("the limit of %s has passed", limit))
		defer cancel()
		err = errors.Join(work(ctx, r), context.Cause(ctx))
	}
	for _, p := range slices.Backward(r.processes) {
		p.Kill()
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%w\nThe logs are in %s", err, dir), r.keepOnlyLogs())
	}
	return os.RemoveAll(dir)
}

func (r *Rig) build(ctx context.Context) error {
	build := exec.CommandContext(ctx, "go", "build", "-o", r.Sample, "github.com/structrpc/structrpc/sample") //nolint:gosec // our own path
	// With cgo each thread maps a large stack, which would count against a memory cap.
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	return build.Run()
}

func (r *Rig) keepOnlyLogs() error {
	entries, err := os.ReadDir(r.Dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".log" {
			err = errors.Join(err, os.RemoveAll(filepath.Join(r.Dir, entry.Name())))
		}
	}
	return err
}

// FreeAddress returns a loopback address whose port lies below those of outgoing connections, so that none of them
// takes it while its server is down.
func (r *Rig) FreeAddress() (string, error) {
	var err error
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", 20000+rand.IntN(10000)) //nolint:gosec // a port is no secret
		var listener net.Listener
		listener, err = net.Listen("tcp", address)
		if err == nil && listener.Close() == nil && !slices.Contains(r.addresses, address) {
			r.addresses = append(r.addresses, address)
			return address, nil
		}
	}
	return "", fmt.Errorf("no port is free: %w", err)
}

// Sleep waits, and reports whether ctx is still alive.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// Answers returns a check that url answers 200.
func Answers(url string) func(context.Context) error {
	return func(ctx context.Context) error {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		if err != nil {
			return err
		}
		reply, err := http.DefaultClient.Do(request)
		if err != nil {
			return err
		}
		defer reply.Body.Close()
		if reply.StatusCode != http.StatusOK {
			return fmt.Errorf("%s answers %s", url, reply.Status)
		}
		return nil
	}
}
