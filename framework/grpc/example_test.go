package grpc_test

import (
	"embed"
	"fmt"
	"iter"
	"log"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/grpc/grpctest"
	"github.com/structrpc/structrpc/framework/source"
)

// Parcel is something on its way.
type Parcel struct {
	Code  string     `json:"code"`
	Stops []string   `json:"stops"`
	Due   *time.Time `json:"due"`
}

type Depot struct{}

// Find looks a parcel up.
func (Depot) Find(code string) Parcel { return Parcel{Code: code} }

func (Depot) Watch() iter.Seq[Parcel] { return nil }

//go:embed example_test.go
var code embed.FS

//go:embed testdata/depot.lock
var numbers string

func newServer() *framework.Server {
	srv := framework.New(framework.H2C(), source.From(code))
	srv.MustRegister(Depot{}, framework.Method("Find", framework.Params("code"), framework.ReadOnly()))
	if err := grpc.Mount(srv, "depot.v1", grpc.Numbers(numbers)); err != nil {
		log.Fatal(err)
	}
	return srv
}

func TestNumbers(t *testing.T) {
	grpctest.Lock(t, newServer(), "testdata/depot.lock")
}

func ExampleProto() {
	text, err := grpc.Proto(newServer(), "depot.v1", grpc.Numbers(numbers))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// syntax = "proto3";
	//
	// package depot.v1;
	//
	// import "google/protobuf/timestamp.proto";
	// option go_package = "depot/v1;depotv1";
	//
	// service Depot {
	//   // Find looks a parcel up.
	//   rpc Find(DepotFindRequest) returns (Parcel) { option idempotency_level = NO_SIDE_EFFECTS; }
	//   rpc Watch(DepotWatchRequest) returns (stream Parcel);
	// }
	//
	// message DepotFindRequest {
	//   optional string code = 1;
	// }
	//
	// message DepotWatchRequest {
	// }
	//
	// // Parcel is something on its way.
	// message Parcel {
	//   string code = 1;
	//   repeated string stops = 2;
	//   google.protobuf.Timestamp due = 3;
	// }
}
