package idempotency_test

import (
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/internal/testdb"
	"github.com/structrpc/structrpc/handler/transaction"
)

type (
	Wrapping interface{ isWrapping() }
	Paper    struct{ Colour string }
	Box      struct{ Colour string }
)

func (Paper) isWrapping() {}
func (Box) isWrapping()   {}

type Gift struct {
	Notes binder.Optional[[]string]
	Wrap  Wrapping
}

// Gifts overwrites its argument and loses to another transaction, on each first attempt.
type Gifts struct{ attempts int }

var errLost = errors.New("lost")

func (g *Gifts) Send(in Gift) (string, error) {
	notes, _ := in.Notes.Get()
	seen := fmt.Sprint(notes)
	clear(notes)
	g.attempts++
	if g.attempts%2 == 1 {
		return "", errLost
	}
	return seen, nil
}

func TestOptionalsAndVariantsAreArguments(t *testing.T) {
	srv := serve(t, &Gifts{}, framework.Types(shape.Union("type", map[string]Wrapping{"paper": Paper{}, "box": Box{}})),
		framework.With(idempotency.Keys(), transaction.Required(testdb.SQLite(t), transaction.Retry(1),
			transaction.RetryIf(func(err error) bool { return errors.Is(err, errLost) }))))
	const path = "/service/Gifts/Send"
	bodies := []string{
		`{"notes":["a"]}`, `{}`, `{"notes":null}`, `{"notes":[]}`,
		`{"wrap":{"type":"paper"}}`, `{"wrap":{"type":"box"}}`, `{"wrap":{"type":"box","colour":"red"}}`,
	}
	for i, body := range bodies {
		first := wantFresh(t, post(srv, path, body, key, strconv.Itoa(i)))
		if i == 0 && first.Body.String() != `"[a]"` {
			t.Errorf("the second attempt saw %s", first.Body)
		}
		for j, other := range bodies {
			if got := post(srv, path, other, key, strconv.Itoa(i)); i == j {
				wantReplay(t, got, first)
			} else {
				wantRefusal(t, got, 422, "other arguments")
			}
		}
	}
}
