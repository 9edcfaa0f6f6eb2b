package grpc_test

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connecthttp"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
)

const pkg = "test.v1"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// quiet returns a server that logs nothing.
func quiet() *framework.Server { return framework.New(framework.Logger(slog.New(slog.DiscardHandler))) }

// release is a mounted server, with its lock file and its schema.
type release struct {
	*framework.Server
	lock string
	file protoreflect.FileDescriptor
}

// publish updates a lock, as grpctest does, and mounts srv with it.
func publish(t testing.TB, srv *framework.Server, lock string) release {
	t.Helper()
	numbered, err := schema.New(srv, relay.New(srv, "grpc"), lock)
	must(t, err)
	r := release{Server: srv, lock: numbered.Lock.String()}
	r.file, err = protodesc.NewFile(numbered.Describe(schema.Naming{Package: pkg}).FileDescriptorProto, protoregistry.GlobalFiles)
	must(t, err)
	must(t, grpc.Mount(srv, pkg, grpc.Numbers(r.lock)))
	again, err := schema.New(srv, relay.New(srv, "grpc"), r.lock)
	must(t, err)
	if again.Lock.String() != r.lock {
		t.Errorf("a second update changes the lock from\n%s\nto\n%s", r.lock, again.Lock)
	}
	return r
}

// Twin echoes one parameter.
type Twin[T any] struct{}

func (Twin[T]) Echo(v T) T { return v }

// newEchoServer returns a server with the method Twin.Echo(v T) T, which is not yet mounted.
func newEchoServer[T any](opts ...framework.MethodOption) *framework.Server {
	srv := quiet()
	srv.MustRegister(Twin[T]{}, framework.Name("Twin"), declarations(), framework.Method("Echo", append(opts, framework.Params("v"))...))
	return srv
}

// publishEcho mounts an echo server with a new lock file.
func publishEcho[T any](t testing.TB, opts ...framework.MethodOption) release {
	t.Helper()
	return publish(t, newEchoServer[T](opts...), "")
}

// post calls "Service/Method" by Connect. It takes header names and values.
func post(h http.Handler, method, contentType, body string, header ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodPost, "/"+pkg+"."+method, strings.NewReader(body)), httptest.NewRecorder()
	r.Header.Set("Content-Type", contentType)
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	h.ServeHTTP(w, r)
	return w
}

func postJSON(h http.Handler, method, body string, header ...string) string {
	return post(h, method, "application/json", body, header...).Body.String()
}

// has fails t unless text contains each of the parts.
func has(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s\nis missing from\n%s", part, text)
		}
	}
}

func (r release) method(name string) protoreflect.MethodDescriptor {
	service, method, _ := strings.Cut(name, "/")
	return r.file.Services().ByName(protoreflect.Name(service)).Methods().ByName(protoreflect.Name(method))
}

// request takes a message in protobuf's text format.
func (r release) request(t testing.TB, method, text string) proto.Message {
	t.Helper()
	request := dynamicpb.NewMessage(r.method(method).Input())
	must(t, prototext.Unmarshal([]byte(text), request))
	return request
}

// call is what a client that was generated from r gets from the server h: a response as compact JSON, or an error.
func (r release) call(t testing.TB, h http.Handler, method, text string) string {
	t.Helper()
	data, err := proto.Marshal(r.request(t, method, text))
	must(t, err)
	reply := post(h, method, "application/proto", string(data))
	if reply.Code != http.StatusOK {
		return reply.Body.String()
	}
	response := dynamicpb.NewMessage(r.method(method).Output())
	must(t, proto.Unmarshal(reply.Body.Bytes(), response))
	return compact(t, response)
}

func compact(t testing.TB, m proto.Message) string {
	t.Helper()
	text, err := protojson.Marshal(m)
	must(t, err)
	var out bytes.Buffer
	must(t, json.Compact(&out, text))
	return out.String()
}

// dial serves r over HTTP/2 on loopback, and returns a client that speaks gRPC unless an option says otherwise.
func (r release) dial(t *testing.T, opts ...connecthttp.Option) *connect.Client {
	server := httptest.NewUnstartedServer(r)
	server.EnableHTTP2 = true
	server.StartTLS()
	t.Cleanup(server.Close)
	return connect.NewClient(connecthttp.NewTransport(server.Client(), server.URL, append([]connecthttp.Option{connecthttp.WithGRPC()}, opts...)...))
}

// unary makes a call with a real client, and returns the response as compact JSON.
func (r release) unary(ctx context.Context, t *testing.T, client *connect.Client, method, text string) (string, error) {
	t.Helper()
	response := dynamicpb.NewMessage(r.method(method).Output())
	err := client.CallUnary(ctx, connect.Spec{Procedure: "/" + pkg + "." + method}, r.request(t, method, text), response)
	return compact(t, response), err
}
