package idempotency_test

import (
	"context"
	"database/sql"
	"errors"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

func TestARetryGetsTheFirstReply(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		shop := Shop{during: func(c *handler.Call) error {
			c.SetStatus(http.StatusCreated)
			c.Header().Set("Location", "/orders/caf\xe9?a=1&b=+")
			c.Header().Add("Link", "<method>")
			return nil
		}}
		outer := framework.With(handler.At(handler.Begin, func(c *handler.Call, next handler.Step) error {
			c.Header().Set("Link", c.Request().Header.Get("X-Attempt"))
			c.Header().Set("X-Attempt", c.Request().Header.Get("X-Attempt"))
			return next(c)
		}))
		first := wantFresh(t, post(serve(t, shop, guarded(db), outer), place, tea, key, "k", "X-Attempt", "1"))
		again := send(serve(t, shop, guarded(db), outer), http.MethodGet, place+"?ITEM=tea", "", key, `"k"`, "X-Attempt", "2")
		wantReplay(t, again, first)
		h := again.Header()
		if again.Code != http.StatusCreated || h.Get("Location") != "/orders/caf\xe9?a=1&b=+" || h.Get("X-Attempt") != "2" ||
			!slices.Equal(h["Link"], []string{"2", "<method>"}) {
			t.Errorf("got %d %q", again.Code, h)
		}
		wantRows(t, db, "runs", 1)
	})
}

func TestAKeyBelongsToACallerAMethodAndItsArguments(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{}, guarded(db))
		srv.MustRegister(Shop{}, framework.Name("Outlet"), guarded(db))
		calls := [][2]string{{place, "ann"}, {place, "bob"}, {place, ""}, {"/service/Shop/Cancel", "ann"}, {"/service/Outlet/Place", "ann"}}
		for _, call := range calls {
			first := wantFresh(t, post(srv, call[0], tea, key, "k", "X-User", call[1]))
			wantRefusal(t, post(srv, call[0], `{"item":"gin"}`, key, "k", "X-User", call[1]), 422, "other arguments")
			wantReplay(t, post(srv, call[0], tea, key, "k", "X-User", call[1]), first)
		}
		wantFresh(t, post(srv, place, tea, key, "K"))
		wantFresh(t, post(srv, place, tea))
		wantFresh(t, post(srv, place, tea))
		wantRows(t, db, "runs", len(calls)+3)
		wantRows(t, db, "structrpc_idempotency", len(calls)+1)
	})
}

func TestMethodsThatShareANameDoNotShareReplies(t *testing.T) {
	db := withRuns(t, testdb.SQLite(t))
	srv := serve(t, Shop{}, guarded(db), framework.Method("Place", framework.Verbs("POST")),
		framework.Method("Cancel", framework.Name("Place"), framework.Verbs("DELETE")))
	wantFresh(t, post(srv, place, tea, key, "k"))
	wantRefusal(t, send(srv, http.MethodDelete, place, tea, key, "k"), 422, "another verb")
}

func TestKeySyntax(t *testing.T) {
	db := withRuns(t, testdb.SQLite(t))
	srv := serve(t, Shop{}, guarded(db, idempotency.RequireKey()))
	longest := strings.Repeat("x", 255)
	same := [][2]string{
		{"a-1", `"a-1"`}, {`a\b`, `"a\\b"`}, {`"q\""`, ` "q\"";v=1 `}, {"a b", `"a b"`}, {`"a,b"`, `"a,b"`},
		{"'; DROP TABLE runs; --", `"'; DROP TABLE runs; --"`}, {longest, `"` + longest + `"`}, {longest + "#99", longest + "#99"},
	}
	for _, pair := range same {
		first := wantFresh(t, post(srv, place, tea, key, pair[0]))
		wantReplay(t, post(srv, place, tea, key, pair[1]), first)
	}
	for _, bad := range []string{
		"", `""`, `"open`, `"a"b`, `"a\n"`, `"a\`, `a"b`, "a,b", `"a", "b"`, `"a";v, "b"`, "café", "a\x00", longest + "x",
		longest + "#", "x#" + strings.Repeat("1", 255),
	} {
		wantRefusal(t, post(srv, place, tea, key, bad), 400, `"param":"Idempotency-Key"`)
	}
	wantRefusal(t, post(srv, place, tea, key, "a", key, "a"), 400, "more than once")
	wantRefusal(t, post(srv, place, tea), 400, "is required")
	wantRows(t, db, "runs", len(same))
}

