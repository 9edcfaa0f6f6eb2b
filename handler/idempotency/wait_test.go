package idempotency_test

import (
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/testdb"
)

// Each server stands for a process of its own, so duplicates meet both in memory and in the database.
func TestWaitingDuplicatesLeaveConnectionsForOtherCalls(t *testing.T) {
	const poolSize, duplicates = 4, 12
	db := withRuns(t, testdb.Postgres(t))
	db.SetMaxOpenConns(poolSize)
	begun, release := make(chan struct{}), make(chan struct{})
	var arrivals sync.WaitGroup
	arrivals.Add(1 + duplicates)
	counting := framework.Method("Place", framework.With(handler.At(handler.Bind, func(c *handler.Call, next handler.Step) error {
		arrivals.Done()
		return next(c)
	})))
	slow := Shop{during: func(*handler.Call) error {
		close(begun)
		<-release
		return nil
	}}
	var servers []http.Handler
	for range 2 * poolSize {
		servers = append(servers, serve(t, slow, guarded(db), counting, framework.Timeout(30*time.Second)))
	}
	replies := make(chan answer, 1+duplicates)
	for i := range 1 + duplicates {
		go func() { replies <- post(servers[i%len(servers)], place, tea, key, randomKey) }()
	}
	<-begun
	arrivals.Wait()
	for i := range 20 {
		wantFresh(t, post(servers[0], "/service/Shop/Cancel", tea, key, strconv.Itoa(i)))
	}
	close(release)
	bodies := map[string]bool{}
	for range 1 + duplicates {
		got := <-replies
		bodies[fmt.Sprint(got.Code, got.Body)] = true
	}
	if len(bodies) != 1 {
		t.Errorf("the duplicates got different replies: %v", bodies)
	}
	wantRows(t, db, "runs", 21)
}
