package openapi_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"path/filepath"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"
)

type Till struct{}

type keyField struct {
	Key string `header:"idempotency-key"`
}

func (Till) Open()           {}
func (Till) Pay()            {}
func (Till) Refund(keyField) {}
func (Till) Total() int      { return 0 }

func TestIdempotencyKeysAreListed(t *testing.T) {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "test.db"))
	must(t, err)
	defer db.Close()
	srv, required := framework.New(), framework.With(idempotency.Keys(idempotency.RequireKey()))
	srv.MustRegister(Till{}, framework.With(transaction.Required(db), idempotency.Keys()),
		framework.Method("Pay", required), framework.Method("Refund", required), framework.Method("Total", framework.ReadOnly()))
	var doc struct {
		Paths map[string]map[string]struct {
			Parameters []struct {
				Name, In string
				Required bool
			}
			Responses map[string]any
		}
	}
	must(t, json.Unmarshal(describe(t, srv).text, &doc))
	for method, want := range map[string]string{
		"Open": "[{Idempotency-Key header false}] true", "Pay": "[{Idempotency-Key header true}] true",
		"Refund": "[{idempotency-key header true}] true", "Total": "[] false",
	} {
		op := doc.Paths["/service/Till/"+method]["post"]
		if got := fmt.Sprint(op.Parameters, op.Responses["409"] != nil && op.Responses["422"] != nil); got != want {
			t.Errorf("%s: got %s, want %s", method, got, want)
		}
	}
}
