package testkit

import (
	"strings"
	"testing"
	"time"
)

func TestAGoroutineIsReportedUntilItEnds(t *testing.T) {
	before := goroutines()
	release := make(chan struct{})
	go func() { <-release }()

	err := before.awaitNewer(0)
	if err == nil || !strings.Contains(err.Error(), t.Name()) {
		t.Errorf("got %v, want the stack of this test's goroutine", err)
	}
	close(release)
	if err := before.awaitNewer(time.Minute); err != nil {
		t.Error(err)
	}
}
