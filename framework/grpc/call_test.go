package grpc_test

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"connectrpc.com/connect/v2/connectproto"
	"connectrpc.com/grpcreflect/v2"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/contract"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/idempotency"
	"github.com/structrpc/structrpc/handler/transaction"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/dynamicpb"
	_ "modernc.org/sqlite"
)

// outcomeInto returns a module that records the error which a transaction round the method would see.
func outcomeInto(seen *error) handler.Module {
	return handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
		*seen = next(c)
		return *seen
	})
}

type OutOfStock struct {
	Left int `json:"left"`
}

func (OutOfStock) Error() string { return "out of stock" }

type Shop struct {
	runs *atomic.Int64
	// left is closed when a call's context has ended.
	left chan struct{}
}

func (s Shop) Count() int64               { return s.runs.Add(1) }
func (Shop) Place(lines []Line) int       { return len(lines) }
func (Shop) Refuse() error                { return OutOfStock{2} }
func (Shop) Break() error                 { return errors.New("the password is swordfish") }
func (Shop) Export() handler.File         { return handler.File{} }
func (Shop) Raw(http.ResponseWriter)      {}
func (Shop) Agent(r *http.Request) string { return r.Header.Get("X-Agent") }

func (Shop) Relay(code uint32) error {
	return fmt.Errorf("ask: %w", connect.NewError(connect.Code(code), "from afar"))
}

func (Shop) Visit(ctx context.Context) string {
	_, hasDeadline := ctx.Deadline()
	handler.CallFrom(ctx).Header().Set("X-Seen", "yes")
	return fmt.Sprint(handler.CallFrom(ctx).Protocol(), " ", hasDeadline)
}

func (s Shop) Watch(ctx context.Context, n int) iter.Seq2[Line, error] {
	handler.CallFrom(ctx).Header().Set("X-Seen", "yes")
	return func(yield func(Line, error) bool) {
		for i := range n {
			if !yield(Line{Qty: i}, nil) {
				return
			}
		}
		if n == 1 {
			<-ctx.Done()
			close(s.left)
		}
		yield(Line{}, handler.Errorf(handler.NotFound, "no more"))
	}
}

func newShop(srv *framework.Server, opts ...framework.ServiceOption) Shop {
	shop := Shop{new(atomic.Int64), make(chan struct{})}
	srv.MustRegister(shop, append(opts, framework.Method("Place", framework.Params("lines"), framework.Validate("lines", "dive")),
		framework.Method("Refuse", framework.FailsWith[OutOfStock](handler.Conflict)),
		framework.Method("Relay", framework.Params("code"), framework.MapErrors(grpc.MapError)), framework.Method("Watch", framework.Params("n")))...)
	return shop
}

func shop(t *testing.T, opts ...framework.ServiceOption) release {
	srv := quiet()
	newShop(srv, opts...)
	return publish(t, srv, "")
}

// passing is middleware that does nothing. Any middleware makes the relay take a reply as HTTP, which is another path.
func passing(next http.Handler) http.Handler { return next }

func TestMetadataAndTheDeadlineReachTheMethod(t *testing.T) {
	srv := shop(t)
	for _, protocol := range []connecthttp.Option{connecthttp.WithGRPC(), connecthttp.WithGRPCWeb(), connecthttp.WithSendGzip()} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		ctx, info := connect.NewClientContext(ctx)
		info.RequestHeader().Set("X-Agent", "007")
		client := srv.dial(t, protocol)
		visit, err := srv.unary(ctx, t, client, "Shop/Visit", "")
		must(t, err)
		has(t, visit+info.ResponseHeader().Get("X-Seen"), `{"result":"grpc true"}yes`)
		agent, err := srv.unary(ctx, t, client, "Shop/Agent", "")
		cancel()
		must(t, err)
		has(t, agent, "007")
	}
}

