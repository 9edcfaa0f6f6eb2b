package asmx

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx/internal/result"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

type server struct {
	config
	relay   *relay.Relay
	results result.Encoders
}

// address is what a path names. The method is empty for the service's own page.
type address struct{ service, method string }

// parseAddress takes a path in the form of [pattern.PathOf].
func parseAddress(path string) (address, bool) {
	folder, last := cutLast(strings.TrimSuffix(path, "/"))
	_, file := cutLast(folder)
	if service, ok := serviceIn(file); ok {
		return address{service, pattern.Unescape(last)}, true
	}
	service, ok := serviceIn(last)
	return address{service: service}, ok
}

func isAddress(path string) bool {
	_, ok := parseAddress(path)
	return ok
}

func cutLast(path string) (folder, segment string) {
	i := strings.LastIndexByte(path, '/')
	return path[:max(i, 0)], path[i+1:]
}

func serviceIn(file string) (string, bool) {
	end := len(file) - len(".asmx")
	if end <= 0 || !strings.EqualFold(file[end:], ".asmx") {
		return "", false
	}
	return pattern.Unescape(file[:end]), true
}

func mediaTypeOf(r *http.Request) string {
	name := r.Header.Get("Content-Type")
	if end := strings.IndexAny(name, ";,"); end >= 0 { // some clients repeat the type
		name = name[:end]
	}
	return strings.ToLower(strings.TrimSpace(name))
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	to, _ := parseAddress(pattern.PathOf(r.URL))
	out := replier{w: w, isJSON: mediaTypeOf(r) == "application/json", isHead: r.Method == http.MethodHead}
	target, err := s.relay.FindByVerb(to.service, to.method, r.Method)
	wrongVerb, isWrongVerb := errors.AsType[*relay.WrongVerb](err)
	switch {
	case isSOAP(r, to):
		out.refuseSOAP(mediaTypeOf(r))
	case isWrongVerb:
		w.Header().Set("Allow", allow(wrongVerb.Allowed))
		if r.Method == http.MethodOptions {
			w.WriteHeader(http.StatusNoContent)
			return
		}
		out.fail(handler.ProblemOf(err), nil)
	case err != nil && pageAt(r, to) != "":
		out.refusePage(pageAt(r, to))
	case err != nil:
		out.fail(handler.ProblemOf(err), nil)
	case out.isJSON:
		format := &handler.Format{MediaType: jsonType, Encode: s.results.For(target.Method).JSON}
		out.answer(target, s.relay.Call(r, w.Header(), target, parameters(r, target), format))
	default:
		out.answer(target, s.relay.Forward(r, w.Header(), target, s.xmlFormat(target.Method, s.namespaceOf(to.service, target.Service()))))
	}
}

func allow(verbs []string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(append(verbs, http.MethodOptions)))), ", ")
}

// xmlFormat puts the namespace into the media type, which callers never see, because caches tell formats apart by it.
func (s *server) xmlFormat(m *handler.Method, namespace string) *handler.Format {
	return &handler.Format{
		MediaType: xmlType + "; namespace=" + url.QueryEscape(namespace),
		Encode:    func(w io.Writer, value any) error { return s.results.For(m).XML(w, value, namespace) },
	}
}
