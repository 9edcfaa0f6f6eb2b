package jsonrpc_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type Desk struct{}

type folder struct {
	Path  string `json:"path"`
	Limit int    `json:"limit"`
}

func (Desk) Find(in struct {
	Under *folder `json:"under" alias:"below"`
	Limit int     `json:"limit"`
},
) string {
	return fmt.Sprint(in.Under, in.Limit)
}

func (Desk) Save(c *handler.Call) string {
	c.Header().Set("Location", "/saved")
	c.SetStatus(http.StatusSeeOther)
	return "saved"
}

func TestAStructWrappedInAnArrayIsRefused(t *testing.T) {
	f := newFixture(t)
	f.MustRegister(Desk{})
	for params, want := range map[string]string{
		`[{"under":{"path":"a"},"limit":5}]`: "-32602",
		`[{"BELOW":{"path":"a"}}]`:           "framework.Params",
		`[{"path":"a"}]`:                     `{a 0} 0"`,
		`[{"limit":5}]`:                      `{ 5} 0"`,
		`[{"path":"a","under":1}]`:           `{a 0} 0"`,
		`[{"path":"a"},5]`:                   `{a 0} 5"`,
	} {
		if got := summary(t, f.post(call("Desk.Find", params)).Body.Bytes()); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", params, got, want)
		}
	}
}

func TestARedirectAfterTheWorkIsASuccess(t *testing.T) {
	f := newFixture(t)
	f.MustRegister(Desk{})
	if got := summary(t, f.post(call("Desk.Save", "[]")).Body.Bytes()); got != `1="saved"` {
		t.Errorf("got %s", got)
	}
}

type Till struct{}

type purchase struct {
	Customer string `json:"customer" validate:"required"`
	Qty      int    `json:"qty"`
}

func (Till) Buy(in purchase) string              { return in.Customer }
func (Till) BuyAt(_ int, in purchase) string     { return in.Customer }
func (Till) BuyThen(in purchase, _ *bool) string { return in.Customer }

func TestTheErrorNamesParamsWhenAStructCameForItsFields(t *testing.T) {
	f := newFixture(t)
	f.MustRegister(Desk{})
	f.MustRegister(Till{}, framework.Method("BuyAt", framework.Params("till")), framework.Method("BuyThen", framework.Params("pay")))
	f.MustRegister(Till{}, framework.Name("Named"), framework.Only("Buy"), framework.Method("Buy", framework.Params("in")))
	for _, test := range []struct {
		method, params string
		hints          int
	}{
		{"Till.Buy", `[{"customer":"Ann"}]`, 1},
		{"Till.Buy", `{"in":{"customer":"Ann"}}`, 1},
		{"Till.BuyAt", `[7,{"customer":"Ann"}]`, 1},
		{"Till.BuyThen", `[{"QTY":1},true]`, 1},
		{"Desk.Find", `[{"under":{}}]`, 1},
		{"Till.Buy", `[{"other":1}]`, 0},
		{"Till.Buy", `{"customer":{"qty":1}}`, 0},
		{"Till.Buy", `["Ann","many"]`, 0},
		{"Till.Buy", `null`, 0},
		{"Desk.Find", `[{"limit":"many"}]`, 0},
		{"Named.Buy", `[{"qty":1}]`, 0},
	} {
		got := summary(t, f.post(call(test.method, test.params)).Body.Bytes())
		if !strings.HasPrefix(got, "1!-32602") || strings.Count(got, "framework.Params") != test.hints {
			t.Errorf("%s %s: got %s, want -32602 with %d hints", test.method, test.params, got, test.hints)
		}
	}
	want(t, f.post(call("Named.Buy", `[{"customer":"Ann"}]`)), http.StatusOK, `1="Ann"`)
}
