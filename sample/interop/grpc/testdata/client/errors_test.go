package client_test

import (
	"slices"
	"strings"
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/structrpc/structrpc/framework"
	structgrpc "github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/sample/interop/grpc/_generated/pb"
)

func TestCodes(t *testing.T) {
	p := start(t)
	for reason, code := range map[string]codes.Code{
		"invalid_argument":    codes.InvalidArgument,
		"unauthenticated":     codes.Unauthenticated,
		"permission_denied":   codes.PermissionDenied,
		"not_found":           codes.NotFound,
		"conflict":            codes.Aborted,
		"precondition_failed": codes.FailedPrecondition,
		"too_many_requests":   codes.ResourceExhausted,
		"internal":            codes.Internal,
		"unavailable":         codes.Unavailable,
		"deadline_exceeded":   codes.DeadlineExceeded,
	} {
		_, err := p.calls.Fail(t.Context(), &pb.CallsFailRequest{Code: &reason})
		wantCode(t, err, code)
		info := detail[*errdetails.ErrorInfo](err)
		if info.GetReason() != reason || status.Convert(err).Message() != "100% refusé" {
			t.Errorf("%s: got %v with %v", reason, err, info)
		}
	}
}

func TestBadRequestListsEveryField(t *testing.T) {
	p := start(t)
	_, err := p.calls.Place(t.Context(), &pb.CallsPlaceRequest{Lines: []*pb.Line{{UnitCount: 1}, {}}})
	wantCode(t, err, codes.InvalidArgument)
	var got []string
	for _, violation := range detail[*errdetails.BadRequest](err).GetFieldViolations() {
		got = append(got, violation.GetField()+" "+violation.GetDescription())
	}
	if want := []string{"customer is required", "lines[1].unitCount must be at least 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// Details travel in a trailer, and many clients take only 8 KiB of those.
func TestManyBadFieldsFitInATrailer(t *testing.T) {
	conn := dial(t, start(t).conn.Target(), grpc.WithMaxHeaderListSize(8<<10))
	request := &pb.CallsPlaceRequest{Customer: new("Ann"), Lines: slices.Repeat([]*pb.Line{{}}, 1000)}
	_, err := pb.NewCallsClient(conn).Place(t.Context(), request)
	wantCode(t, err, codes.InvalidArgument)
	if !slices.Contains(badFields(err), "lines[0].unitCount") {
		t.Errorf("got the fields %q", badFields(err))
	}
}

func TestAnUnexpectedErrorHidesItsText(t *testing.T) {
	p := start(t)
	_, returned := p.calls.Break(t.Context(), &pb.CallsBreakRequest{})
	_, panicked := p.calls.Panic(t.Context(), &pb.CallsPanicRequest{})
	for _, err := range []error{returned, panicked} {
		wantCode(t, err, codes.Internal)
		if sent := status.Convert(err).Proto().String(); strings.Contains(sent, "swordfish") {
			t.Errorf("the caller got %s", sent)
		}
	}
}

func TestAnErrorOfGrpcGoKeepsItsCode(t *testing.T) {
	p := start(t, framework.MapErrors(structgrpc.MapError))
	for _, code := range []codes.Code{codes.NotFound, codes.AlreadyExists, codes.Aborted, codes.OutOfRange, codes.Unavailable} {
		_, err := p.calls.Forward(t.Context(), &pb.CallsForwardRequest{Code: new(uint32(code))})
		wantCode(t, err, code)
	}
}

func TestAnUnknownMethodIsUnimplemented(t *testing.T) {
	p := start(t)
	for _, method := range []string{"/interop.v1.Calls/Nobody", "/interop.v1.Nobody/Add", "/other.v1.Calls/Add"} {
		err := p.conn.Invoke(t.Context(), method, &pb.CallsAddRequest{}, &pb.CallsAddResponse{})
		wantCode(t, err, codes.Unimplemented)
	}
}
