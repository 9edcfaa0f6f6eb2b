// Package explorer serves Swagger UI from the binary: a page on which to read an API's OpenAPI document and try its
// methods.
//
//	srv.Handle("/openapi.json", openapi.Handler(srv))
//	srv.Handle("/docs", explorer.Handler("/openapi.json"))
//
// The page is page.html. Its script, start.js, configures Swagger UI, and adds a search by name and a live view of streams.
package explorer

import (
	_ "embed" // the page and its script
	"html"
	"net/http"
	"strings"
	"time"

	"github.com/swaggest/swgui/v5/static"
	"github.com/vearutop/statigz"

	"github.com/structrpc/structrpc/handler"
)

var (
	//go:embed page.html
	page string
	//go:embed start.js
	startScript string
)

// contentPolicy keeps the page from reaching another host, from running a script that came in a document, and from being
// framed by other pages. It allows inline styles, which Swagger UI needs.
const contentPolicy = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; " +
	"img-src 'self' data: blob:; media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Handler returns the explorer for the document at documentURL, which must be on the page's own origin. The page gets
// its scripts and styles from its own URL, as ?file=name, so the handler works at any path of any router.
func Handler(documentURL string) http.Handler {
	filledPage := strings.Replace(page, "{{document}}", html.EscapeString(documentURL), 1)
	swaggerUI := statigz.FileServer(static.FS)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", "GET, HEAD")
			handler.WriteError(w, handler.Errorf(handler.MethodNotAllowed, "the explorer answers only GET and HEAD"))
			return
		}
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-cache")
		switch file := r.URL.Query().Get("file"); file {
		case "":
			serveText(w, r, "text/html", filledPage)
		case "start.js":
			serveText(w, r, "text/javascript", startScript)
		case "swagger-ui-bundle.js", "swagger-ui.css", "favicon-32x32.png":
			r = r.Clone(r.Context())
			r.URL.Path = "/" + file
			if !handler.WantsGzip(r) { // statigz would ignore gzip;q=0
				r.Header.Del("Accept-Encoding")
			}
			swaggerUI.ServeHTTP(w, r)
		default:
			handler.WriteError(w, handler.Errorf(handler.NotFound, "the explorer has no file %.64q", file))
		}
	})
}

func serveText(w http.ResponseWriter, r *http.Request, mediaType, text string) {
	w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(text))
}
