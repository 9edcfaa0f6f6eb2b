package main

import (
	_ "embed" // for the lock file
	"encoding/binary"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"

	"connectrpc.com/connect/v2"
	"google.golang.org/protobuf/proto"

	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/sample/benchmark/benchv1"
)

// grpcID selects these measurements in -rows.
const grpcID = "grpc"

const protoPackage = "bench.v1"

//go:embed grpc.lock
var grpcLock string

// grpcCall is one call of Shop, with the reply that both servers must give.
type grpcCall struct {
	name, procedure string
	params, result  proto.Message
	// spoilt are parameters that each break one rule.
	spoilt []proto.Message
}

func grpcCalls() []grpcCall {
	sum := grpcCall{
		name:      "Two ints",
		procedure: benchv1.ShopAddProcedure,
		params:    &benchv1.ShopAddRequest{A: new(int64(19)), B: new(int64(23))},
		result:    &benchv1.ShopAddResponse{Result: 42},
		spoilt:    []proto.Message{&benchv1.ShopAddRequest{A: new(int64(19))}},
	}
	return []grpcCall{sum, orderByGRPC("3 lines", newOrder(3)), orderByGRPC("1,000 lines", newOrder(1000))}
}

func orderByGRPC(name string, order Order) grpcCall {
	var lines []*benchv1.Line
	for _, line := range order.Lines {
		lines = append(lines, &benchv1.Line{Sku: line.SKU, Qty: int64(line.Qty), Price: line.Price})
	}
	params := &benchv1.ShopPlaceRequest{Customer: &order.Customer, Priority: &order.Priority, Lines: lines}
	result := &benchv1.Order{Customer: order.Customer, Priority: order.Priority, Lines: lines}
	return grpcCall{name, benchv1.ShopPlaceProcedure, params, result, spoiltOrders(params)}
}

func spoiltOrders(valid *benchv1.ShopPlaceRequest) (spoilt []proto.Message) {
	for _, spoil := range []func(*benchv1.ShopPlaceRequest){
		func(order *benchv1.ShopPlaceRequest) { order.Customer = nil },
		func(order *benchv1.ShopPlaceRequest) { order.Priority = new("rush") },
		func(order *benchv1.ShopPlaceRequest) { order.Lines = nil },
		func(order *benchv1.ShopPlaceRequest) { order.Lines[2].Sku = "" },
		func(order *benchv1.ShopPlaceRequest) { order.Lines[2].Qty = 1001 },
		func(order *benchv1.ShopPlaceRequest) { order.Lines[2].Price = -1 },
	} {
		order := proto.CloneOf(valid)
		spoil(order)
		spoilt = append(spoilt, order)
	}
	return spoilt
}

// grpcPrefixSize is that of the flag and the length before each message.
const grpcPrefixSize = 5

func (c grpcCall) requestWith(params proto.Message) request {
	message, _ := proto.Marshal(params)                                      // these messages always encode
	prefix := binary.BigEndian.AppendUint32([]byte{0}, uint32(len(message))) //nolint:gosec // the messages are small
	return request{http.MethodPost, c.procedure, grpcType, string(prefix) + string(message)}
}

// answer returns the reply's status and its message.
func (c grpcCall) answer(h http.Handler, params proto.Message) (status string, message []byte) {
	recorder := httptest.NewRecorder()
	h.ServeHTTP(recorder, c.requestWith(params).build())
	reply := recorder.Result()
	defer reply.Body.Close()
	recorder.Body.Next(grpcPrefixSize)
	return reply.Header.Get("Grpc-Status") + reply.Trailer.Get("Grpc-Status"), recorder.Body.Bytes()
}

// verify makes sure that a server gives the reply, and enforces each rule.
func (c grpcCall) verify(h http.Handler) error {
	status, message := c.answer(h, c.params)
	got := c.result.ProtoReflect().New().Interface()
	err := proto.Unmarshal(message, got)
	if err != nil || status != "0" || !proto.Equal(got, c.result) {
		return fmt.Errorf("%s: got the status %q and %.500q", c.name, status, message)
	}
	for _, params := range c.spoilt {
		status, _ := c.answer(h, params)
		if status != strconv.Itoa(int(connect.CodeInvalidArgument)) {
			return fmt.Errorf("%s: got the status %q for %.200s", c.name, status, fmt.Sprint(params))
		}
	}
	return nil
}

// enter verifies the two servers. Generated code comes first, as the baseline.
func (c grpcCall) enter() ([]entrant, error) {
	srv := onStructrpc()
	err := grpc.Mount(srv, protoPackage, grpc.Numbers(grpcLock))
	if err != nil {
		return nil, err
	}
	r := c.requestWith(c.params)
	entrants := []entrant{{"connect-go", onGeneratedCode(), r}, {"structrpc", srv, r}}
	for _, e := range entrants {
		err := c.verify(e.handler)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.name, err)
		}
	}
	return entrants, nil
}

func measureGRPC(s schedule) error {
	t := newTable("gRPC, connect-go with generated code as 1.00 (time, allocations)", []string{"connect-go", "structrpc"})
	for _, c := range grpcCalls() {
		entrants, err := c.enter()
		if err != nil {
			return err
		}
		t.addRow(c.name, timingCells(s.raceEntrants(entrants)))
	}
	t.print()
	return nil
}