func TestAFailedCallStoresNothing(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		for _, fail := range []func(*handler.Call) error{
			func(*handler.Call) error { return handler.Errorf(handler.Conflict, "sold out") },
			func(*handler.Call) error { return errors.New("broken") },
			func(*handler.Call) error { panic("broken") },
		} {
			if got := post(serve(t, Shop{during: fail}, guarded(db)), place, tea, key, "k"); got.Code < 400 || got.Header()["Retry-After"] != nil {
				t.Errorf("got %d %v", got.Code, got.Header())
			}
		}
		wantRows(t, db, "structrpc_idempotency", 0)
		wantFresh(t, post(serve(t, Shop{}, guarded(db)), place, `{"item":"gin"}`, key, "k"))
		wantRows(t, db, "runs", 1)
	})
}

func TestAnonymousCallers(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{during: func(c *handler.Call) error {
			c.Header().Add("Set-Cookie", "session=secret")
			return nil
		}}, guarded(db))
		first := wantFresh(t, post(srv, place, tea, key, randomKey, "Cookie", "lb=1"))
		again := post(srv, place, tea, key, randomKey, "Cookie", "lb=2")
		wantReplay(t, again, first)
		if first.Header()["Set-Cookie"] == nil || again.Header()["Set-Cookie"] != nil {
			t.Errorf("cookies: first %v, then %v", first.Header(), again.Header())
		}
		wantRows(t, db, "structrpc_idempotency WHERE header LIKE '%secret%'", 0)

		first = wantFresh(t, post(srv, place, tea, key, "1", "Cookie", "user=ann"))
		wantReplay(t, post(srv, place, tea, key, "1", "Cookie", "user=ann"), first)
		wantRefusal(t, post(srv, place, tea, key, "1", "Cookie", "user=bob"), 422, "other credentials")

		first = wantFresh(t, post(srv, place, tea, key, "1", "X-User", "ann", "Authorization", "Bearer old"))
		again = post(srv, place, tea, key, "1", "X-User", "ann", "Authorization", "Bearer new")
		wantReplay(t, again, first)
		if again.Header().Get("Set-Cookie") != "session=secret" {
			t.Errorf("a known caller lost the cookie: %v", again.Header())
		}
		wantRows(t, db, "runs", 3)
	})
}

func TestOtherFormatsAndProtocols(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		srv := serve(t, Shop{}, guarded(db))
		must(t, errors.Join(jsonrpc.Mount(srv, "/rpc"), asmx.Mount(srv)))
		const call = `{"jsonrpc":"2.0","id":1,"method":"Shop.Place","params":` + tea + `}`

		asJSON := wantFresh(t, post(srv, place, tea, key, "json"))
		wantReplay(t, post(srv, place, "<r><item>tea</item></r>", key, "json", "Content-Type", "text/xml", "Accept", "text/xml"), asJSON)
		if got := post(srv, "/rpc", call, key, "json"); !isReplay(got) || !strings.Contains(got.Body.String(), asJSON.Body.String()) {
			t.Errorf("JSON-RPC got %s", got.Body)
		}
		wantRefusal(t, post(srv, "/Shop.asmx/Place", tea, key, "json"), 500, "the call succeeded")

		asXML := wantFresh(t, post(srv, place, tea, key, "xml", "Accept", "application/xml"))
		wantReplay(t, post(srv, place, tea, key, "xml"), asXML)
		wantRefusal(t, post(srv, "/rpc", call, key, "xml"), 200, "the call succeeded")

		byASMX := wantFresh(t, post(srv, "/Shop.asmx/Place", tea, key, "asmx"))
		wantReplay(t, post(srv, "/Shop.asmx/Place", tea, key, "asmx"), byASMX)
		wantRefusal(t, post(srv, place, tea, key, "asmx"), 422, "the call succeeded")
		wantRows(t, db, "runs", 3)

		longest := `"` + strings.Repeat("x", 255) + `"`
		batch := post(srv, "/rpc", "["+call+","+call+"]", key, longest)
		if again := post(srv, "/rpc", "["+call+","+call+"]", key, longest); again.Body.String() != batch.Body.String() {
			t.Errorf("a batch got %s, then %s", batch.Body, again.Body)
		}
		wantRows(t, db, "runs", 5)
	})
}

