package interop_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/propagation"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/handler/telemetry"
)

type Parrot struct{}

func (Parrot) Echo(text *string) *string { return text }

func newParrot(t *testing.T, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := newServer(opts...)
	must(t, srv.Register(Parrot{}, framework.Alias("Bird"),
		framework.Method("Echo", framework.Params("text"), framework.Route("/echo/{text}"))))
	must(t, jsonrpc.Mount(srv, "/rpc"))
	return srv
}

func newTracers() (*sdktrace.TracerProvider, *tracetest.SpanRecorder) {
	spans := tracetest.NewSpanRecorder()
	return sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)), spans
}

func TestOtelhttpNamesItsSpanAfterTheRoute(t *testing.T) {
	type middleware = func(http.Handler) http.Handler
	copying := func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") }
	for place, build := range map[string]func(tracing middleware) (h http.Handler, prefix string){
		"in Use": func(tracing middleware) (http.Handler, string) {
			return newParrot(t, framework.Use(copying, tracing, copying)), ""
		},
		"round the server": func(tracing middleware) (http.Handler, string) {
			return tracing(newParrot(t, framework.MethodOverride(), framework.Use(copying))), ""
		},
		"round an outer router": func(tracing middleware) (http.Handler, string) {
			mux := http.NewServeMux()
			mux.Handle("/api/", newParrot(t))
			return tracing(mux), "/api"
		},
	} {
		for path, route := range map[string]string{
			"/service/Parrot/Echo": "/service/Parrot/Echo",
			"/service/bird/ECHO/":  "/service/Parrot/Echo",
			"/echo/secret":         "/echo/{text}",
			"/rpc":                 "/rpc",
		} {
			tracers, spans := newTracers()
			h, prefix := build(otelhttp.NewMiddleware("api", otelhttp.WithTracerProvider(tracers)))
			r := httptest.NewRequest(http.MethodPost, prefix+path, strings.NewReader(`{"jsonrpc":"2.0","id":1,"method":"Parrot.Echo"}`))
			r.Header.Set("Content-Type", "application/json")
			h.ServeHTTP(httptest.NewRecorder(), r)
			if ended := spans.Ended(); len(ended) != 1 || ended[0].Name() != "POST "+prefix+route {
				t.Errorf("%s, %s: got %v, want one span for %s", place, path, tracetest.SpanStubsFromReadOnlySpans(ended), route)
			}
		}
	}
}

func TestTheSpanNestsUnderOtelhttp(t *testing.T) {
	const parentID = "b7ad6b7169203331"
	tracers, spans := newTracers()
	reader := sdkmetric.NewManualReader()
	meters := sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader))
	srv := newParrot(t,
		framework.With(telemetry.Instrument(telemetry.TracerProvider(tracers), telemetry.MeterProvider(meters))),
		framework.Use(otelhttp.NewMiddleware("http", otelhttp.WithTracerProvider(tracers), otelhttp.WithMeterProvider(meters),
			otelhttp.WithPropagators(propagation.TraceContext{}))))
	r := httptest.NewRequest(http.MethodGet, "/service/Parrot/Echo", nil)
	r.Header.Set("Traceparent", "00-0af7651916cd43dd8448eb211c80319c-"+parentID+"-01")
	srv.ServeHTTP(httptest.NewRecorder(), r)

	ended := spans.Ended()
	if len(ended) != 2 {
		t.Fatalf("got %d spans", len(ended))
	}
	call, request := ended[0], ended[1]
	if call.Parent().SpanID() != request.SpanContext().SpanID() || request.Parent().SpanID().String() != parentID {
		t.Errorf("the call's parent is %v, and the request's %v", call.Parent().SpanID(), request.Parent().SpanID())
	}

	send(srv, "GET /nothing")
	if series := seriesOf(t, reader, "http.server.request.duration"); series != 2 {
		t.Errorf("got %d series of requests, want 2, with the one that found no method", series)
	}
}

func seriesOf(t *testing.T, reader sdkmetric.Reader, histogram string) int {
	t.Helper()
	var all metricdata.ResourceMetrics
	must(t, reader.Collect(t.Context(), &all))
	for _, scope := range all.ScopeMetrics {
		for _, metric := range scope.Metrics {
			if metric.Name == histogram {
				return len(metric.Data.(metricdata.Histogram[float64]).DataPoints)
			}
		}
	}
	return 0
}
