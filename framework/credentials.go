package framework

import (
	"bufio"
	"context"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// strippedKey marks the context of a request whose credentials this server has removed.
type strippedKey struct{ server *Server }

// strippingCredentials handles a cross-site request under [AnyOrigin]. It removes the browser's credentials from the
// request, so that the page cannot act as the user, and cookies from the reply, so that it cannot sign the user in or out.
func (s *Server) strippingCredentials(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		marked := context.WithValue(r.Context(), strippedKey{s}, true)
		stripped := withoutBrowserCredentials(r.WithContext(marked))
		defer dropCookies(w.Header()) // for trailers, and for a reply that net/http sends once the handler has returned
		next.ServeHTTP(&cookielessWriter{ResponseWriter: w}, stripped)
		r.Pattern = stripped.Pattern // a tracer outside the server looks for the route here
	})
}

// withoutBrowserCredentials returns r, or a copy of it, without what a browser adds to a request by itself.
func withoutBrowserCredentials(r *http.Request) *http.Request {
	if !hasBrowserCredentials(r) {
		return r
	}
	// Middleware outside the server may already have named the caller by these credentials.
	r = r.WithContext(handler.WithPrincipal(r.Context(), nil))
	r.Header = maps.Clone(r.Header)
	maps.DeleteFunc(r.Header, isBrowserCredential)
	if r.TLS != nil {
		r.TLS = new(*r.TLS) // other requests on the connection share the original
		r.TLS.PeerCertificates = nil
		r.TLS.VerifiedChains = nil
	}
	return r
}

func hasBrowserCredentials(r *http.Request) bool {
	for name, values := range r.Header {
		if isBrowserCredential(name, values) {
			return true
		}
	}
	return r.TLS != nil && len(r.TLS.PeerCertificates) > 0
}

// isBrowserCredential takes a header's name in canonical form.
func isBrowserCredential(name string, values []string) bool {
	switch name {
	case "Cookie":
		return true
	case "Client-Cert", "Client-Cert-Chain", "X-Forwarded-Client-Cert": // the certificate, as proxies pass it on
		return true
	case "Authorization", "Proxy-Authorization":
		return slices.ContainsFunc(values, hasBrowserScheme)
	}
	return false
}

// hasBrowserScheme reports whether a browser can make such an Authorization header by itself. Any other scheme has to
// come from the page's script, which therefore knows the secret.
func hasBrowserScheme(authorization string) bool {
	words := strings.Fields(strings.ToLower(authorization))
	return slices.Contains([]string{"basic", "digest", "ntlm", "negotiate"}, firstValue(words))
}

// dropCookies removes the reply headers that change a browser's cookies, in any spelling and as trailers too.
func dropCookies(header http.Header) {
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		name = strings.TrimPrefix(name, http.TrailerPrefix)
		return strings.EqualFold(name, "Set-Cookie") || strings.EqualFold(name, "Clear-Site-Data")
	})
}

// cookielessWriter drops cookies at the last moment before a header is sent. It has Flush and Hijack even if the
// writer inside lacks them, because http.ResponseController would otherwise unwrap it and send the header unseen.
type cookielessWriter struct {
	http.ResponseWriter
	// started says that the final header has gone. The map is then left alone, since a stream's heartbeat writes from
	// another goroutine than the one that may be setting trailers.
	started bool
}

func (w *cookielessWriter) start() {
	if !w.started {
		dropCookies(w.Header())
		w.started = true
	}
}

func (w *cookielessWriter) WriteHeader(status int) {
	if status >= http.StatusOK {
		w.start()
	} else {
		dropCookies(w.Header()) // another header may follow an informational one
	}
	w.ResponseWriter.WriteHeader(status)
}

func (w *cookielessWriter) Write(data []byte) (int, error) {
	w.start()
	return w.ResponseWriter.Write(data)
}

func (w *cookielessWriter) Flush() { _ = w.FlushError() } // http.Flusher has no way to report it

// FlushError does not count as the start, because a flush that is not supported sends nothing.
func (w *cookielessWriter) FlushError() error {
	if !w.started {
		dropCookies(w.Header())
	}
	return http.NewResponseController(w.ResponseWriter).Flush()
}

// Hijack cleans the header for code that goes on to write it to the connection.
func (w *cookielessWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	dropCookies(w.Header())
	return http.NewResponseController(w.ResponseWriter).Hijack()
}

func (w *cookielessWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
