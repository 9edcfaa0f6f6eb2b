package handler_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// enter calls the site's only method through x, and returns what was written as HTTP.
func (s *site) enter(x *handler.Exchange) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	x.Method, x.Writer, x.Arrival.Protocol = s.Services()[0].Methods()[0], w, "test"
	ctx := handler.WithExchange(context.Background(), x)
	s.Dispatch(w, httptest.NewRequestWithContext(ctx, http.MethodPost, "/?n=9", strings.NewReader("n=8")), "S", x.Method.Name())
	return w
}

type repeating struct{}

func (repeating) Do(n int) []int { return []int{n, n} }

func TestAnExchangeGivesArgumentsAndTakesGoValues(t *testing.T) {
	var result any
	x := &handler.Exchange{Source: binder.Source{Read: func(_ *http.Request, params *binder.Values) error {
		params.Text("n", "7")
		return nil
	}}}
	x.Arrival.Format = &handler.Format{MediaType: "application/x-test", Encode: func(w io.Writer, value any) error {
		result = value
		_, err := w.Write([]byte{0xFF})
		return err
	}}
	written := serve(t, repeating{}, framework.Method("Do", framework.Params("n"))).enter(x)
	if list, _ := result.([]int); !slices.Equal(list, []int{7, 7}) {
		t.Errorf("the format got %#v", result)
	}
	equal(t, "the outcome's body", string(x.Outcome().Body), "\xFF")
	equal(t, "what was written", written.Body.String(), "")
}

func TestAnExchangeGetsTheErrorItself(t *testing.T) {
	cause := errors.New("the cause")
	watching := framework.Use(func(next http.Handler) http.Handler { return next })
	for writes, middleware := range map[bool]framework.Option{false: framework.Use(), true: watching} {
		x := new(handler.Exchange)
		written := serve(t, giving(0, handler.Errorf(handler.Conflict, "no: %w", cause)), middleware).enter(x)
		if outcome := x.Outcome(); !errors.Is(outcome.Err, cause) || outcome.Problem.Code != handler.Conflict {
			t.Errorf("got %+v", outcome)
		}
		equal(t, "whether the problem was written", written.Body.Len() > 0, writes)
	}
}

func TestAnExchangeTakesAStreamsItems(t *testing.T) {
	full := handler.Errorf(handler.Canceled, "enough")
	for name, c := range map[string]struct {
		last func()
		room int
		want []any
		code handler.Code
	}{
		"to its end":   {func() {}, 9, []any{1, "b"}, ""},
		"then a panic": {func() { panic("oops") }, 9, []any{1, "b"}, handler.Internal},
		"until full":   {func() {}, 1, []any{1}, handler.Canceled},
	} {
		var items []any
		x := &handler.Exchange{Item: func(item any) error {
			if len(items) == c.room {
				return full
			}
			items = append(items, item)
			return nil
		}}
		written := serve(t, streaming(func(_ context.Context, yield func(any, error) bool) {
			if yield(1, nil) && yield("b", nil) {
				c.last()
			}
		})).enter(x)
		var code handler.Code
		if outcome := x.Outcome(); outcome != nil {
			code = outcome.Problem.Code
		}
		if !slices.Equal(items, c.want) || code != c.code || written.Body.Len() > 0 {
			t.Errorf("%s: got %v, %q and the body %q", name, items, code, written.Body)
		}
	}
}

func TestACallThatMiddlewareMakesIgnoresTheExchange(t *testing.T) {
	other := serve(t, repeating{}, framework.Method("Do", framework.Params("n")))
	inner := httptest.NewRecorder()
	asking := framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			other.ServeHTTP(inner, httptest.NewRequestWithContext(r.Context(), http.MethodGet, "/service/S/Do?n=1", nil))
			next.ServeHTTP(w, r)
		})
	})
	serve(t, repeating{}, asking, framework.Method("Do", framework.Params("n"))).enter(&handler.Exchange{
		Source: binder.Source{Read: func(*http.Request, *binder.Values) error { return nil }, ZeroIfAbsent: true},
	})
	equal(t, "the inner reply", inner.Body.String(), "[1,1]")
}
