package telemetry

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"go.opentelemetry.io/otel/attribute"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"
)

const (
	// maxTargets bounds the number of series. A gateway, for example, may take hosts or methods from its own callers.
	maxTargets   = 256
	maxNameBytes = 128
)

// target is what a client's request is sent to.
type target struct {
	method, host string
	port         int
}

func (t target) spanName() string {
	if t.method == other {
		return systemName
	}
	return t.method
}

func (t target) labels() []attribute.KeyValue {
	labels := []attribute.KeyValue{
		semconv.RPCSystemNameKey.String(systemName), semconv.RPCMethod(t.method), semconv.ServerAddress(t.host),
	}
	if t.port != 0 {
		labels = append(labels, semconv.ServerPort(t.port))
	}
	return labels
}

// targets holds the first maxTargets targets. All later ones share the label other.
type targets struct {
	mu    sync.Mutex
	known map[target]bool
}

func (ts *targets) of(r *http.Request) target {
	// After a redirect, use the first request. The new path is the server's choice, and may hold anything.
	for r.Response != nil && r.Response.Request != nil {
		r = r.Response.Request
	}
	t := target{method: methodIn(r.URL), host: r.URL.Hostname(), port: portOf(r.URL)}
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if !ts.known[t] && len(ts.known) >= maxTargets {
		return target{method: other, host: other}
	}
	if ts.known == nil {
		ts.known = map[target]bool{}
	}
	ts.known[t] = true
	return t
}

// methodIn returns "Service/Method" from the last two segments of the path, or other if they are not valid names.
func methodIn(u *url.URL) string {
	segments := strings.Split(u.EscapedPath(), "/")
	if len(segments) < 2 {
		return other
	}
	service, method := unescapeName(segments[len(segments)-2]), unescapeName(segments[len(segments)-1])
	if service == "" || method == "" {
		return other
	}
	return service + "/" + method
}

// unescapeName returns "" unless the segment could be the name of a service or a method.
func unescapeName(segment string) string {
	name, err := url.PathUnescape(segment)
	if err != nil || len(name) > maxNameBytes || strings.ContainsFunc(name, isInvalidInName) {
		return ""
	}
	return name
}

func isInvalidInName(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
}

func portOf(u *url.URL) int {
	const httpPort, httpsPort = 80, 443
	if port, err := strconv.Atoi(u.Port()); err == nil {
		return port
	}
	if u.Scheme == "https" {
		return httpsPort
	}
	return httpPort
}
