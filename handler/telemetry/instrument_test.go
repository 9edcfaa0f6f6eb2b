package telemetry_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/baggage"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/telemetry"
)

func TestSpanMetricAndLogAgreeOnEachOutcome(t *testing.T) {
	for name, row := range map[string]struct {
		request string
		header  []string
		status  int
		code    string
		isError bool
	}{
		"result":             {"Echo?text=a", nil, 200, "ok", false},
		"no result":          {"Raw?n=204", nil, 204, "ok", false},
		"bind error":         {"Echo?n=x", nil, 400, "invalid_argument", false},
		"anonymous":          {"Staff", nil, 401, "unauthenticated", false},
		"wrong role":         {"Staff", []string{"X-User", "ann"}, 403, "permission_denied", false},
		"caller's fault":     {"Fail?text=not_found", nil, 404, "not_found", false},
		"caller left":        {"Fail?text=canceled", nil, 499, "canceled", false},
		"unavailable":        {"Fail?text=unavailable", nil, 503, "unavailable", true},
		"too slow":           {"Fail?text=deadline_exceeded", nil, 504, "deadline_exceeded", true},
		"invented code":      {"Fail?text=out_of_tea", nil, 500, "_OTHER", true},
		"error called ok":    {"Fail?text=ok", nil, 500, "_OTHER", true},
		"plain error":        {"Break", nil, 500, "internal", true},
		"panic":              {"Panic", nil, 500, "internal", true},
		"own error reply":    {"Raw?n=503", nil, 503, "unavailable", true},
		"stream":             {"Count?n=2", nil, 200, "ok", false},
		"stream that breaks": {"Count?n=2&text=internal", nil, 200, "internal", true},
		"part of a file":     {"File", []string{"Range", "bytes=1-2"}, 206, "ok", false},
		"beyond a file":      {"File", []string{"Range", "bytes=9-"}, 416, "range_not_satisfiable", false},
	} {
		t.Run(name, func(t *testing.T) {
			srv, b := watchedShop(t)
			reply := send(srv, "GET Shop/"+row.request, "", row.header...)
			method, _, _ := strings.Cut(row.request, "?")
			wanted := map[string]string{
				"rpc.system.name": "structrpc", "rpc.method": "Shop/" + method, "rpc.status_code": row.code, "structrpc.protocol": "http",
			}
			status := codes.Unset
			if row.isError {
				wanted["error.type"], status = row.code, codes.Error
			}
			point := only(t, "series", b.points(t, serverDuration))
			want(t, "labels", fmt.Sprint(labels(point.Attributes.ToSlice())), fmt.Sprint(wanted))
			want(t, "count", point.Count, 1)

			span, id := only(t, "spans", b.spans.Ended()), reply.Header().Get("X-Request-Id")
			wanted["structrpc.call.id"] = id
			want(t, "attributes", fmt.Sprint(labels(span.Attributes())), fmt.Sprint(wanted))
			want(t, "span's name", span.Name(), "Shop/"+method)
			want(t, "span's kind", span.SpanKind(), trace.SpanKindServer)
			want(t, "span's status", span.Status().Code, status)

			logged := only(t, "records", b.records(t))
			want(t, "has a duration", logged.Duration != nil, true)
			want(t, "status", reply.Code, row.status)
			logged.Duration, logged.Caller = nil, ""
			want(t, "record", logged, record{
				Level: "INFO", Msg: "call", ID: id, Method: "Shop." + method, Protocol: "http", Status: row.status, Code: row.code,
				Remote: "192.0.2.1:1234", TraceID: span.SpanContext().TraceID().String(),
			})
		})
	}
}

func TestTheHistogramHasTheConventionsUnitAndBuckets(t *testing.T) {
	srv, b := watchedShop(t)
	send(srv, "GET Shop/Echo", "")
	want(t, "unit", b.metric(t, serverDuration).Unit, "s")
	want(t, "bounds", fmt.Sprint(only(t, "series", b.points(t, serverDuration)).Bounds),
		"[0.0001 0.00025 0.0005 0.001 0.0025 0.005 0.01 0.025 0.05 0.1 0.25 0.5 1 2.5 5 10 30 60]")
}

