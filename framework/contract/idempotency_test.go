package contract_test

import (
	"database/sql"
	"path/filepath"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"
)

func TestIdempotencyKeys(t *testing.T) {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "test.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	keys := func(opts ...idempotency.Option) framework.Option {
		return framework.With(transaction.Required(db), idempotency.Keys(opts...))
	}
	none, optional, required := plain[int](), plain[int](keys()), plain[int](keys(idempotency.RequireKey()))
	const needsKey = "it now needs an Idempotency-Key | remove idempotency.RequireKey()"
	runChanges(t, []change{
		{name: "offered", was: none, now: optional, call: "POST ?v=1"},
		{name: "required at once", was: none, now: required, call: "POST ?v=1", says: needsKey, fixed: optional},
		{name: "made required", was: optional, now: required, call: "POST ?v=1", says: needsKey},
		{name: "made optional", was: required, now: optional, call: "POST ?v=1", header: "Idempotency-Key: k"},
		{name: "not asked of a reader", was: optional, call: "POST ?v=1",
			now: plain[int](keys(idempotency.RequireKey()), framework.ReadOnly())},
	})
	check(t, "", none, recorded(t, optional)).fails("a retry repeats the work", "idempotency.Keys()")
}
