// These tests call package services with grpc-go. TestGeneratedClient generates package pb, and runs them.
package client_test

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/sample/interop/grpc/_generated/pb"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

// peers is a running server and its clients.
type peers struct {
	server *services.Server
	stop   func()
	conn   *grpc.ClientConn
	kinds  pb.KindsClient
	calls  pb.CallsClient
}

func start(t *testing.T, opts ...framework.ServerOption) peers {
	t.Helper()
	server, listener := serve.Services(t, opts...), serve.Listen(t)
	stop := serve.On(t, server.Server, listener)
	conn := dial(t, listener.Addr().String())
	return peers{server, stop, conn, pb.NewKindsClient(conn), pb.NewCallsClient(conn)}
}

func dial(t *testing.T, address string, opts ...grpc.DialOption) *grpc.ClientConn {
	t.Helper()
	conn, err := grpc.NewClient(address, append(opts, grpc.WithTransportCredentials(insecure.NewCredentials()))...)
	serve.Must(t, err)
	t.Cleanup(func() { serve.Must(t, conn.Close()) })
	return conn
}

// unary is a method of a generated client.
type unary[Request, Reply proto.Message] func(context.Context, Request, ...grpc.CallOption) (Reply, error)

// message fills a generated message from protobuf's JSON, which is shorter than a Go literal. It is sent in binary.
func message[M proto.Message](t *testing.T, text string) M {
	t.Helper()
	var none M
	filled := none.ProtoReflect().New().Interface().(M)
	serve.Must(t, protojson.Unmarshal([]byte(text), filled))
	return filled
}

// wantReply makes a call that must succeed.
func wantReply[Request, Reply proto.Message](t *testing.T, call unary[Request, Reply], request, want string) {
	t.Helper()
	got, err := call(t.Context(), message[Request](t, request))
	if err != nil {
		t.Errorf("%s: %v", request, err)
	} else if !proto.Equal(got, message[Reply](t, want)) {
		t.Errorf("%s:\n got %s\nwant %s", request, protojson.MarshalOptions{}.Format(got), want)
	}
}

// wantEcho makes a call whose reply must be spelt as its request is.
func wantEcho[Request, Reply proto.Message](t *testing.T, call unary[Request, Reply], both string) {
	t.Helper()
	wantReply(t, call, both, both)
}

// wantRefusal makes a call that must be refused for one field.
func wantRefusal[Request, Reply proto.Message](t *testing.T, call unary[Request, Reply], request, field string) {
	t.Helper()
	_, err := call(t.Context(), message[Request](t, request))
	if status.Code(err) != codes.InvalidArgument || !slices.Equal(badFields(err), []string{field}) {
		t.Errorf("%s: got %v for the fields %q, want InvalidArgument for %q", request, err, badFields(err), field)
	}
}

// wantReceived compares the Go value that the last call of Kinds got.
func (p peers) wantReceived(t *testing.T, want any) {
	t.Helper()
	if got := p.server.Kinds.Received(); !reflect.DeepEqual(got, want) {
		t.Errorf("the method got %+v\nwant %+v", got, want)
	}
}

func wantCode(t *testing.T, err error, want codes.Code) {
	t.Helper()
	if status.Code(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

// detail returns an error's detail of one type, or nil.
func detail[D proto.Message](err error) (found D) {
	for _, candidate := range status.Convert(err).Details() {
		if found, ok := candidate.(D); ok {
			return found
		}
	}
	return found
}

func badFields(err error) (fields []string) {
	for _, violation := range detail[*errdetails.BadRequest](err).GetFieldViolations() {
		fields = append(fields, violation.GetField())
	}
	return fields
}

// drain reads a stream to its end. The error is nil if that end is OK.
func drain[Item any](stream grpc.ServerStreamingClient[Item], err error) (items []*Item, _ error) {
	for err == nil {
		var item *Item
		item, err = stream.Recv()
		if err == nil {
			items = append(items, item)
		}
	}
	if errors.Is(err, io.EOF) {
		return items, nil
	}
	return items, err
}
