package framework_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

func TestAPrefetchReachesOnlyReadOnlyMethods(t *testing.T) {
	srv := routedServer()
	for name, value := range (headers{"Sec-Purpose": "prefetch;prerender", "Purpose": "Prefetch", "X-Moz": "prefetch", "X-Purpose": "preview"}) {
		exchange{send: "GET /service/Calc/Verb", header: headers{name: value}, status: 403, says: "not ReadOnly"}.run(t, srv)
		exchange{send: "HEAD /verb", header: headers{name: value}, status: 403}.run(t, srv.Handler("Calc", "Verb"))
		exchange{send: "GET /sum/1/2", header: headers{name: value}, says: "3"}.run(t, srv)
	}
	exchange{send: "GET /service/Calc/Verb", header: headers{"Purpose": "billing"}}.run(t, srv)
}

func TestATrustedOriginCanReadTheHeadersOfARange(t *testing.T) {
	const app = "https://app.example.org"
	r, w := httptest.NewRequest(http.MethodGet, "/files/a", nil), httptest.NewRecorder()
	r.Header.Set("Origin", app)
	routedServer(framework.TrustOrigins(app)).ServeHTTP(w, r)
	if got := w.Header().Get("Access-Control-Expose-Headers"); !strings.Contains(got, "Content-Range") || !strings.Contains(got, "Accept-Ranges") {
		t.Errorf("exposed: %s", got)
	}
}
