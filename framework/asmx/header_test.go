package asmx_test

import (
	"context"
	"database/sql"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"
)

type (
	Login struct {
		User string `alias:"Name" validate:"required"`
	}
	Quota   struct{ Left int }
	Account struct{ runs *int }
)

func (a Account) Who(ctx context.Context) string {
	*a.runs++
	asmx.SetHeader(ctx, Quota{})
	asmx.SetHeader(ctx, &Quota{Left: *a.runs})
	if login := asmx.HeaderFrom[Login](ctx); login != nil {
		return login.User
	}
	return "nobody"
}

func (Account) Other() {}

func account(t *testing.T, opts ...framework.MethodOption) *framework.Server {
	srv := quiet()
	srv.MustRegister(Account{new(int)}, framework.Method("Who", opts...))
	return withSOAP(t, srv, asmx.Header[Login]("Account.Who"), asmx.ReplyHeader[Quota]("Account.Who"))
}

func login(user string) string {
	return "<Login" + tempuri + ` e:mustUnderstand="1"><Name>` + user + "</Name></Login>"
}

func (a answer) wantCaller(t *testing.T, user, left string) {
	t.Helper()
	a.wantParts(t, "<soap:Header><Quota"+tempuri+"><Left>"+left+"</Left></Quota></soap:Header><soap:Body>", "<WhoResult>"+user+"<")
	for name := range a.Header() {
		if strings.HasPrefix(name, "Asmx") {
			t.Errorf("the reply has the HTTP header %s", name)
		}
	}
}

func TestHeadersGoBothWays(t *testing.T) {
	srv := account(t)
	soap(srv, "Account.Who", "", "<Other><deep/></Other>", login("ann"), login("bob")).wantCaller(t, "ann", "1")
	soap(srv, "Account.Who", "").wantCaller(t, "nobody", "2")
	soap(srv, "Account.Who", "", login("")).wantFault(t, "Client", cannotRead+"Login.User is required")
	send(srv, "POST /Account.asmx/Who", asJSON, "").wantD(t, `"nobody"`)
	send(srv, "GET /Account.asmx?WSDL", "", "").wantParts(t,
		`<soap:header message="tns:WhoLogin" part="Login" use="literal" /></wsdl:input>`,
		`<soap12:header message="tns:WhoQuota" part="Quota" use="literal" /></wsdl:output>`, `<s:element name="Login" type="tns:Login" />`)
}

func TestMustUnderstand(t *testing.T) {
	srv := account(t)
	soap(srv, "Account.Other", "", login("ann")).wantFault(t, "MustUnderstand", "SOAP header Login was not understood.")
	soap(srv, "Account.Who", "", `<Login xmlns="urn:other" e:mustUnderstand="true"/>`).wantFault(t, "MustUnderstand", "SOAP header Login")
	soap(srv, "Account.Who", "", `<A e:mustUnderstand="0"/><B e:mustUnderstand="1" e:actor="urn:proxy"/>`).wantCaller(t, "nobody", "1")
}

func TestAHeaderCanIdentifyTheCaller(t *testing.T) {
	byHeader := auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		if login := asmx.HeaderFrom[Login](r.Context()); login != nil {
			return &handler.Principal{Name: login.User}, nil
		}
		return nil, nil
	})
	srv := account(t, framework.With(byHeader, auth.Users("ann")))
	soap(srv, "Account.Who", "").wantFailure(t, "unauthenticated", "soap:Client")
	soap(srv, "Account.Who", "", login("bob")).wantFailure(t, "permission_denied", "soap:Client")
	soap(srv, "Account.Who", "", login("ann")).wantCaller(t, "ann", "1")
}

func TestMiddlewareCanSetAHeader(t *testing.T) {
	type Trace struct{ User string }
	srv := account(t, framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			asmx.SetHeader(r.Context(), Trace(*asmx.HeaderFrom[Login](r.Context())))
			next.ServeHTTP(w, r)
		})
	}))
	soap(srv, "Account.Who", "", login("ann")).wantParts(t, "<User>ann</User></Trace><Quota")
}

func TestACachedReplyBelongsToItsHeaderAndKeepsItsOwn(t *testing.T) {
	srv := account(t, framework.ReadOnly(), framework.Alias("Whom"), framework.With(cache.New().For(time.Hour)))
	soap(srv, "Account.Who", "", login("ann")).wantCaller(t, "ann", "1")
	soap(srv, "Account.Who", "", login("bob")).wantCaller(t, "bob", "2")
	soap(srv, "Account.Who", "").wantCaller(t, "nobody", "3")
	send(srv, "POST /Account.asmx", as12, envelope(soap12, login("ann"), wrapper("Who", ""))).wantCaller(t, "ann", "1")
	soap(srv, "Account.Whom", "", login("ann")).wantParts(t, "<WhomResult>ann<")
	send(srv, "GET /Account.asmx/Who", "", "").wantXML(t, "<string>nobody</string>")
}

func TestAReplayBelongsToItsHeaderAndKeepsItsOwn(t *testing.T) {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "keys.db"))
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	srv := account(t, framework.With(transaction.Required(db), idempotency.Keys()))
	call := func(user string) answer {
		return send(srv, "POST /Account.asmx", asXML, envelope(soap11, login(user), wrapper("Who", "")), "Idempotency-Key", "k")
	}
	call("ann").wantCaller(t, "ann", "1")
	call("bob").wantCaller(t, "bob", "2")
	call("ann").wantCaller(t, "ann", "1")
}