func TestABusyServerAndACallerWhoLeavesAreSeen(t *testing.T) {
	srv, b := watchedShop(t, framework.MaxInFlight(1))
	server := httptest.NewServer(srv)
	stream, err := server.Client().Get(server.URL + "/service/Shop/Count?n=1&text=wait")
	must(t, err)
	want(t, "status", send(srv, "GET Shop/Echo", "").Code, http.StatusServiceUnavailable)
	want(t, "spans ended while the stream is open", len(b.spans.Ended()), 1)
	must(t, stream.Body.Close())
	server.Close()

	var seen []string
	for i, r := range b.records(t) {
		seen = append(seen, r.Method, r.Code, labels(b.spans.Ended()[i].Attributes())["rpc.status_code"])
	}
	want(t, "outcomes", strings.Join(seen, " "), "Shop.Echo unavailable unavailable Shop.Count canceled canceled")
}

func TestTraceContextComesInByEveryProtocol(t *testing.T) {
	for protocol, request := range map[string][2]string{
		"http":    {"GET Shop/Trace", ""},
		"jsonrpc": {"POST /rpc", rpc("Shop.Trace", "{}")},
		"asmx":    {"POST /Shop.asmx/Trace", "{}"},
		"mcp":     {"POST /mcp", tool("Shop_Trace", "{}")},
	} {
		srv, b := watchedShop(t)
		reply := send(srv, request[0], request[1], "Traceparent", traceparent)
		span := only(t, protocol+" spans", b.spans.Ended())
		want(t, "parent", span.Parent().SpanID().String(), parentID)
		want(t, "protocol", labels(span.Attributes())["structrpc.protocol"], protocol)
		want(t, "logged protocol", only(t, "records", b.records(t)).Protocol, protocol)
		if inMethod := traceID + "-" + span.SpanContext().SpanID().String(); !strings.Contains(reply.Body.String(), inMethod) {
			t.Errorf("%s: the method saw %s, want %s", protocol, reply.Body, inMethod)
		}
	}
}

func TestABadTraceparentStartsANewTrace(t *testing.T) {
	srv, b := watchedShop(t)
	want(t, "status", send(srv, "GET Shop/Echo", "", "Traceparent", "00-nonsense").Code, http.StatusOK)
	span := only(t, "spans", b.spans.Ended())
	want(t, "is a valid root", span.SpanContext().IsValid() && !span.Parent().IsValid(), true)
}

func TestAGivenPropagatorTakesTheDefaultsPlace(t *testing.T) {
	b := newBackend()
	var tenant string
	srv := newShop(t, framework.With(
		telemetry.Instrument(append(b.options(), telemetry.Propagator(propagation.Baggage{}), telemetry.Propagator(nil))...),
		handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
			tenant = baggage.FromContext(c.Context()).Member("tenant").Value()
			return next(c)
		})))
	send(srv, "GET Shop/Echo", "", "Traceparent", traceparent, "Baggage", "tenant=acme")
	want(t, "baggage", tenant, "acme")
	want(t, "has a parent", only(t, "spans", b.spans.Ended()).Parent().IsValid(), false)
}

// The globals can be set only once, so this test runs in a process of its own.
func TestGlobalsThatAreSetLaterAreUsed(t *testing.T) {
	const inChild = "STRUCTRPC_TEST_CHILD"
	if os.Getenv(inChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return
	}
	srv, b := newShop(t, framework.With(telemetry.Instrument())), newBackend()
	otel.SetTracerProvider(b.tracers)
	otel.SetMeterProvider(b.meters)
	otel.SetTextMapPropagator(propagation.Baggage{})
	send(srv, "GET Shop/Echo", "", "Traceparent", traceparent)
	want(t, "has a parent", only(t, "spans", b.spans.Ended()).Parent().IsValid(), false)
	only(t, "series", b.points(t, serverDuration))
	count, ok := b.aliasCounts(t)["Shop/Place method Buy"]
	want(t, "an unused alias is zero", ok && count == 0, true)
}

