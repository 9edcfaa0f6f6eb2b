package grpc

import (
	"cmp"
	"context"
	"iter"
	"log/slog"
	"slices"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// health implements the standard service grpc.health.v1.Health. It is registered as any other struct is, but on a private
// server. So the program's modules do not guard it, and it is missing from OpenAPI and the other listings.
type health struct{ served *discovery }

// healthLock gives the messages the names and numbers that the standard's health.proto has.
const healthLock = `version 1
method "Health" "Check" HealthCheckRequest HealthCheckResponse
method "Health" "Watch" HealthCheckRequest stream HealthCheckResponse
struct HealthCheckRequest
  1 "service" optional string
struct HealthCheckResponse
  1 "status" single ServingStatus
enum ServingStatus
  1 "SERVING"
  2 "NOT_SERVING"
  3 "SERVICE_UNKNOWN"
`

type servingStatus string

const (
	serving        servingStatus = "SERVING"
	notServing     servingStatus = "NOT_SERVING"
	serviceUnknown servingStatus = "SERVICE_UNKNOWN"
)

func (servingStatus) Values() []servingStatus {
	return []servingStatus{serving, notServing, serviceUnknown}
}

type (
	healthRequest struct {
		Service string `json:"service"`
	}
	healthResponse struct {
		Status servingStatus `json:"status"`
	}
)

// describeHealth returns the schema of the health service, which reports on the services that served knows.
func describeHealth(logger *slog.Logger, served *discovery) (*description, error) {
	srv := framework.New(framework.Logger(logger))
	if err := srv.Register(health{served}, framework.Name("Health"), framework.ReadOnly()); err != nil {
		return nil, err
	}
	standardName := func(member string) string { return cmp.Or(member, "UNKNOWN") }
	return newDescription(srv, schema.Naming{Package: "grpc.health.v1", EnumValue: standardName}, healthLock)
}

// status reports on a service. The empty name means the server as a whole.
func (h health) status(service string) healthResponse {
	if service == "" || slices.Contains(h.served.Names(), service) {
		return healthResponse{serving}
	}
	return healthResponse{serviceUnknown}
}

// Check reports that the server answers. It does not ask the program's databases.
func (h health) Check(request healthRequest) (healthResponse, error) {
	response := h.status(request.Service)
	if response.Status == serviceUnknown {
		return response, handler.Errorf(handler.NotFound, "there is no service %.200q", request.Service)
	}
	return response, nil
}

// Watch sends the status, and ends as Unavailable when the server shuts down.
func (h health) Watch(ctx context.Context, request healthRequest) iter.Seq[healthResponse] {
	return func(yield func(healthResponse) bool) {
		if yield(h.status(request.Service)) {
			<-ctx.Done()
		}
	}
}
