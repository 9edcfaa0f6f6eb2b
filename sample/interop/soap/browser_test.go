package soap_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMicrosoftAjax(t *testing.T) {
	if os.Getenv("STRUCTRPC_TEST_CHROMIUM") == "" {
		testkit.Skip(t, "a Chromium's path in STRUCTRPC_TEST_CHROMIUM")
	}
	needsNode(t)
	aspnet, err := url.Parse(startASPNET(t))
	must(t, err)
	servers := map[string]http.Handler{"ASP.NET": httputil.NewSingleHostReverseProxy(aspnet), "twin": newTwins(t)}

	// The debug library checks the arguments of every call that the service's script makes to it.
	for script, resource := range map[string]string{"js": "MicrosoftAjax.js", "jsdebug": "MicrosoftAjax.debug.js"} {
		library := monoResource(t, resource)
		for name, server := range servers {
			t.Run(script+"/"+name, func(t *testing.T) {
				site := httptest.NewServer(withPage(server, library, script))
				defer site.Close()
				run(t, "node", "testdata/browser/depot.mjs", site.URL+"/pages/index.html")
			})
		}
	}
}

// monoResource returns a file that Mono's System.Web.Extensions.dll holds.
func monoResource(t *testing.T, name string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "Resource.exe")
	run(t, "mcs", "-r:System.Web", "-r:System.Web.Extensions", "-out:"+program, "testdata/csharp/Resource.cs")
	return run(t, "mono", program, name)
}

// withPage adds to a server a page that loads the library and Depot's script.
func withPage(server http.Handler, library, script string) http.Handler {
	page := fmt.Sprintf(`<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<script src="library.js"></script><script src="/Depot.asmx/%s"></script>`, script)
	mux := http.NewServeMux()
	mux.Handle("/", server)
	mux.Handle("/pages/index.html", file("text/html", page))
	mux.Handle("/pages/library.js", file("text/javascript", library))
	return mux
}

func file(contentType, content string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		// A page that does not arrive fails the test in the browser.
		_, _ = io.WriteString(w, content)
	}
}