func TestARefusedInstrumentFailsRegistration(t *testing.T) {
	unfit := sdkmetric.NewView(sdkmetric.Instrument{Name: serverDuration}, sdkmetric.Stream{Aggregation: sdkmetric.AggregationLastValue{}})
	meters := sdkmetric.NewMeterProvider(sdkmetric.WithReader(sdkmetric.NewManualReader()), sdkmetric.WithView(unfit))
	err := framework.New(framework.With(telemetry.Instrument(telemetry.MeterProvider(meters)))).Register(Shop{})
	if err == nil || !strings.Contains(err.Error(), "check its views") {
		t.Errorf("got %v", err)
	}
}

func TestOddRequestsAddNoLabelsAndLeaveNoValues(t *testing.T) {
	srv, b := watchedShop(t)
	flood := func(from, to int) {
		for i := from; i < to; i++ {
			odd := fmt.Sprintf("secret%d", i)
			echo := []string{"shop/echo", "SHOP/ECHO", "sToRe/Echo/"}[i%3]
			for _, request := range [][2]string{
				{"GET " + echo + "?text=" + odd + "&" + odd + "=1"}, {"GET " + echo + "?n=" + odd}, {"GET /echo/" + odd},
				{"GET Shop/Fail?text=" + odd}, {"GET Shop/Break?text=" + odd}, {"GET Shop/Panic?text=" + odd},
				{"GET Shop/Count?text=" + odd}, {fmt.Sprintf("GET Shop/Raw?n=%d", 600+i)},
				{"GET Shop/" + odd}, {"GET " + odd + "/Echo"}, {"GET /" + odd}, {odd + " /echo/" + odd},
				{"POST Store/buy", `{"CLIENT":"` + odd + `","lines":[{"parts":{"` + odd + `":{"Count":1}}}]}`},
				{"POST /rpc", rpc(odd+"."+odd, "{}")}, {"POST /rpc", rpc("shop.fail", `{"text":"`+odd+`"}`)},
				{"POST /mcp", tool(odd, "{}")}, {"POST /" + odd + "/shop.asmx/ECHO", `{"text":"` + odd + `"}`},
			} {
				send(srv, request[0], request[1], "User-Agent", odd, "Authorization", odd, "X-Tenant", odd)
			}
		}
	}
	flood(0, 3)
	series, aliases := len(b.points(t, serverDuration)), slices.Sorted(maps.Keys(b.aliasCounts(t)))
	flood(3, 150)
	want(t, "series at first", series, 10)
	want(t, "series in the end", len(b.points(t, serverDuration)), series)
	want(t, "aliases", fmt.Sprint(slices.Sorted(maps.Keys(b.aliasCounts(t)))), fmt.Sprint(aliases))

	spans, err := json.Marshal(tracetest.SpanStubsFromReadOnlySpans(b.spans.Ended()))
	must(t, err)
	metrics, err := json.Marshal(b.points(t, serverDuration))
	must(t, err)
	for what, text := range map[string]string{"spans": string(spans), "metrics": string(metrics), "log": b.logged()} {
		want(t, what+" name the method", strings.Contains(text, "Panic"), true)
		if before, _, found := strings.Cut(text, "secret"); found {
			t.Errorf("a value is in the %s, after %s", what, before[max(0, len(before)-80):])
		}
	}
}

func TestOnlyTheAPIIsImported(t *testing.T) {
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	must(t, err)
	want(t, "an import", regexp.MustCompile(`.*(otel/sdk|prometheus|structrpc/framework).*`).FindString(string(imports)), "")
}
