package client_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding/gzip"
	health "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"

	"github.com/structrpc/structrpc/sample/interop/grpc/_generated/pb"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

func with(t *testing.T, key, value string) context.Context {
	return metadata.AppendToOutgoingContext(t.Context(), key, value)
}

// wantEnded waits until a method's context has ended, for one of the reasons.
func (p peers) wantEnded(t *testing.T, reasons ...error) {
	t.Helper()
	select {
	case got := <-p.server.Calls.Ended:
		if !slices.ContainsFunc(reasons, func(reason error) bool { return errors.Is(got, reason) }) {
			t.Errorf("the method's context ended with %v, want %v", got, reasons)
		}
	case <-time.After(20 * time.Second):
		t.Error("the method's context has not ended")
	}
}

func TestStreams(t *testing.T) {
	p := start(t)
	tests := []struct {
		name     string
		to       int64
		thenFail bool
		items    int
		code     codes.Code
	}{
		{"empty", 0, false, 0, codes.OK},
		{"long", 5000, false, 5000, codes.OK},
		{"error at the end", 2, true, 2, codes.NotFound},
		{"error in place of the first item", 0, true, 0, codes.NotFound},
		{"refused", -1, false, 0, codes.InvalidArgument},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			ticks, err := drain(p.calls.Count(t.Context(), &pb.CallsCountRequest{To: &test.to, ThenFail: &test.thenFail}))
			wantCode(t, err, test.code)
			if len(ticks) != test.items {
				t.Fatalf("got %d items, want %d", len(ticks), test.items)
			}
			for i, tick := range ticks {
				if tick.GetNumber() != int64(i+1) {
					t.Fatalf("item %d is %v", i, tick)
				}
			}
		})
	}
}

// follow opens a stream that stays open, and reads its headers and its first item.
func (p peers) follow(ctx context.Context, t *testing.T) grpc.ServerStreamingClient[pb.CallsFollowResponse] {
	t.Helper()
	stream, err := p.calls.Follow(ctx, &pb.CallsFollowRequest{})
	serve.Must(t, err)
	header, err := stream.Header()
	serve.Must(t, err)
	item, err := stream.Recv()
	serve.Must(t, err)
	if item.GetResult() != "first" || !slices.Equal(header.Get("x-feed"), []string{"news"}) {
		t.Errorf("got %v after the headers %v", item, header)
	}
	return stream
}

func TestLeavingAStreamEndsItsContext(t *testing.T) {
	p := start(t)
	ctx, leave := context.WithCancel(t.Context())
	p.follow(ctx, t)
	leave()
	p.wantEnded(t, context.Canceled)
}

// An OK would tell the client that it has all the items.
func TestAShutdownEndsAStreamAsUnavailable(t *testing.T) {
	p := start(t)
	stream := p.follow(t.Context(), t)
	p.stop()
	_, err := stream.Recv()
	wantCode(t, err, codes.Unavailable)
}

func TestCancellingACallEndsItsContext(t *testing.T) {
	p := start(t)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		<-p.server.Calls.Started
		cancel()
	}()
	_, err := p.calls.Wait(ctx, &pb.CallsWaitRequest{})
	wantCode(t, err, codes.Canceled)
	p.wantEnded(t, context.Canceled)
}

func TestTheDeadlineIsTheContexts(t *testing.T) {
	p := start(t)
	hour, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	reply, err := p.calls.TimeLeft(hour, &pb.CallsTimeLeftRequest{})
	serve.Must(t, err)
	if left := reply.GetResult().AsDuration(); (time.Hour - left).Abs() > time.Minute {
		t.Errorf("the method has %s, want an hour", left)
	}

	moment, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err = p.calls.Wait(moment, &pb.CallsWaitRequest{})
	wantCode(t, err, codes.DeadlineExceeded)
	// The client resets the stream at its deadline, which may be just before the server's.
	p.wantEnded(t, context.DeadlineExceeded, context.Canceled)
}

func TestTheServersTimeoutApplies(t *testing.T) {
	p := start(t)
	_, err := p.calls.Hurry(t.Context(), &pb.CallsHurryRequest{})
	wantCode(t, err, codes.DeadlineExceeded)
	p.wantEnded(t, context.DeadlineExceeded)
}

func TestMetadataGoesBothWays(t *testing.T) {
	p := start(t)
	servedBy := []string{"one", "two"}
	var header, trailer metadata.MD
	reply, err := p.calls.Greet(with(t, "x-tenant", "acme"), &pb.CallsGreetRequest{Name: new("Ann")}, grpc.Header(&header))
	if reply.GetResult() != "Ann of acme" || !slices.Equal(header.Get("x-served-by"), servedBy) {
		t.Errorf("got %v, %v and the headers %v", reply, err, header)
	}

	_, err = p.calls.Greet(with(t, "x-tenant", "acme"), &pb.CallsGreetRequest{}, grpc.Header(&header), grpc.Trailer(&trailer))
	wantCode(t, err, codes.NotFound)
	if got := metadata.Join(header, trailer); !slices.Equal(got.Get("x-served-by"), servedBy) {
		t.Errorf("an error came with %v", got)
	}

	wantRefusal(t, p.calls.Greet, `{"name": "Ann"}`, "X-Tenant")
}

