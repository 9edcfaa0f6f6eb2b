package telemetry_test

import (
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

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
