package telemetry_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"go.opentelemetry.io/otel/attribute"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/telemetry"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const (
	traceID     = "0af7651916cd43dd8448eb211c80319c"
	parentID    = "b7ad6b7169203331"
	traceparent = "00-" + traceID + "-" + parentID + "-01"

	serverDuration = "rpc.server.call.duration"
	clientDuration = "rpc.client.call.duration"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func want[T comparable](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if got != wanted {
		t.Errorf("%s: got %v, want %v", what, got, wanted)
	}
}

func only[T any](t *testing.T, what string, list []T) T {
	t.Helper()
	if len(list) != 1 {
		t.Fatalf("got %d %s, want one: %v", len(list), what, list)
	}
	return list[0]
}

type Shop struct{}

type Part struct {
	Qty   int              `json:"qty" alias:"count"`
	Parts map[string]*Part `json:"parts"`
}

type Order struct {
	Customer string `json:"customer" alias:"client"`
	Lines    []Part `json:"lines"`
	Tenant   string `header:"X-Tenant" alias:"unreachable"`
}

type Input struct {
	Text string `json:"text"`
	N    int    `json:"n"`
}

func (Shop) Place(o Order) string               { return o.Customer }
func (Shop) Echo(in Input) string               { return in.Text }
func (Shop) Staff()                             {}
func (Shop) Panic(in Input)                     { panic(in.Text) }
func (Shop) Break(in Input) error               { return fmt.Errorf("cannot do %s", in.Text) }
func (Shop) Fail(in Input) error                { return handler.Errorf(handler.Code(in.Text), "no %s", in.Text) }
func (Shop) Raw(w http.ResponseWriter, i Input) { w.WriteHeader(i.N) }
func (Shop) File() handler.File                 { return handler.File{Content: strings.NewReader("hello")} }

func (Shop) Trace(ctx context.Context) string {
	span := trace.SpanContextFromContext(ctx)
	return span.TraceID().String() + "-" + span.SpanID().String()
}

// Count sends N items. It then fails with the code in Text, or waits for the caller to leave, or ends.
func (Shop) Count(ctx context.Context, in Input) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for i := range in.N {
			if !yield(i, nil) {
				return
			}
		}
		if in.Text == "wait" {
			<-ctx.Done()
		} else if in.Text != "" {
			yield(0, handler.Errorf(handler.Code(in.Text), "no more"))
		}
	}
}

// backend is the real SDK, and a log, in memory.
type backend struct {
	spans   *tracetest.SpanRecorder
	reader  *sdkmetric.ManualReader
	tracers *sdktrace.TracerProvider
	meters  *sdkmetric.MeterProvider
	logger  *slog.Logger

	mu  sync.Mutex
	log bytes.Buffer
}

func newBackend() *backend {
	b := &backend{spans: tracetest.NewSpanRecorder(), reader: sdkmetric.NewManualReader()}
	b.tracers = sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(b.spans))
	b.meters = sdkmetric.NewMeterProvider(sdkmetric.WithReader(b.reader))
	b.logger = slog.New(slog.NewJSONHandler(b, &slog.HandlerOptions{Level: slog.LevelDebug}))
	return b
}

func (b *backend) options() []telemetry.Option {
	return []telemetry.Option{telemetry.TracerProvider(b.tracers), telemetry.MeterProvider(b.meters)}
}

func (b *backend) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.log.Write(p)
}

func (b *backend) logged() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.log.String()
}

type record struct {
	Level, Msg, ID, Method, Protocol, Verb, Code, Caller, Aliases, Remote string

	TraceID  string `json:"trace_id"`
	Status   int
	Duration *int64
}

func (b *backend) records(t *testing.T) (records []record) {
	t.Helper()
	for line := range strings.Lines(b.logged()) {
		var r record
		must(t, json.Unmarshal([]byte(line), &r))
		records = append(records, r)
	}
	return records
}

func (b *backend) metric(t *testing.T, name string) metricdata.Metrics {
	t.Helper()
	var all metricdata.ResourceMetrics
	must(t, b.reader.Collect(t.Context(), &all))
	for _, scope := range all.ScopeMetrics {
		for _, m := range scope.Metrics {
			if m.Name == name {
				return m
			}
		}
	}
	return metricdata.Metrics{}
}

// points returns the series of a histogram.
func (b *backend) points(t *testing.T, name string) []metricdata.HistogramDataPoint[float64] {
	t.Helper()
	histogram, _ := b.metric(t, name).Data.(metricdata.Histogram[float64])
	return histogram.DataPoints
}

// aliasCounts is keyed by method, kind and name.
func (b *backend) aliasCounts(t *testing.T) map[string]int64 {
	t.Helper()
	counts := map[string]int64{}
	sum, _ := b.metric(t, "structrpc.alias.calls").Data.(metricdata.Sum[int64])
	for _, point := range sum.DataPoints {
		l := labels(point.Attributes.ToSlice())
		counts[l["rpc.method"]+" "+l["structrpc.alias.kind"]+" "+l["structrpc.alias.name"]] = point.Value
	}
	return counts
}

func labels(attrs []attribute.KeyValue) map[string]string {
	texts := map[string]string{}
	for _, attr := range attrs {
		texts[string(attr.Key)] = attr.Value.String()
	}
	return texts
}

// newShop serves Shop by every protocol. The header X-User names the caller.
func newShop(t *testing.T, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	byHeader := auth.Identify(func(r *http.Request) (*handler.Principal, error) {
		if name := r.Header.Get("X-User"); name != "" {
			return &handler.Principal{Name: name}, nil
		}
		return nil, nil
	})
	srv := framework.New(append(opts, framework.With(byHeader), framework.Logger(slog.New(slog.DiscardHandler)))...)
	must(t, srv.Register(Shop{}, framework.Alias("Store"),
		framework.Method("Place", framework.Alias("Buy", "Purchase"), framework.Verbs("POST")),
		framework.Method("Echo", framework.Route("/echo/{text}")),
		framework.Method("Staff", framework.With(auth.Require("staff")))))
	must(t, jsonrpc.Mount(srv, "/rpc"))
	must(t, asmx.Mount(srv))
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Shop")))
	return srv
}

// watchedShop has all that the package offers a server.
func watchedShop(t *testing.T, opts ...framework.ServerOption) (*framework.Server, *backend) {
	t.Helper()
	b := newBackend()
	return newShop(t, append([]framework.ServerOption{
		framework.Use(telemetry.LogRequests(b.logger)),
		framework.With(telemetry.Instrument(b.options()...), telemetry.AccessLog(b.logger)),
	}, opts...)...), b
}

// send takes "VERB target", where a target with no leading slash is under /service/, and header names and values.
func send(h http.Handler, request, body string, header ...string) *httptest.ResponseRecorder {
	verb, target, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(target, "/") {
		target = "/service/" + target
	}
	var content io.Reader
	if body != "" {
		content = strings.NewReader(body)
		header = append(header, "Content-Type", "application/json", "Accept", "application/json, text/event-stream")
	}
	r := httptest.NewRequest(verb, target, content)
	for i := 0; i < len(header); i += 2 {
		r.Header.Add(header[i], header[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func rpc(method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":%q,"params":%s}`, method, params)
}

func tool(name, arguments string) string {
	return rpc("tools/call", fmt.Sprintf(`{"name":%q,"arguments":%s}`, name, arguments))
}