func TestRoles(t *testing.T) {
	p := start(t)
	for token, code := range map[string]codes.Code{"nobody": codes.Unauthenticated, "bob": codes.PermissionDenied, "ann": codes.OK} {
		ctx := with(t, "authorization", "Bearer "+token)
		reply, err := p.calls.Staff(ctx, &pb.CallsStaffRequest{})
		wantCode(t, err, code)
		news, err := drain(p.calls.StaffNews(ctx, &pb.CallsStaffNewsRequest{}))
		wantCode(t, err, code)
		if isLetIn := code == codes.OK; isLetIn != (reply.GetResult() == "Ann") || isLetIn != (len(news) == 1) {
			t.Errorf("%s got %v and %v", token, reply, news)
		}
	}
}

func TestAnIdempotencyKeyChargesOnce(t *testing.T) {
	p := start(t)
	charge := func(key string, cents int64) (total int64, isReplayed bool, err error) {
		var header metadata.MD
		reply, err := p.calls.Charge(with(t, "idempotency-key", key), &pb.CallsChargeRequest{Cents: &cents}, grpc.Header(&header))
		return reply.GetResult(), len(header.Get("idempotent-replayed")) > 0, err
	}
	for i, step := range []struct {
		key          string
		cents, total int64
		isReplayed   bool
		code         codes.Code
	}{
		{"a", 5, 5, false, codes.OK},
		{"a", 5, 5, true, codes.OK},
		{"a", 6, 0, false, codes.FailedPrecondition},
		{"b", 5, 10, false, codes.OK},
	} {
		total, isReplayed, err := charge(step.key, step.cents)
		wantCode(t, err, step.code)
		if total != step.total || isReplayed != step.isReplayed {
			t.Errorf("step %d: got the total %d, replayed %t", i, total, isReplayed)
		}
	}
}

func TestGzip(t *testing.T) {
	p := start(t)
	word := strings.Repeat("a", services.BodyLimit/2)
	reply, err := p.kinds.Split(t.Context(), &pb.KindsSplitRequest{Text: &word}, grpc.UseCompressor(gzip.Name))
	serve.Must(t, err)
	if !slices.Equal(reply.GetResult(), []string{word}) {
		t.Errorf("got %.100v", reply)
	}
}

func TestTheSizeLimitHoldsAfterDecompression(t *testing.T) {
	p := start(t)
	// Compressed, this takes about half of the limit.
	bomb := &pb.KindsScalarsRequest{Blob: make([]byte, 500*services.BodyLimit)}
	_, err := p.kinds.Scalars(t.Context(), bomb, grpc.UseCompressor(gzip.Name))
	wantCode(t, err, codes.ResourceExhausted)

	_, err = p.kinds.Scalars(t.Context(), &pb.KindsScalarsRequest{Blob: make([]byte, services.BodyLimit)})
	wantCode(t, err, codes.ResourceExhausted)
	p.wantReceived(t, nil)
	wantReply(t, p.calls.Add, `{"a": 1, "b": 2}`, `{"result": 3}`)
}

func TestCallsOnOneConnectionKeepApart(t *testing.T) {
	p := start(t)
	var callers sync.WaitGroup
	for i := range 16 {
		callers.Go(func() {
			word := strings.Repeat(string(rune('a'+i)), 100*(i+1))
			for range 50 {
				reply, err := p.kinds.Split(t.Context(), &pb.KindsSplitRequest{Text: &word})
				if !slices.Equal(reply.GetResult(), []string{word}) {
					t.Errorf("sent %.10s, got %.30v and %v", word, reply, err)
				}
			}
		})
	}
	callers.Wait()
}

func TestHealthCheck(t *testing.T) {
	client := health.NewHealthClient(start(t).conn)
	for _, service := range []string{"", "interop.v1.Calls"} {
		reply, err := client.Check(t.Context(), &health.HealthCheckRequest{Service: service})
		if reply.GetStatus() != health.HealthCheckResponse_SERVING {
			t.Errorf("%q: got %v and %v", service, reply, err)
		}
	}
	_, err := client.Check(t.Context(), &health.HealthCheckRequest{Service: "interop.v1.Nobody"})
	wantCode(t, err, codes.NotFound)
}

func TestHealthWatch(t *testing.T) {
	for service, want := range map[string]health.HealthCheckResponse_ServingStatus{
		"":                  health.HealthCheckResponse_SERVING,
		"interop.v1.Nobody": health.HealthCheckResponse_SERVICE_UNKNOWN,
	} {
		p := start(t)
		stream, err := health.NewHealthClient(p.conn).Watch(t.Context(), &health.HealthCheckRequest{Service: service})
		serve.Must(t, err)
		first, err := stream.Recv()
		if first.GetStatus() != want {
			t.Errorf("%q: got %v and %v, want %s", service, first, err, want)
		}
		p.stop()
		_, err = drain(stream, nil)
		wantCode(t, err, codes.Unavailable)
	}
}
