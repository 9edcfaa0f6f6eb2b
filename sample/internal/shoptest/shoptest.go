// Package shoptest calls a running sample, for its own tests and those in sample/interop.
package shoptest

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/sample/shop"
)

// Caller sends requests to one sample.
type Caller struct {
	BaseURL string
	HTTP    *http.Client
}

// Answer is a reply that has been read.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

// Send takes "VERB target", where a target with no leading slash is under /service/, and header names and values.
func (c Caller) Send(t *testing.T, request, body string, header ...string) Answer {
	t.Helper()
	verb, target, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(target, "/") {
		target = "/service/" + target
	}
	r, err := http.NewRequest(verb, c.BaseURL+target, strings.NewReader(body))
	must(t, err)
	for i := 0; i+1 < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	reply, err := c.HTTP.Do(r)
	must(t, err)
	defer reply.Body.Close()
	content, err := io.ReadAll(reply.Body)
	must(t, err)
	return Answer{reply.StatusCode, reply.Header, string(content)}
}

// Stock returns how many of a product are left.
func (c Caller) Stock(t *testing.T, sku string) int64 {
	t.Helper()
	return Decoded[shop.Product](t, c.Send(t, "GET /product/"+sku, "")).Stock
}

// Want fails the test unless the answer has the status, and its body contains says.
func (a Answer) Want(t *testing.T, status int, says string) {
	t.Helper()
	if a.Status != status || !strings.Contains(a.Body, says) {
		t.Errorf("got %d %s, want %d with %s", a.Status, a.Body, status, says)
	}
}

// Decoded returns the JSON of an answer, whose status must be 200.
func Decoded[T any](t *testing.T, a Answer) (value T) {
	t.Helper()
	a.Want(t, http.StatusOK, "")
	must(t, json.Unmarshal([]byte(a.Body), &value))
	return value
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
