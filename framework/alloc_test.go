//go:build !race

package framework_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

type counted struct{}

type countedSignup struct {
	Name  string `json:"name" validate:"required,max=100"`
	Email string `json:"email" validate:"required,email"`
	Age   int    `json:"age" validate:"gte=18"`
}

type countedOrder struct {
	Customer string `json:"customer" validate:"required"`
	Lines    []struct {
		SKU string `json:"sku" validate:"required,max=64"`
		Qty int    `json:"qty" validate:"min=1"`
	} `json:"lines" validate:"min=1"`
}

func (counted) Add(a, b int) int                      { return a + b }
func (counted) SignUp(in countedSignup) countedSignup { return in }
func (counted) Place(in countedOrder) countedOrder    { return in }

type statusOnly struct {
	header http.Header
	status int
}

func (w *statusOnly) Header() http.Header       { return w.header }
func (w *statusOnly) WriteHeader(status int)    { w.status = status }
func (*statusOnly) Write(p []byte) (int, error) { return len(p), nil }

// The race detector makes pools drop things at random, so this file is not built with it.
func TestAllocationsPerCall(t *testing.T) {
	srv := framework.New()
	srv.MustRegister(counted{}, framework.Name("S"), framework.Method("Add", framework.Params("a", "b")))
	order := func(lines int) string {
		return `{"customer":"Ann","lines":[` + strings.Repeat(`,{"sku":"tea","qty":1}`, lines)[1:] + `]}`
	}
	for _, c := range []struct {
		name, target, body string
		most               float64
	}{
		{"query", "Add?a=19&b=23", "", 4},
		{"form", "SignUp", "name=Ann+Lee&email=ann%40example.com&age=34", 8},
		{"3 lines", "Place", order(3), 11},
		{"1,000 lines", "Place", order(1000), 1017}, // one for each line's string
	} {
		r, body := httptest.NewRequest(http.MethodPost, "/service/S/"+c.target, http.NoBody), strings.NewReader("")
		if c.body != "" {
			r.Body = io.NopCloser(body)
		}
		w := &statusOnly{header: http.Header{}}
		got := testing.AllocsPerRun(50, func() {
			body.Reset(c.body)
			clear(w.header)
			srv.ServeHTTP(w, r)
		})
		t.Logf("%s: %v", c.name, got)
		if got > c.most || w.status != http.StatusOK {
			t.Errorf("%s: status %d with %v allocations, want 200 with at most %v", c.name, w.status, got, c.most)
		}
	}
}
