package binder_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

type sourced struct {
	Name   string   `alias:"title"`
	Size   int      `default:"3" validate:"max=9"`
	Tenant string   `header:"X-Tenant"`
	Words  []string `json:",omitempty"`
	Inner  *sourced `json:",omitempty"`
	Any    any      `json:",omitempty"`
}

func bindFrom(t *testing.T, from binder.Source, opts ...binder.Option) string {
	t.Helper()
	plan, err := binder.Compile([]binder.Param{{Type: reflect.TypeFor[sourced]()}}, opts...)
	if err != nil {
		t.Fatal(err)
	}
	r := httptest.NewRequest(http.MethodPost, "/?size=8", strings.NewReader("name=body"))
	r.Header.Set("X-Tenant", "t")
	bound, err := plan.BindFrom(r, from)
	if err != nil {
		return err.Error()
	}
	written, _ := json.Marshal(bound.Value(0).Interface())
	return string(written)
}

func TestASourceTakesThePlaceOfTheURLAndTheBody(t *testing.T) {
	const empty = `"Name":"","Size":3,"Tenant":"t"`
	for want, add := range map[string]func(*binder.Values){
		"{" + empty + "}":                         func(v *binder.Values) { v.Null("size") },
		`{"Name":"[1]","Size":3,"Tenant":"t"}`:    func(v *binder.Values) { v.Text("title", "[1]") },
		"{" + empty + `,"Words":[""]}`:            func(v *binder.Values) { new(v.List("words")).Text("ignored", "") },
		"{" + empty + `,"Inner":{` + empty + "}}": func(v *binder.Values) { v.Object("inner") },
		"{" + empty + `,"Any":1.50}`:              func(v *binder.Values) { v.Literal("any", "+1.50") },
		"{" + empty + `,"Any":"AQ=="}`:            func(v *binder.Values) { v.Any("any", []byte{1}) },
		"Inner.Size is odd":                       func(v *binder.Values) { new(v.Object("inner")).Refuse("size", "is odd") },
		"Size must be at most 9":                  func(v *binder.Values) { v.Text("size", "10") },
		"the request is nested deeper than 100 levels": func(v *binder.Values) {
			for range 200 {
				v = new(v.Object("any"))
			}
		},
	} {
		got := bindFrom(t, binder.Source{Read: func(_ *http.Request, v *binder.Values) error {
			add(v)
			return nil
		}})
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestASourceMayReadItsOwnSpellings(t *testing.T) {
	got := bindFrom(t, binder.Source{Parse: func(n *shape.Node, text string, dst reflect.Value) bool {
		if n.Kind == shape.Int {
			dst.SetInt(int64(len(text)))
		}
		return n.Kind == shape.Int
	}})
	if want := `{"Name":"body","Size":1,"Tenant":"t"}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
