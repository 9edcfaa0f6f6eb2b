package idempotency_test

import (
	"context"
	"database/sql"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const (
	place     = "/service/Shop/Place"
	key       = "Idempotency-Key"
	randomKey = "8e03978e-40d5-43e8-bc93-6894a57f9324"
	tea       = `{"item":"tea"}`
)

type Purchase struct {
	Item string `json:"item"`
}

type Receipt struct {
	Call string `json:"call"`
	Item string `json:"item"`
}

// Shop adds a row for each run, and answers with the id of the call, which no second run could give.
type Shop struct {
	during func(c *handler.Call) error
}

func (s Shop) Place(ctx context.Context, in Purchase) (*Receipt, error) {
	c := handler.CallFrom(ctx)
	if _, err := work(ctx); err != nil {
		return nil, err
	}
	if s.during != nil {
		if err := s.during(c); err != nil {
			return nil, err
		}
	}
	return &Receipt{c.ID(), in.Item}, nil
}

func (Shop) Cancel(ctx context.Context, _ Purchase) error {
	_, err := work(ctx)
	return err
}

func work(ctx context.Context) (string, error) {
	_, err := transaction.From(ctx).ExecContext(ctx, "INSERT INTO runs VALUES (1)")
	return handler.CallFrom(ctx).ID(), err
}

func withRuns(t *testing.T, db *sql.DB) *sql.DB {
	t.Helper()
	testdb.Exec(t, db, "CREATE TABLE runs (n INTEGER)")
	return db
}

func eachDB(t *testing.T, test func(t *testing.T, db *sql.DB)) {
	t.Helper()
	testdb.Each(t, func(t *testing.T, db *sql.DB) { test(t, withRuns(t, db)) })
}

func guarded(db *sql.DB, opts ...idempotency.Option) framework.Option {
	return framework.With(transaction.Required(db), idempotency.Keys(opts...))
}

// newServer takes the caller's name from X-User.
func newServer() *framework.Server {
	return framework.New(framework.Logger(slog.New(slog.DiscardHandler)),
		framework.With(handler.At(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
			if name := c.Request().Header.Get("X-User"); name != "" {
				c.SetPrincipal(&handler.Principal{Name: name})
			}
			return next(c)
		})))
}

func serve(t *testing.T, service any, opts ...framework.ServiceOption) *framework.Server {
	t.Helper()
	srv := newServer()
	must(t, srv.Register(service, opts...))
	return srv
}

type answer = *httptest.ResponseRecorder

func post(h http.Handler, path, body string, headers ...string) answer {
	return send(h, http.MethodPost, path, body, headers...)
}

func send(h http.Handler, verb, path, body string, headers ...string) answer {
	r := httptest.NewRequest(verb, path, strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	if r.Header["Content-Type"] == nil {
		r.Header.Set("Content-Type", "application/json")
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func isReplay(a answer) bool { return a.Header().Get("Idempotent-Replayed") == "true" }

func wantFresh(t *testing.T, got answer) answer {
	t.Helper()
	if got.Code >= 300 || isReplay(got) {
		t.Fatalf("want a first reply, got %d %v %s", got.Code, got.Header(), got.Body)
	}
	return got
}

func wantReplay(t *testing.T, got, first answer) {
	t.Helper()
	if !isReplay(got) || got.Code != first.Code || got.Body.String() != first.Body.String() ||
		got.Header().Get("Content-Type") != first.Header().Get("Content-Type") {
		t.Errorf("want a replay of %d %s, got %d %v %s", first.Code, first.Body, got.Code, got.Header(), got.Body)
	}
}

func wantRefusal(t *testing.T, got answer, status int, text string) {
	t.Helper()
	if got.Code != status || !strings.Contains(got.Body.String(), text) || isReplay(got) {
		t.Errorf("want %d with %q, got %d %s", status, text, got.Code, got.Body)
	}
}

func wantRows(t *testing.T, db *sql.DB, table string, want int) {
	t.Helper()
	if got := testdb.Int(t, db, "SELECT count(*) FROM "+table); got != want {
		t.Errorf("%s has %d rows, want %d", table, got, want)
	}
}

func wantText(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error lacks %q: %v", part, err)
		}
	}
}
