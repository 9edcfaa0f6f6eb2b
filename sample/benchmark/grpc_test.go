package main

import (
	"os"
	"testing"

	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/grpc/grpctest"
)

func TestTheGRPCLock(t *testing.T) {
	grpctest.Lock(t, onStructrpc(), "grpc.lock")
}

func TestTheGeneratedCodeIsOfOurProto(t *testing.T) {
	const file = "benchv1/shop.proto"
	want, err := grpc.Proto(onStructrpc(), protoPackage, grpc.Numbers(grpcLock))
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(file)
	if err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v). Put this in it, and generate the code as benchv1/doc.go says:\n%s", file, err, want)
	}
}

func TestBothServersAnswerByGRPC(t *testing.T) {
	for _, c := range grpcCalls() {
		_, err := c.enter()
		if err != nil {
			t.Error(err)
		}
	}
}

// BenchmarkGRPC is for profiles: go test -run '^$' -bench GRPC/structrpc/Two -cpuprofile cpu.out.
func BenchmarkGRPC(b *testing.B) {
	for _, c := range grpcCalls() {
		entrants, err := c.enter()
		if err != nil {
			b.Fatal(err)
		}
		for _, e := range entrants {
			b.Run(e.name+"/"+c.name, func(b *testing.B) {
				serve := repeater(e.handler, e.request)
				b.ReportAllocs()
				for b.Loop() {
					serve()
				}
			})
		}
	}
}
