package jsonrpc_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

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
