package openapi_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

type Sieve[T any] struct{}

func (Sieve[T]) Sift(in struct {
	Path   []T
	Header []T `header:"X-List"`
},
) []int {
	return []int{len(in.Path), len(in.Header)}
}

// A client that follows the document joins a list with commas, unless it is told to send JSON.
func TestListsInPathsAndHeadersArriveAsDescribed(t *testing.T) {
	for _, service := range []any{Sieve[int]{}, Sieve[Size]{}, Sieve[float64]{}, Sieve[string]{}} {
		srv := framework.New()
		srv.MustRegister(service, framework.Name("Sieve"), framework.Method("Sift", framework.Route("/sift/{path}")))
		d := describe(t, srv)
		spelt := func(i int) string {
			if d.at(fmt.Sprint("paths /sift/{path} get parameters ", i, " content application/json")) != nil {
				return "[1,2]"
			}
			return "1,2"
		}
		r, w := httptest.NewRequest(http.MethodGet, "/sift/"+url.PathEscape(spelt(0)), nil), httptest.NewRecorder()
		r.Header.Set("X-List", spelt(1))
		srv.ServeHTTP(w, r)
		if w.Body.String() != "[2,2]" {
			t.Errorf("%T: got %s", service, w.Body)
		}
	}
}

type Crowd struct{}

func (Crowd) Invite(struct {
	Mails []string `validate:"min=2,unique,dive,email"`
	IDs   []string `validate:"len=2,unique,dive,uuid4"`
},
) {
}

func TestAnExampleRepeatsNoUniqueItem(t *testing.T) {
	srv := framework.New()
	srv.MustRegister(Crowd{})
	example, err := json.Marshal(describe(t, srv).at("paths /service/Crowd/Invite post requestBody content application/json example"))
	must(t, err)
	r, w := httptest.NewRequest(http.MethodPost, "/service/Crowd/Invite", bytes.NewReader(example)), httptest.NewRecorder()
	srv.ServeHTTP(w, r)
	if w.Code != http.StatusNoContent {
		t.Errorf("%s: got %s", example, w.Body)
	}
}
