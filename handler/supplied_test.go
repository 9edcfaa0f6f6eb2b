package handler_test

import (
	"fmt"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type account struct{}

type grant struct {
	To handler.Principal `json:"to"`
}

func (account) ByPointer(who *handler.Principal) *handler.Principal { return who }
func (account) ByValue(who handler.Principal) string                { return fmt.Sprint(who.Name, who.Roles) }
func (account) Called(c *handler.Call, name string) string          { return c.Method().Name() + " " + name }
func (account) Grant(in grant) string                               { return in.To.Name }

func TestThePrincipalAndTheCallAreNeverBound(t *testing.T) {
	const forged = "?name=root&roles=admin"
	named := framework.Method("Called", framework.Params("name"))
	s := serve(t, account{}, named, framework.Except("Grant"), at(handler.Authenticate, func(c *handler.Call, next handler.Step) error {
		if name := c.Request().Header.Get("X-User"); name != "" {
			c.SetPrincipal(&handler.Principal{Name: name})
		}
		return next(c)
	}))
	replied(t, s.send("GET", "ByPointer"+forged, ""), 200, "null")
	replied(t, s.send("POST", "ByValue", `{"name":"root"}`), 200, `"[]"`)
	replied(t, s.send("GET", "ByValue"+forged, "", "X-User", "bob"), 200, `"bob[]"`)
	contains(t, s.send("GET", "ByPointer"+forged, "", "X-User", "bob").Body.String(), `"bob"`)
	replied(t, s.send("GET", "Called"+forged, ""), 200, `"Called root"`)
	equal(t, "parameters of ByPointer", len(s.Services()[0].Methods()[0].Params()), 0)
	equal(t, "log", s.logged(), "")
}

func TestAPrincipalWithinAnArgumentIsDataAndIsWarnedAbout(t *testing.T) {
	s := serve(t, account{}, framework.Only("Grant"))
	contains(t, s.logged(), "level=WARN", "S.Grant", "*handler.Principal")
	replied(t, s.send("GET", "Grant?to.name=ann", ""), 200, `"ann"`)
}
