package idempotency_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"modernc.org/sqlite"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

func isolated(db *sql.DB, level sql.IsolationLevel, retries int) framework.Option {
	return framework.With(idempotency.Keys(), transaction.Required(db, transaction.Isolation(level), transaction.Retry(retries)))
}

func TestDuplicatesAtTwoServers(t *testing.T) {
	for _, level := range []sql.IsolationLevel{sql.LevelDefault, sql.LevelRepeatableRead, sql.LevelSerializable} {
		for _, retries := range []int{0, 5} {
			t.Run(fmt.Sprint(level, " ", retries), func(t *testing.T) {
				eachDB(t, func(t *testing.T, db *sql.DB) {
					// The second server is a later release, which has renamed the service.
					servers := []http.Handler{
						serve(t, Shop{}, isolated(db, level, retries)),
						serve(t, Shop{}, isolated(db, level, retries), framework.Name("Store"), framework.Alias("Shop")),
					}
					const keys = 8
					for k := range keys {
						sendTogether(t, servers, strconv.Itoa(k), level != sql.LevelDefault && retries == 0)
					}
					wantRows(t, db, "runs", keys)
				})
			})
		}
	}
}

func sendTogether(t *testing.T, servers []http.Handler, k string, mayConflict bool) {
	t.Helper()
	answers := make([]answer, 6)
	var calls sync.WaitGroup
	for i := range answers {
		calls.Go(func() { answers[i] = post(servers[i%2], place, tea, key, k) })
	}
	calls.Wait()
	stored, firsts := post(servers[0], place, tea, key, k), 0
	for _, got := range answers {
		switch {
		case got.Code == http.StatusConflict && mayConflict:
		case got.Code != http.StatusOK || got.Body.String() != stored.Body.String():
			t.Errorf("got %d %s, want %s", got.Code, got.Body, stored.Body)
		case !isReplay(got):
			firsts++
		}
	}
	if firsts != 1 {
		t.Errorf("%d calls did the work", firsts)
	}
}

func TestADuplicateWaitsForTheOutcome(t *testing.T) {
	for name, tc := range map[string]struct {
		level    sql.IsolationLevel
		retries  int
		firstErr error
		status   int
		isReplay bool
	}{
		"success":             {sql.LevelDefault, 0, nil, 200, true},
		"failure":             {sql.LevelDefault, 0, errors.New("broken"), 200, false},
		"snapshot":            {sql.LevelRepeatableRead, 0, nil, 409, false},
		"snapshot with retry": {sql.LevelSerializable, 1, nil, 200, true},
	} {
		t.Run(name, func(t *testing.T) {
			db := withRuns(t, testdb.Postgres(t))
			other, duplicate := serve(t, Shop{}, isolated(db, tc.level, tc.retries)), make(chan answer, 1)
			post(serve(t, Shop{during: func(c *handler.Call) error {
				var pid int
				must(t, transaction.From(c.Context()).QueryRow("SELECT pg_backend_pid()").Scan(&pid))
				go func() { duplicate <- post(other, place, tea, key, "k") }()
				waiting := fmt.Sprintf("SELECT count(*) FROM pg_stat_activity WHERE %d = ANY (pg_blocking_pids(pid))", pid)
				for len(duplicate) == 0 && testdb.Int(t, db, waiting) == 0 {
					time.Sleep(time.Millisecond)
				}
				return tc.firstErr
			}}, guarded(db)), place, tea, key, "k")
			got := <-duplicate
			if got.Code != tc.status || isReplay(got) != tc.isReplay || (got.Code == 409) != (got.Header().Get("Retry-After") == "1") {
				t.Errorf("got %d %v %s", got.Code, got.Header(), got.Body)
			}
			wantRows(t, db, "runs", 1)
		})
	}
}

func TestDifferentKeysDoNotFailEachOtherWhenSerializable(t *testing.T) {
	db := withRuns(t, testdb.Postgres(t))
	const count = 6
	var inside, calls sync.WaitGroup
	inside.Add(count)
	srv := serve(t, Shop{during: func(*handler.Call) error {
		inside.Done()
		inside.Wait()
		return nil
	}}, isolated(db, sql.LevelSerializable, 0))
	for i := range count {
		calls.Go(func() { post(srv, place, tea, key, strconv.Itoa(i)) })
	}
	calls.Wait()
	wantRows(t, db, "runs", count)
}

type serializationFailure struct{}

func (serializationFailure) Error() string    { return "lost to another transaction" }
func (serializationFailure) SQLState() string { return "40001" }

func TestARepeatedTransactionClaimsAgain(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		attempts := 0
		srv := serve(t, Shop{during: func(c *handler.Call) error {
			attempts++
			c.Header().Add("X-Attempt", strconv.Itoa(attempts))
			if attempts < 3 {
				return serializationFailure{}
			}
			return nil
		}}, framework.With(transaction.Required(db, transaction.Retry(2)), idempotency.Keys()))
		first := wantFresh(t, post(srv, place, tea, key, "k"))
		again := post(srv, place, tea, key, "k")
		wantReplay(t, again, first)
		if fmt.Sprint(again.Header()["X-Attempt"]) != "[3]" {
			t.Errorf("got %v", again.Header())
		}
		wantRows(t, db, "runs", 1)
	})
}

// unreliable is a SQLite database whose next commit is replaced by fault.
type unreliable struct {
	sqlite.Driver
	path  string
	fault atomic.Pointer[func(driver.Tx) error]
}

type unreliableConn struct {
	driver.Conn
	db *unreliable
}

type unreliableTx struct {
	driver.Tx
	db *unreliable
}

type connector struct{ db *unreliable }

func (c connector) Driver() driver.Driver { return c.db }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	conn, err := c.db.Open(c.db.path)
	return unreliableConn{conn, c.db}, err
}

func (c unreliableConn) BeginTx(ctx context.Context, opts driver.TxOptions) (driver.Tx, error) {
	tx, err := c.Conn.(driver.ConnBeginTx).BeginTx(ctx, opts)
	return unreliableTx{tx, c.db}, err
}

func (tx unreliableTx) Commit() error {
	if fault := tx.db.fault.Swap(nil); fault != nil {
		return errors.Join((*fault)(tx.Tx), errors.New("the connection was lost"))
	}
	return tx.Tx.Commit()
}

func TestACommitWhoseOutcomeIsUnknown(t *testing.T) {
	for wasSaved, fault := range map[bool]func(driver.Tx) error{true: driver.Tx.Commit, false: driver.Tx.Rollback} {
		faulty := &unreliable{path: filepath.Join(t.TempDir(), "test.db")}
		db := withRuns(t, sql.OpenDB(connector{faulty}))
		srv := serve(t, Shop{}, guarded(db))
		faulty.fault.Store(&fault)
		wantRefusal(t, post(srv, place, tea, key, "k"), 500, "internal")
		if again := post(srv, place, tea, key, "k"); again.Code != http.StatusOK || isReplay(again) != wasSaved {
			t.Errorf("saved %t: got %d %v", wasSaved, again.Code, again.Header())
		}
		wantRows(t, db, "runs", 1)
		must(t, db.Close())
	}
}
