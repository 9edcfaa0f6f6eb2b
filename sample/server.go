package main

import (
	"crypto/subtle"
	"database/sql"
	"embed"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/explorer"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/telemetry"
	"github.com/structrpc/structrpc/handler/transaction"
	"github.com/structrpc/structrpc/sample/shop"
)

const callTimeout = 10 * time.Second

// code gives the services their parameter names and documentation.
//
//go:embed calc.go visitor.go shop/*.go
var code embed.FS

// numbers holds those of the fields in gRPC. TestGRPCNumbers keeps the file.
//
//go:embed grpc.lock
var numbers string

// newServer declares all that lies round the business logic.
func newServer(db *sql.DB, c config) (*framework.Server, error) {
	measured, metrics, err := newMetrics()
	if err != nil {
		return nil, err
	}
	srv := framework.New(
		source.From(code),
		framework.Use(telemetry.LogRequests(c.accessLog()), limitRate(c.rate)),
		framework.With(measured, telemetry.AccessLog(c.accessLog()), auth.Identify(staffBy(c.staffToken))),
		framework.TrustOrigins(c.origins...),
		framework.MapErrors(shop.MapError),
		framework.Timeout(callTimeout),
		framework.H2C(),
	)
	return srv, errors.Join(registerBasics(srv, c), registerShop(srv, db, cache.New(c.caching...)),
		serveDocs(srv), serveProtocols(srv), serveOperators(srv, db, metrics))
}

func registerBasics(srv *framework.Server, c config) error {
	return errors.Join(
		srv.Register(Calc{}, framework.ReadOnly()),
		srv.Register(SimpleService{}, framework.ReadOnly(), framework.Alias("OldWebService"),
			framework.Method("SimpleMethod", framework.Alias("TheOldMethod"),
				framework.Params("StrParam", "IntParam", "BoolParam", "EnumParam"),
				framework.ParamAlias("StrParam", "StringParam"),
				framework.Default("StrParam", "DefaultString"), framework.Default("IntParam", "11"),
				framework.Default("BoolParam", "true"), framework.Default("EnumParam", "ITEM2"))),
		srv.Register(Visitor{}, framework.Use(withSession(c.sessionSecret)),
			framework.Method("Remember", framework.Validate("name", "max=200"), framework.Verbs("POST")),
			framework.Method("Greet", framework.ReadOnly())),
	)
}

func registerShop(srv *framework.Server, db *sql.DB, replies *cache.Cache) error {
	changesStock := framework.With(transaction.Required(db, transaction.Retry(3)), replies.Evict("catalog"))
	return errors.Join(
		srv.Register(shop.Catalog{DB: db}, framework.ReadOnly(), framework.With(cache.ETag(), replies.For(time.Minute, "catalog")),
			framework.Method("Get", framework.Route("/product/{sku}"), framework.Example("sku", "tea"))),
		srv.Register(shop.Inventory{}, framework.Types(shop.StockChanges()), changesStock, framework.With(auth.Require("staff")),
			framework.Method("Update", framework.Verbs("PATCH"), framework.Example("sku", "tea"))),
		srv.Register(&shop.Orders{DB: db},
			framework.Method("Place", framework.Verbs("POST"), changesStock, framework.With(idempotency.Keys())),
			framework.Method("Cancel", framework.Verbs("POST"), changesStock, framework.With(auth.Require("staff"))),
			framework.Method("Get", framework.ReadOnly()),
			framework.Method("Watch", framework.ReadOnly(), framework.Timeout(0)),
			framework.Method("Attach", framework.Verbs("POST"), framework.Timeout(time.Minute)),
			framework.Method("Attachment", framework.ReadOnly())),
	)
}

func serveProtocols(srv *framework.Server) error {
	return errors.Join(
		asmx.Mount(srv, asmx.SOAP()),
		grpc.Mount(srv, "shop.v1", grpc.Numbers(numbers)),
		jsonrpc.Mount(srv, "/rpc"),
		mcp.Mount(srv, "/mcp", mcp.Name("Sample shop"), mcp.Services("Calc", "SimpleService", "Catalog", "Orders")),
	)
}

func serveDocs(srv *framework.Server) error {
	return errors.Join(
		srv.Handle("/openapi.json", openapi.Handler(srv, openapi.Title("Sample shop"), openapi.Concise())),
		srv.Handle("/docs", explorer.Handler("/openapi.json")),
		srv.Handle("/", http.RedirectHandler("/docs", http.StatusFound)),
	)
}

// staffBy knows one caller: whoever has the bearer token.
func staffBy(token string) func(*http.Request) (*handler.Principal, error) {
	return func(r *http.Request) (*handler.Principal, error) {
		scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		switch {
		case !strings.EqualFold(scheme, "Bearer"):
			return nil, nil
		case subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1:
			return nil, handler.Errorf(handler.Unauthenticated, "the token is not valid")
		}
		return &handler.Principal{Name: "staff", Roles: []string{"staff"}}, nil
	}
}
