package telemetry_test

import (
	"io"
	"net/http"
	"testing"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

func TestOtelhttpNamesItsSpanAfterTheRoute(t *testing.T) {
	type middleware = func(http.Handler) http.Handler
	copying := func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") }
	for place, build := range map[string]func(tracing middleware) (h http.Handler, prefix string){
		"in Use": func(tracing middleware) (http.Handler, string) {
			return newShop(t, framework.Use(copying, tracing, copying)), ""
		},
		"round the server": func(tracing middleware) (http.Handler, string) {
			return tracing(newShop(t, framework.MethodOverride(), framework.Use(copying))), ""
		},
		"round an outer router": func(tracing middleware) (http.Handler, string) {
			mux := http.NewServeMux()
			mux.Handle("/api/", newShop(t))
			return tracing(mux), "/api"
		},
	} {
		for path, route := range map[string]string{
			"/service/Shop/Echo": "/service/Shop/Echo", "/service/store/ECHO/": "/service/Shop/Echo", "/echo/secret": "/echo/{text}", "/rpc": "/rpc",
		} {
			b := newBackend()
			h, prefix := build(otelhttp.NewMiddleware("api", otelhttp.WithTracerProvider(b.tracers)))
			send(h, "POST "+prefix+path, rpc("Shop.Echo", "{}"))
			want(t, place, only(t, "spans", b.spans.Ended()).Name(), "POST "+prefix+route)
		}
	}
}

func TestEveryKindOfTimeoutIsDeadlineExceeded(t *testing.T) {
	const brief = 20 * time.Millisecond
	stalling := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	})
	for name, limit := range map[string]client.CallOption{
		"AttemptTimeout":        client.AttemptTimeout(brief),
		"http.Client.Timeout":   client.HTTPClient(&http.Client{Timeout: brief}),
		"ResponseHeaderTimeout": client.HTTPClient(&http.Client{Transport: &http.Transport{ResponseHeaderTimeout: brief}}),
	} {
		c, b, _ := dial(t, stalling)
		_, err := client.Call[struct{}](t.Context(), c, "Shop.Echo", nil, limit, client.Attempts(1))
		want(t, name+", the call", client.CodeOf(err), handler.DeadlineExceeded)
		want(t, name+", the span", clientCode(t, b), "deadline_exceeded")
	}
}
