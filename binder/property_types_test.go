package binder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

type tint string

func (tint) Values() []tint { return []tint{"red", "green", "Blue"} }

type grade uint8

func (grade) Values() []grade  { return []grade{0, 1, 2} }
func (g grade) String() string { return [...]string{"low", "mid", "high"}[g%3] }

type orderLine struct {
	SKU  string   `json:"sku"`
	Qty  int      `json:"qty" default:"1" alias:"count"`
	Tint *tint    `json:"tint"`
	Tags []string `json:"tags"`
}

// Paging is exported so that it can be embedded by pointer.
type Paging struct {
	Page int    `json:"page" default:"1"`
	Sort string `json:"sort"`
}

type treeNode struct {
	Name  string              `json:"name" default:"leaf"`
	Sizes []int               `json:"sizes" default:"[1,2]"`
	Kids  []treeNode          `json:"kids"`
	Next  *treeNode           `json:"next"`
	Named map[string]treeNode `json:"named"`
}

// everything has a field of each kind.
type everything struct {
	*Paging
	S      string                `json:"s" validate:"max=40"`
	N      int32                 `json:"n" alias:"num"`
	U      *uint16               `json:"u" default:"7"`
	F      float64               `json:"f"`
	B      bool                  `json:"b" default:"true"`
	At     time.Time             `json:"at"`
	Wait   time.Duration         `json:"wait"`
	Data   []byte                `json:"data"`
	Exact  json.Number           `json:"exact"`
	Addr   netip.Addr            `json:"addr"`
	Raw    json.RawMessage       `json:"raw"`
	Any    any                   `json:"any"`
	Tint   tint                  `json:"tint" default:"red"`
	Grades []grade               `json:"grades"`
	IDs    []int                 `json:"ids"`
	Pair   [2]int                `json:"pair"`
	Grid   [][]string            `json:"grid"`
	Lines  []orderLine           `json:"lines"`
	Labels map[string]string     `json:"labels"`
	ByID   map[int]*orderLine    `json:"byId"`
	Tree   *treeNode             `json:"tree"`
	Dotted string                `json:"filter[a.b]"`
	Tenant string                `json:"tenant" header:"X-Tenant"`
	File   *multipart.FileHeader `json:"file"`
}

const (
	jsonType      = "application/json"
	formType      = "application/x-www-form-urlencoded"
	xmlType       = "application/xml"
	multipartType = "multipart/form-data; boundary=B"
)

// sent is a request that can be made any number of times.
type sent struct{ query, contentType, body string }

func (s sent) request() *http.Request {
	return &http.Request{
		Method: http.MethodPost, URL: &url.URL{Path: "/", RawQuery: s.query},
		Header: http.Header{"Content-Type": {s.contentType}, "X-Tenant": {"acme"}, "Cookie": {"sid=abc"}},
		Body:   io.NopCloser(strings.NewReader(s.body)), ContentLength: int64(len(s.body)),
	}
}

func unnamed[T any]() []Param { return []Param{{Type: reflect.TypeFor[T]()}} }

func planOf(t testing.TB, params []Param, opts ...Option) *Plan {
	t.Helper()
	plan, err := Compile(params, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func generalPlanOf(t testing.TB, params []Param, opts ...Option) *Plan {
	t.Helper()
	plan := planOf(t, params, opts...)
	plan.direct = nil
	return plan
}

// result is all that a caller can see of one Bind.
type result struct {
	Frame   any
	Aliases []string
	Err     *Error
}

func (r result) String() string {
	encoded, err := json.Marshal(r)
	if err != nil {
		return fmt.Sprintf("%+v %v %+v", r.Frame, r.Aliases, r.Err)
	}
	return fmt.Sprintf("%s %+v", encoded, r.Frame)
}

// resultOf also holds each error to what every reply promises: it is a 4xx, in short and valid text.
func resultOf(t testing.TB, plan *Plan, s sent) result {
	t.Helper()
	bound, err := plan.Bind(s.request())
	if err == nil {
		if err := bound.Close(); err != nil {
			t.Errorf("%q: close: %v", s, err)
		}
		return result{Frame: bound.frame.Interface(), Aliases: bound.Aliases()}
	}
	refusal, ok := errors.AsType[*Error](err)
	if !ok {
		t.Errorf("%q: %v is not an *Error", s, err)
		return result{}
	}
	if !slices.Contains([]int{400, 413, 415}, refusal.Status) || len(refusal.Params) > maxListed ||
		refusal.Detail == "" || !utf8.ValidString(refusal.Detail) || utf8.RuneCountInString(refusal.Detail) > 2000 {
		t.Errorf("%q: unfit error %#v", s, refusal)
	}
	return result{Err: refusal}
}

func assertSame(t testing.TB, s sent, got, want result) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%q\n got %v\nwant %v", s, got, want)
	}
}
