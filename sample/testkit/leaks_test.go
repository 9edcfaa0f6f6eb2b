package testkit_test

import (
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/sample/testkit"
)

func TestAGoroutineIsReportedUntilItEnds(t *testing.T) {
	before := testkit.Goroutines()
	release := make(chan struct{})
	go func() { <-release }()

	err := before.AwaitNewer(0)
	if err == nil || !strings.Contains(err.Error(), t.Name()) {
		t.Errorf("got %v, want the stack of this test's goroutine", err)
	}
	close(release)
	if err := before.AwaitNewer(time.Minute); err != nil {
		t.Error(err)
	}
}
