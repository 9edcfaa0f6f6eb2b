package testkit

import (
	"fmt"
	"os"
	"runtime/pprof"
	"strings"
	"testing"
	"time"
)

// leakTimeout is how long a goroutine may take to end after the work that started it.
const leakTimeout = 30 * time.Second

// Main runs a package's tests from TestMain, and fails if they leave a goroutine running.
func Main(m *testing.M) {
	before := goroutines()
	status := m.Run()
	if err := before.awaitNewer(leakTimeout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		status = 1
	}
	os.Exit(status)
}

// NoLeaks fails the test if a goroutine that starts from now on outlives it and the clean-ups registered later.
func NoLeaks(t testing.TB) {
	before := goroutines()
	t.Cleanup(func() {
		if err := before.awaitNewer(leakTimeout); err != nil {
			t.Error(err)
		}
	})
}

// snapshot maps the id of each goroutine to its stack trace.
type snapshot map[string]string

// goroutines returns those that are running.
func goroutines() snapshot {
	var dump strings.Builder
	const withIDs = 2
	_ = pprof.Lookup("goroutine").WriteTo(&dump, withIDs) // a Builder cannot fail
	running := snapshot{}
	for stack := range strings.SplitSeq(dump.String(), "\n\n") {
		id, _, _ := strings.Cut(stack, " [") // "goroutine 7 [select]:"
		running[id] = stack
	}
	return running
}

// awaitNewer waits until every goroutine that is not in s has ended. If some have not in time, the error shows one.
func (s snapshot) awaitNewer(timeout time.Duration) error {
	deadline := time.Now().Add(timeout)
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		leaked := s.newer()
		if len(leaked) == 0 {
			return nil
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("%d goroutines are still running, among them %s", len(leaked), leaked[0])
		}
		time.Sleep(pause)
	}
}

func (s snapshot) newer() (stacks []string) {
	for id, stack := range goroutines() {
		_, wasRunning := s[id]
		watchesSignals := strings.Contains(stack, "os/signal.loop") // starts on first use, and never ends
		if !wasRunning && !watchesSignals {
			stacks = append(stacks, stack)
		}
	}
	return stacks
}
