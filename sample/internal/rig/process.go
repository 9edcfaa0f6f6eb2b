//go:build linux

package rig

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

// Process is a program that can be stopped and started again.
type Process struct {
	Name    string
	Command []string
	// Ready succeeds once the program serves.
	Ready func(context.Context) error
	// User, if set, is whom the program runs as.
	User *syscall.Credential
	// KillSignal ends the program and its children at once. The default is SIGKILL.
	KillSignal syscall.Signal

	dir     string
	running *exec.Cmd
	exited  chan struct{}
}

// Start starts p, whose output goes to a log in the rig's folder, and stops it when the rig closes.
func (r *Rig) Start(ctx context.Context, p *Process) error {
	p.dir, r.processes = r.Dir, append(r.processes, p)
	return p.Start(ctx)
}

// Start runs the program again, and waits until it is ready.
func (p *Process) Start(ctx context.Context) error {
	log, err := os.OpenFile(filepath.Join(p.dir, p.Name+".log"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(p.Command[0], p.Command[1:]...) //nolint:gosec // the commands are this program's own
	cmd.Dir = p.dir
	cmd.Stdout = log
	cmd.Stderr = log
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: p.User, Pdeathsig: cmp.Or(p.KillSignal, syscall.SIGKILL)}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("start %s: %w", p.Name, err)
	}
	exited := make(chan struct{})
	p.running, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // ProcessState has the outcome
		close(exited)
	}()
	for err = p.Ready(ctx); err != nil; err = p.Ready(ctx) {
		if !p.IsRunning() || !Sleep(ctx, 50*time.Millisecond) {
			return fmt.Errorf("%s did not become ready: %w", p.Name, err)
		}
	}
	return nil
}

// IsRunning reports whether the program has started and not exited.
func (p *Process) IsRunning() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.running != nil
	}
}

// Signal sends a signal, unless the program has exited.
func (p *Process) Signal(signal syscall.Signal) {
	if p.running != nil {
		_ = p.running.Process.Signal(signal)
	}
}

// Kill ends the program with no chance to tidy up, and waits for that.
func (p *Process) Kill() {
	p.Signal(cmp.Or(p.KillSignal, syscall.SIGKILL))
	if p.running != nil {
		<-p.exited
	}
}

// Stop sends SIGTERM, and fails unless the program exits with status 0.
func (p *Process) Stop(ctx context.Context) error {
	p.Signal(syscall.SIGTERM)
	select {
	case <-p.exited:
	case <-ctx.Done():
		return fmt.Errorf("%s did not stop", p.Name)
	}
	if !p.running.ProcessState.Success() {
		return fmt.Errorf("%s stopped with %s", p.Name, p.running.ProcessState)
	}
	return nil
}