func detailsOf(t *testing.T, err error) (details []proto.Message) {
	t.Helper()
	refusal, ok := errors.AsType[*connect.Error](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	for _, packed := range refusal.Details() {
		detail, err := connectproto.UnmarshalErrorDetail(packed)
		must(t, err)
		details = append(details, detail)
	}
	return details
}

func TestErrors(t *testing.T) {
	for _, middleware := range []framework.Option{framework.Use(), framework.Use(passing)} {
		srv := shop(t, middleware)
		client := srv.dial(t)
		_, err := srv.unary(t.Context(), t, client, "Shop/Place", "lines {} lines {qty: 10}")
		bad, _ := detailsOf(t, err)[0].(*errdetails.BadRequest)
		has(t, err.Error()+compact(t, bad), "invalid_argument", `{"field":"lines[1].qty","description":"must be at most 9","reason":"max"}`)

		_, err = srv.unary(t.Context(), t, client, "Shop/Refuse", "")
		has(t, err.Error()+compact(t, detailsOf(t, err)[0]), "aborted: out of stock", `"reason":"conflict","domain":"test.v1"`, `{\"left\":2}`)

		_, err = srv.unary(t.Context(), t, client, "Shop/Break", "")
		hidden := err.Error() + compact(t, detailsOf(t, err)[0])
		has(t, hidden, "internal: ", `"id":`)
		if strings.Contains(hidden, "swordfish") {
			t.Errorf("got %s", hidden)
		}
	}
}

func TestEveryCodeComesBackAsItWent(t *testing.T) {
	srv := shop(t)
	client := srv.dial(t)
	serverFaults := []connect.Code{connect.CodeInternal, connect.CodeUnavailable, connect.CodeUnimplemented, connect.CodeDeadlineExceeded}
	for code := connect.CodeCanceled; code <= connect.CodeUnauthenticated; code++ {
		want := code
		if code == connect.CodeUnknown || code == connect.CodeDataLoss {
			want = connect.CodeInternal
		}
		_, err := srv.unary(t.Context(), t, client, "Shop/Relay", fmt.Sprintf("code: %d", code))
		isHidden := slices.Contains(serverFaults, want)
		if connect.CodeOf(err) != want || strings.Contains(err.Error(), "from afar") == isHidden {
			t.Errorf("%s came back as %v", code, err)
		}
	}
	plain := httptest.NewRecorder()
	srv.ServeHTTP(plain, httptest.NewRequest(http.MethodGet, "/service/Shop/Relay?code=6", nil))
	has(t, plain.Body.String(), `"status":409`, "from afar")
}

// watch opens the stream of Shop.Watch, and returns a function that receives its next item as JSON.
func (r release) watch(ctx context.Context, t *testing.T, client *connect.Client, n int) func() (string, error) {
	t.Helper()
	spec := connect.Spec{Procedure: "/" + pkg + ".Shop/Watch", StreamType: connect.StreamTypeServer}
	stream, err := client.CallServerStream(ctx, spec, r.request(t, "Shop/Watch", fmt.Sprint("n: ", n)))
	must(t, err)
	return func() (string, error) {
		item := dynamicpb.NewMessage(r.method("Shop/Watch").Output())
		err := stream.Receive(item)
		return compact(t, item), err
	}
}

func TestAStreamEndsWithItsError(t *testing.T) {
	buffering := func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") }
	for _, middleware := range []framework.Option{framework.Use(), framework.Use(passing), framework.Use(buffering)} {
		srv := shop(t, middleware)
		for _, protocol := range []connecthttp.Option{connecthttp.WithGRPC(), connecthttp.WithGRPCWeb(), connecthttp.WithProtoJSON()} {
			next, all := srv.watch(t.Context(), t, srv.dial(t, protocol), 2), ""
			item, err := next()
			for ; err == nil; item, err = next() {
				all += item
			}
			has(t, all+err.Error(), `{"qty":"0"}{"qty":"1"}not_found: no more`)
		}
	}
}

func TestACallerWhoLeavesEndsTheStream(t *testing.T) {
	srv := quiet()
	service := newShop(srv)
	r := publish(t, srv, "")
	ctx, cancel := context.WithCancel(t.Context())
	ctx, info := connect.NewClientContext(ctx)
	_, err := r.watch(ctx, t, r.dial(t), 1)()
	cancel()
	must(t, err)
	has(t, info.ResponseHeader().Get("X-Seen"), "yes")
	<-service.left
}

func TestGuardsComeBeforeTheMessage(t *testing.T) {
	byKey := auth.APIKey("X-Key", func(_ context.Context, key string) (*handler.Principal, error) {
		return &handler.Principal{Name: key, Roles: []string{key}}, nil
	})
	srv := shop(t, framework.With(byKey, auth.Require("staff")))
	has(t, postJSON(srv, "Shop/Place", "not JSON"), `"code":"unauthenticated"`)
	has(t, postJSON(srv, "Shop/Place", "{}", "X-Key", "guest"), `"code":"permission_denied"`)
	has(t, postJSON(srv, "Shop/Place", "{}", "X-Key", "staff", "Sec-Fetch-Site", "cross-site"), "a page on another site")
	has(t, postJSON(srv, "Shop/Place", "not JSON", "X-Key", "staff"), `"code":"invalid_argument"`)
	has(t, postJSON(srv, "Shop/Place", `{"LINES":[{}],"other":1}`, "X-Key", "staff"), `{"result":"1"}`)
	_, err := srv.watch(t.Context(), t, srv.dial(t), 2)()
	has(t, err.Error(), "unauthenticated")
}

func TestStoredRepliesServeBothEncodings(t *testing.T) {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "keys.db"))
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	for _, opts := range [][]framework.MethodOption{
		{framework.ReadOnly(), framework.With(cache.New().For(time.Hour))},
		{framework.With(transaction.Required(db), idempotency.Keys())},
	} {
		srv := shop(t, framework.Method("Count", opts...))
		if got := post(srv, "Shop/Count", "application/proto", "", "Idempotency-Key", "k").Body.String(); got != "\x08\x01" {
			t.Errorf("got %q", got)
		}
		has(t, postJSON(srv, "Shop/Count", "{}", "Idempotency-Key", "k"), `{"result":"1"}`)
	}
}

