package transaction_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

// contest is a database on which lose makes the open transaction really lose to another.
type contest struct {
	db   *sql.DB
	lose func(context.Context) error
}

func (c contest) required(opts ...transaction.Option) framework.Option {
	return required(c.db, append(opts, transaction.Isolation(sql.LevelSerializable))...)
}

// eachContest gives PostgreSQL's serialization failure and SQLite's stale snapshot. lose must precede any write.
func eachContest(t *testing.T, name string, test func(t *testing.T, c contest)) {
	run := func(t *testing.T, db *sql.DB) {
		testdb.Exec(t, withNotes(t, db), "CREATE TABLE counter (n integer)", "INSERT INTO counter VALUES (0)")
		test(t, contest{db, func(ctx context.Context) error {
			tx := transaction.From(ctx)
			if err := tx.QueryRowContext(ctx, "SELECT n FROM counter").Scan(new(int)); err != nil {
				return err
			}
			testdb.Exec(t, db, "UPDATE counter SET n = n + 1")
			_, err := tx.ExecContext(ctx, "UPDATE counter SET n = 0")
			return err
		}})
	}
	t.Run(name+"/SQLite", func(t *testing.T) { run(t, testdb.SQLiteWith(t, "_pragma=journal_mode(wal)")) })
	t.Run(name+"/PostgreSQL", func(t *testing.T) { run(t, testdb.Postgres(t)) })
}

// lookalike has the method and the number of SQLite's busy error.
type lookalike struct{}

func (lookalike) Error() string { return "not found" }
func (lookalike) Code() int     { return 5 }

func TestRetry(t *testing.T) {
	plainly := func(ctx context.Context, c contest) error { return c.lose(ctx) }
	for _, tt := range []struct {
		name             string
		retries, losses  int
		lose             func(context.Context, contest) error
		status, attempts int
	}{
		{"wins at the last attempt", 2, 2, plainly, 200, 3},
		{"gives up", 2, 3, plainly, 503, 3},
		{"none by default", 0, 1, plainly, 503, 1},
		{"wrapped", 1, 1, func(ctx context.Context, c contest) error {
			return errors.Join(lookalike{}, handler.Errorf(handler.Conflict, "count: %w", c.lose(ctx)))
		}, 200, 2},
		{"only the owner retries", 1, 2, func(ctx context.Context, c contest) error {
			return transaction.Run(ctx, c.db, c.lose, transaction.Retry(5))
		}, 503, 2},
		{"joined loss is ignored", 1, 1, func(ctx context.Context, c contest) error {
			_ = transaction.Run(ctx, c.db, c.lose)
			return write(ctx, 9)
		}, 200, 2},
		{"not for a constraint", 2, 1, func(ctx context.Context, _ contest) error {
			return errors.Join(write(ctx, 9), write(ctx, 9))
		}, 500, 1},
		{"not for a lookalike", 2, 1, func(context.Context, contest) error { return lookalike{} }, 500, 1},
	} {
		eachContest(t, tt.name, func(t *testing.T, c contest) {
			attempts := 0
			reply := call(t, func(ctx context.Context) (any, error) {
				attempts++
				handler.CallFrom(ctx).Header().Add("X-Attempt", fmt.Sprint(attempts))
				if attempts <= tt.losses {
					decorate(ctx)
					return nil, tt.lose(ctx, c)
				}
				return "done", write(ctx, attempts)
			}, c.required(transaction.Retry(tt.retries)))

			wantStatus(t, reply, tt.status)
			wantHeader(t, reply, "X-Note", "")
			if attempts != tt.attempts {
				t.Errorf("%d attempts, want %d", attempts, tt.attempts)
			}
			if tt.status == 200 {
				wantHeader(t, reply, "X-Attempt", fmt.Sprint(attempts))
				wantHeader(t, reply, "Retry-After", "")
				wantNotes(t, c.db, attempts)
				return
			}
			wantHeader(t, reply, "X-Attempt", "")
			wantNotes(t, c.db)
			if tt.status == 503 {
				wantHeader(t, reply, "Retry-After", "1")
				if !strings.Contains(reply.Body.String(), `"the database is busy: try again"`) {
					t.Errorf("the reply is %s", reply.Body)
				}
			}
		})
	}
}

func TestTimeoutEndsTheRetries(t *testing.T) {
	eachContest(t, "always losing", func(t *testing.T, c contest) {
		reply := call(t, func(ctx context.Context) (any, error) { return nil, c.lose(ctx) },
			c.required(transaction.Retry(1000), transaction.Timeout(brief)))
		wantStatus(t, reply, 504)
	})
}

func TestRunRetries(t *testing.T) {
	eachContest(t, "then gives up", func(t *testing.T, c contest) {
		attempts := 0
		err := transaction.Run(t.Context(), c.db, func(ctx context.Context) error {
			attempts++
			return c.lose(ctx)
		}, transaction.Retry(2), transaction.Isolation(sql.LevelSerializable))
		if attempts != 3 || handler.CodeOf(err) != handler.Unavailable {
			t.Errorf("%d attempts ended in %v", attempts, err)
		}
	})
}

func TestRetryOfALockedSQLiteCommit(t *testing.T) {
	db := withNotes(t, testdb.SQLiteWith(t, "_txlock=immediate"))
	reader, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	wantError(t, reader.QueryRow("SELECT count(*) FROM notes").Scan(new(int)), nil)
	attempts := 0
	reply := call(t, func(ctx context.Context) (any, error) {
		attempts++
		if attempts == 1 {
			decorate(ctx)
		} else {
			wantError(t, reader.Rollback(), nil)
		}
		mustWrite(ctx, t, attempts)
		return attempts, nil
	}, required(db, transaction.Retry(1)))
	wantStatus(t, reply, 200)
	wantHeader(t, reply, "X-Note", "")
	if got := strings.TrimSpace(reply.Body.String()); got != "2" {
		t.Errorf("the reply is %s, want the second attempt's", got)
	}
	wantNotes(t, db, 2)
}

