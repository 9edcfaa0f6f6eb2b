package binder_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// trip shows only what was filled, when it is written as JSON.
type trip struct {
	Title  string            `json:"title,omitzero" alias:"caption,heading"`
	Seats  int               `json:"seats,omitzero" alias:"places"`
	Note   *string           `json:"note,omitzero"`
	Budget *int              `json:"budget,omitzero"`
	Pets   bool              `json:"pets,omitzero"`
	Days   []int             `json:"days,omitzero"`
	Tags   []string          `json:"tags,omitzero"`
	From   *stop             `json:"from,omitzero"`
	Stops  []stop            `json:"stops,omitzero"`
	Extras map[string]string `json:"extras,omitzero"`
	Grid   [][]int           `json:"grid,omitzero"`
	Misc   any               `json:"misc,omitzero"`
	Leaves time.Time         `json:"leaves,omitzero"`
}

type stop struct {
	Town   string `json:"town,omitzero" alias:"village"`
	Nights int    `json:"nights,omitzero"`
}

const formType = "application/x-www-form-urlencoded"

type request struct {
	verb, query, body string
	header            http.Header
	chunked           bool
}

func query(q string) request { return request{verb: http.MethodGet, query: q} }
func typed(contentType, body string) request {
	return request{body: body}.with("Content-Type", contentType)
}
func form(body string) request   { return typed(formType, body) }
func asJSON(body string) request { return typed("application/json", body) }
func asXML(body string) request  { return typed("application/xml", body) }

func (r request) and(q string) request   { r.query = q; return r }
func (r request) by(verb string) request { r.verb = verb; return r }
func (r request) inChunks() request      { r.chunked = true; return r }

func (r request) with(name, value string) request {
	r.header = r.header.Clone()
	if r.header == nil {
		r.header = http.Header{}
	}
	r.header.Add(name, value)
	return r
}

func (r request) zipped() request {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(r.body)) // a buffer does not fail
	_ = w.Close()
	r.body = out.String()
	return r.with("Content-Encoding", "gzip")
}

func (r request) build() *http.Request {
	built := httptest.NewRequest(cmp.Or(r.verb, http.MethodPost), "/", strings.NewReader(r.body))
	built.URL.RawQuery = r.query
	if r.header != nil {
		built.Header = r.header.Clone()
	}
	if r.chunked {
		built.ContentLength = -1
	} else if r.body == "" {
		built.Body = http.NoBody
	}
	return built
}

// row wants the bound value as JSON, or else a refusal.
type row struct {
	name string
	send request
	want any
}

// refusal is an error's status, its parameters in order, and a part of its detail.
type refusal struct {
	status int
	params []string
	says   string
}

func bad(params ...string) refusal           { return refusal{status: http.StatusBadRequest, params: params} }
func status(code int) refusal                { return refusal{status: code} }
func (r refusal) saying(text string) refusal { r.says = text; return r }

func mustFor[T any](t *testing.T, opts ...binder.Option) *binder.Binder[T] {
	t.Helper()
	b, err := binder.For[T](opts...)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func run[T any](t *testing.T, rows []row, opts ...binder.Option) {
	t.Helper()
	b := mustFor[T](t, opts...)
	for _, r := range rows {
		t.Run(r.name, func(t *testing.T) {
			got, err := b.Bind(r.send.build())
			expect(t, got, err, r.want)
		})
	}
}

func param[T any](name string) binder.Param {
	return binder.Param{Name: name, Type: reflect.TypeFor[T]()}
}

// runParams shows the bound values as a JSON array.
func runParams(t *testing.T, params []binder.Param, rows []row, opts ...binder.Option) {
	t.Helper()
	plan, err := binder.Compile(params, opts...)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rows {
		t.Run(r.name, func(t *testing.T) {
			bound, err := plan.Bind(r.send.build())
			if err == nil {
				defer bound.Close()
			}
			var values []any
			for i := 0; err == nil && i < len(params); i++ {
				values = append(values, bound.Value(i).Interface())
			}
			expect(t, values, err, r.want)
		})
	}
}

func expect(t *testing.T, got any, err error, want any) {
	t.Helper()
	wanted, isRefusal := want.(refusal)
	if !isRefusal {
		if shown := show(t, got); err != nil || shown != want {
			t.Errorf("got %s, %v; want %s", shown, err, want)
		}
		return
	}
	problem, ok := errors.AsType[*binder.Error](err)
	if !ok {
		t.Fatalf("got %s, %v; want %+v", show(t, got), err, wanted)
	}
	var params []string
	for _, p := range problem.Params {
		params = append(params, p.Param)
	}
	if problem.Status != wanted.status || !slices.Equal(params, wanted.params) || !strings.Contains(problem.Detail, wanted.says) {
		t.Errorf("got %+v; want %+v", *problem, wanted)
	}
}

func show(t *testing.T, v any) string {
	t.Helper()
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(out.String())
}
