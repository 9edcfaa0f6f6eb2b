// Package services has every kind of type and of call, for gRPC clients to try.
package services

import (
	"database/sql"
	"embed"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"

	_ "modernc.org/sqlite" // for idempotency keys
)

// Package is the protobuf package of the services.
const Package = "interop.v1"

// BodyLimit is the size of the largest request.
const BodyLimit = 64 << 10

// Lock has the numbers of the fields.
//
//go:embed grpc.lock
var Lock string

//go:embed *.go
var code embed.FS

// Server is the services with what they have seen.
type Server struct {
	*framework.Server
	Kinds *Kinds
	Calls *Calls
	db    *sql.DB
}

// New registers the services, with their database in a new file.
func New(databaseFile string, opts ...framework.ServerOption) (*Server, error) {
	db, err := sql.Open("sqlite", "file:"+databaseFile+"?_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=synchronous(off)")
	if err != nil {
		return nil, err
	}
	opts = append(opts, source.From(code), framework.H2C(), framework.MaxBodyBytes(BodyLimit),
		framework.With(auth.Identify(identify)), framework.Logger(slog.New(slog.DiscardHandler)))
	s := &Server{Server: framework.New(opts...), Kinds: &Kinds{}, Calls: newCalls(), db: db}
	return s, errors.Join(s.registerKinds(), s.registerCalls())
}

func (s *Server) registerKinds() error {
	figures := shape.Union("kind", map[string]Figure{"circle": Circle{}, "square": Square{}, "group": Group{}})
	return s.Register(s.Kinds, framework.Except("Received"), framework.Types(figures),
		framework.Method("Plain", framework.Default("times", "2")))
}

func (s *Server) registerCalls() error {
	return s.Register(s.Calls,
		framework.Method("Add", framework.ReadOnly()),
		framework.Method("Hurry", framework.Timeout(50*time.Millisecond)),
		framework.Method("Staff", framework.With(auth.Require("staff"))),
		framework.Method("StaffNews", framework.With(auth.Require("staff"))),
		framework.Method("Charge", framework.With(transaction.Required(s.db), idempotency.Keys())))
}

// MountGRPC serves the services by gRPC, gRPC-Web and Connect.
func (s *Server) MountGRPC() error {
	return grpc.Mount(s.Server, Package, grpc.Numbers(Lock))
}

// Close closes the database.
func (s *Server) Close() error {
	return s.db.Close()
}

func identify(r *http.Request) (*handler.Principal, error) {
	callers := map[string]*handler.Principal{
		"Bearer ann": {Name: "Ann", Roles: []string{"staff"}},
		"Bearer bob": {Name: "Bob"},
	}
	return callers[r.Header.Get("Authorization")], nil
}