func TestAnyOrderOfModules(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		envelope := handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
			err := next(c)
			c.SetResult(map[string]any{"data": c.Result()})
			return err
		})
		tx, keys := transaction.Required(db, transaction.Retry(1)), idempotency.Keys()
		orders := [][]handler.Module{
			{tx, keys, envelope}, {keys, tx, envelope}, {envelope, keys, tx}, {envelope, tx, keys}, {keys, envelope, tx},
			{keys, tx, keys, idempotency.Keys(), envelope}, {tx, handler.ModuleFunc(keys.Attach), envelope},
		}
		for i, modules := range orders {
			srv, k := serve(t, Shop{}, framework.With(modules...)), strings.Repeat("k", i+1)
			first := wantFresh(t, post(srv, place, tea, key, k))
			wantReplay(t, post(srv, place, tea, key, k), first)
			if !strings.HasPrefix(first.Body.String(), `{"data":{"call"`) {
				t.Errorf("order %d: got %s", i, first.Body)
			}
		}
		wantRows(t, db, "runs", len(orders))
	})
}

func TestAHiddenFailureCommitsNoWorkWithoutItsKey(t *testing.T) {
	eachDB(t, func(t *testing.T, db *sql.DB) {
		hide := handler.At(handler.Acquire, func(c *handler.Call, next handler.Step) error {
			_ = next(c)
			return nil
		})
		srv := serve(t, Shop{during: func(*handler.Call) error { return errors.New("broken") }},
			framework.With(transaction.Required(db), hide, idempotency.Keys()))
		wantRefusal(t, post(srv, place, tea, key, "k"), 500, "internal")
		wantRows(t, db, "runs", 0)
		wantRows(t, db, "structrpc_idempotency", 0)
	})
}

type Stock struct{ reads *int }

func (s Stock) Count() int {
	*s.reads++
	return *s.reads
}

func TestAReplayEvicts(t *testing.T) {
	db, replies := withRuns(t, testdb.SQLite(t)), cache.New()
	first := wantFresh(t, post(serve(t, Shop{}, guarded(db)), place, tea, key, "k")) // as if it died before it could evict
	evict := framework.With(replies.Evict("stock"))
	for _, opts := range [][]framework.ServiceOption{{evict, guarded(db)}, {guarded(db), evict}} {
		srv, reads := serve(t, Shop{}, opts...), 0
		must(t, replies.EvictNow(t.Context(), "stock"))
		srv.MustRegister(Stock{&reads}, framework.ReadOnly(), framework.With(replies.For(time.Hour, "stock")))
		post(srv, "/service/Stock/Count", "")
		post(srv, "/service/Stock/Count", "")
		wantReplay(t, post(srv, place, tea, key, "k"), first)
		post(srv, "/service/Stock/Count", "")
		if reads != 2 {
			t.Errorf("the stock was read %d times, want once before the replay and once after", reads)
		}
	}
}

type Odd struct{}

func (Odd) Download() handler.File    { return handler.File{} }
func (Odd) Watch() iter.Seq[int]      { return nil }
func (Odd) Write(http.ResponseWriter) {}
func (Odd) Read(*http.Request)        {}

func (Odd) Anything(ctx context.Context) (any, error) {
	_, err := work(ctx)
	return handler.File{Content: strings.NewReader("text")}, err
}

func TestRegistrationMistakes(t *testing.T) {
	db := withRuns(t, testdb.SQLite(t))
	wantText(t, newServer().Register(Shop{}, framework.With(idempotency.Keys(idempotency.TTL(0), idempotency.Option{}))),
		"Shop.Place", "add transaction.Required(db)", "TTL(0s)")
	for method, text := range map[string]string{
		"Download": "cannot store", "Watch": "cannot store", "Write": "cannot store", "Read": "cannot compare",
	} {
		wantText(t, newServer().Register(Odd{}, framework.Only(method), guarded(db)), "Odd."+method, text)
	}
	reader := serve(t, Stock{new(int)}, framework.ReadOnly(), framework.With(idempotency.Keys(idempotency.RequireKey())))
	wantFresh(t, post(reader, "/service/Stock/Count", ""))

	wantRefusal(t, post(serve(t, Odd{}, framework.Only("Anything"), guarded(db)), "/service/Odd/Anything", "", key, "k"), 500, "")
	wantRows(t, db, "runs", 0)
}