func TestOnlyAReadOnlyMethodAnswersGET(t *testing.T) {
	srv := shop(t, framework.Method("Count", framework.ReadOnly()))
	for method, want := range map[string]int{"Count": http.StatusOK, "Refuse": http.StatusMethodNotAllowed, "Gone": http.StatusNotImplemented} {
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/"+pkg+".Shop/"+method+"?connect=v1&encoding=json&message=%7B%7D", nil))
		if w.Code != want || w.Header().Get("Cache-Control") != "no-store" {
			t.Errorf("%s: got %d %v", method, w.Code, w.Header())
		}
	}
}

func TestAMethodThatCannotBeCarriedIsNamedAtStartUp(t *testing.T) {
	var log bytes.Buffer
	srv := framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
	newShop(srv)
	must(t, srv.Handle("/{path...}", http.NotFoundHandler()))
	r := publish(t, srv, "")
	has(t, log.String(), "Shop.Export answers with a download", "Shop.Raw writes its own reply")
	has(t, postJSON(r, "Shop/Export", "{}"), `"code":"unimplemented"`)
	has(t, postJSON(r, "Shop/Count", "{}"), `{"result":"1"}`)
}

func TestReflectionAndHealthServeEveryPackage(t *testing.T) {
	srv := shop(t)
	must(t, grpc.Mount(srv.Server, "other.v2", grpc.Numbers(srv.lock)))
	has(t, fmt.Sprint(grpc.Mount(srv.Server, pkg, grpc.Numbers(srv.lock))), "is mounted already")
	stream := grpcreflect.NewClient(srv.dial(t)).NewStream(t.Context())
	defer stream.Close()
	names, err := stream.ListServices()
	must(t, err)
	has(t, fmt.Sprint(names), "[grpc.health.v1.Health other.v2.Shop test.v1.Shop]")
	for _, symbol := range append(names, "google.rpc.BadRequest") {
		_, err := stream.FileContainingSymbol(symbol)
		must(t, err)
	}
	for service, want := range map[string]string{"": `{"status":"SERVING"}`, "other.v2.Shop": `{"status":"SERVING"}`, "Gone": "not_found"} {
		r, w := httptest.NewRequest(http.MethodPost, "/grpc.health.v1.Health/Check", strings.NewReader(`{"service":"`+service+`"}`)), httptest.NewRecorder()
		r.Header.Set("Content-Type", "application/json")
		srv.ServeHTTP(w, r)
		has(t, w.Body.String(), want)
	}
}

func TestTheContractCoversTheMount(t *testing.T) {
	file := filepath.Join(t.TempDir(), "contract.json")
	t.Setenv("STRUCTRPC_CONTRACT", "update")
	contract.Check(t, publishEcho[int](t).Server, file)
	unmounted := &recordingT{TB: t}
	contract.Check(unmounted, newEchoServer[int](), file)
	has(t, unmounted.failure, "gRPC test.v1")
}

func TestAnOpenReflectionStreamDoesNotHoldAShutdown(t *testing.T) {
	server := httptest.NewUnstartedServer(shop(t))
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	client := connect.NewClient(connecthttp.NewTransport(server.Client(), server.URL, connecthttp.WithGRPC()))
	stream := grpcreflect.NewClient(client).NewStream(t.Context())
	defer stream.Close()
	_, err := stream.ListServices()
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	must(t, server.Config.Shutdown(ctx))
}

func TestServicesWhoseNamesAreSpeltAlikeShareOne(t *testing.T) {
	srv := quiet()
	srv.MustRegister(Fixed[bool]{true}, framework.Name("my-bank"))
	srv.MustRegister(Twin[bool]{}, framework.Name("my_bank"), framework.Method("Echo", framework.Params("v")))
	r := publish(t, srv, "")
	has(t, postJSON(r, "MyBank/Get", "")+postJSON(r, "MyBank/Echo", `{"v":false}`), `{"result":true}{"result":false}`)
}

// Flood sends until it is stopped.
type Flood struct{ stopped chan struct{} }

func (f Flood) Pour() iter.Seq[string] {
	return func(yield func(string) bool) {
		defer close(f.stopped)
		for item := strings.Repeat("x", 1<<20); yield(item); {
			continue
		}
	}
}

func TestTheDeadlineEndsAStreamThatNobodyReads(t *testing.T) {
	srv, flood := quiet(), Flood{make(chan struct{})}
	srv.MustRegister(flood)
	server := httptest.NewUnstartedServer(publish(t, srv, ""))
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+"/"+pkg+".Flood/Pour", bytes.NewReader(make([]byte, 5)))
	must(t, err)
	r.Header = http.Header{"Content-Type": {"application/grpc"}, "Grpc-Timeout": {"1S"}}
	reply, err := server.Client().Do(r)
	must(t, err)
	defer reply.Body.Close()
	select {
	case <-flood.stopped:
	case <-time.After(time.Minute):
		t.Error("the method is still running")
	}
}