func TestLockedSQLiteCannotBegin(t *testing.T) {
	db := withNotes(t, testdb.SQLiteWith(t, "_txlock=immediate"))
	hold(t, db, "INSERT INTO notes VALUES (1)")
	wantStatus(t, call(t, succeed, required(db, transaction.Retry(1))), 503)
}

func TestRetryOfADeadlock(t *testing.T) {
	db := withNotes(t, testdb.Postgres(t))
	testdb.Exec(t, db, "CREATE TABLE counters (id integer, n integer)", "INSERT INTO counters VALUES (0, 0), (1, 0)")
	raise := func(ctx context.Context, id int32) error {
		_, err := transaction.From(ctx).ExecContext(ctx, "UPDATE counters SET n = n + 1 WHERE id = $1", id)
		return err
	}
	var attempts atomic.Int32
	var bothHoldOne sync.WaitGroup
	bothHoldOne.Add(2)
	srv := serve(func(ctx context.Context) (any, error) {
		attempt := attempts.Add(1)
		if attempt > 2 {
			return nil, errors.Join(raise(ctx, 0), raise(ctx, 1))
		}
		wantError(t, raise(ctx, attempt%2), nil)
		bothHoldOne.Done()
		bothHoldOne.Wait()
		return nil, raise(ctx, 1-attempt%2)
	}, required(db, transaction.Retry(3)))

	_ = together(2, func(int) error {
		wantStatus(t, post(t.Context(), srv, "Job/Do", ""), 200)
		return nil
	})
	if sum := testdb.Int(t, db, "SELECT sum(n) FROM counters"); sum != 4 || attempts.Load() < 3 {
		t.Errorf("%d attempts counted to %d, want at least 3 and 4", attempts.Load(), sum)
	}
}

type line struct{ Tags []string }

type Basket struct {
	line
	Lines  []*line
	Pair   [1]line
	Labels map[string][]int
	Extra  any
	Total  *big.Int
}

// Mutator changes its arguments, and fails its first attempt with contention.
type Mutator struct {
	contest
	seen []string
}

func (s *Mutator) note(ctx context.Context, input string) error {
	s.seen = append(s.seen, input)
	if len(s.seen) == 1 {
		return s.lose(ctx)
	}
	return nil
}

func (s *Mutator) Change(ctx context.Context, in *Basket) error {
	input := fmt.Sprint(in.Tags, *in.Lines[0], in.Pair, in.Labels, in.Extra, in.Total)
	in.Tags[0], in.Lines[0].Tags[0], in.Pair[0].Tags[0], in.Labels["k"][0] = "x", "x", "x", 0
	in.Extra.(map[string]any)["k"].([]any)[0] = "x"
	in.Total.Lsh(in.Total, 1)
	return s.note(ctx, input)
}

func (s *Mutator) Read(r *http.Request) error {
	body, err := io.ReadAll(r.Body)
	return errors.Join(err, s.note(r.Context(), string(body)))
}

func TestEachAttemptGetsItsInputAfresh(t *testing.T) {
	const basket = `{"tags":["a"],"lines":[{"tags":["b"]}],"pair":[{"tags":["c"]}],"labels":{"k":[1]},"extra":{"k":["d"]},"total":5}`
	const bound = "[a] {[b]} [{[c]}] map[k:[1]] map[k:[d]] 5"
	for _, tt := range []struct {
		name, method, body string
		status             int
		seen               string
	}{
		{"changed arguments", "Change", basket, 204, bound + "|" + bound},
		{"no retry once the body is read", "Read", "text", 503, "text"},
		{"no body to read", "Read", "", 204, "|"},
	} {
		eachContest(t, tt.name, func(t *testing.T, c contest) {
			mutator, srv := &Mutator{contest: c}, newServer()
			srv.MustRegister(mutator, c.required(transaction.Retry(1)))
			wantStatus(t, post(t.Context(), srv, "Mutator/"+tt.method, tt.body), tt.status)
			if seen := strings.Join(mutator.seen, "|"); seen != tt.seen {
				t.Errorf("the attempts saw %q, want %q", seen, tt.seen)
			}
		})
	}
}

func TestArgumentsFromAModuleKeepTheirShape(t *testing.T) {
	type ring struct {
		Next *ring
		Lock *sync.Mutex `json:"-"`
	}
	original := &ring{Lock: new(sync.Mutex)}
	original.Next = original
	supply := handler.At(handler.Cache, func(c *handler.Call, next handler.Step) error {
		return errors.Join(c.SetArg(0, &Basket{Extra: original}), next(c))
	})
	inspect := handler.At(handler.Invoke, func(c *handler.Call, _ handler.Step) error {
		if got := c.Args()[0].(*Basket).Extra.(*ring); got == original || got.Next != got || got.Lock != original.Lock {
			t.Errorf("got %+v, want a copy of %+v with its cycle and the same lock", got, original)
		}
		return nil
	})
	srv := newServer()
	srv.MustRegister(&Mutator{}, framework.Only("Change"), framework.With(supply, inspect),
		required(testdb.SQLite(t), transaction.Retry(1)))
	wantStatus(t, post(t.Context(), srv, "Mutator/Change", "{}"), 204)
}
