package asmx

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

type server struct {
	config
	srv    *framework.Server
	relay  *relay.Relay
	mapper *mapping.Mapper
	// operations has an *operation for each *handler.Method, and services a *service for each name in lower case.
	operations, services sync.Map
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
	mediaType := mediaTypeOf(r)
	out := replier{w: w, isJSON: mediaType == "application/json", isHead: r.Method == http.MethodHead}
	if s.hasSOAP && to.method == "" {
		s.serveService(out, r, to)
		return
	}
	target, err := s.relay.FindByVerb(to.service, to.method, r.Method)
	switch {
	case isEnvelope(r, to, mediaType):
		out.refuseMisplaced(mediaType, s.hasSOAP)
	case err != nil:
		s.serveWithoutMethod(out, r, to, err)
	default:
		out.answer(target, s.call(w, r, to, target, out.isJSON))
	}
}

// isEnvelope counts any XML body, as ASP.NET does. The binder would take an envelope for a call with no parameters.
func isEnvelope(r *http.Request, to address, mediaType string) bool {
	if to.method == "" && r.Header["Soapaction"] != nil {
		return true
	}
	return r.ContentLength != 0 && (strings.HasSuffix(mediaType, "/xml") || strings.HasSuffix(mediaType, "+xml"))
}

// serveWithoutMethod answers a request for which the relay has found no method.
func (s *server) serveWithoutMethod(out replier, r *http.Request, to address, err error) {
	wrongVerb, isWrongVerb := errors.AsType[*relay.WrongVerb](err)
	if isWrongVerb {
		out.w.Header().Set("Allow", allow(wrongVerb.Allowed))
	}
	switch {
	case isWrongVerb && r.Method == http.MethodOptions:
		out.w.WriteHeader(http.StatusNoContent)
	case isWrongVerb, pageAt(r, to) == "":
		out.fail(handler.ProblemOf(err), nil)
	case s.hasSOAP:
		s.serveService(out, r, to)
	default:
		out.refusePage(pageAt(r, to))
	}
}

// call runs a method for JSON, a form or a query.
func (s *server) call(w http.ResponseWriter, r *http.Request, to address, target relay.Target, isJSON bool) relay.Reply {
	op := s.operationOf(target.Method)
	message := relay.Message{Source: binder.Source{Parse: spellings{s.hasSOAP, !isJSON}.parse}}
	if isJSON {
		message.Body, message.Format = op.parameters(r), op.json
	} else {
		message.Source.Pairs = formMender{op.Input().Fields, s.hasSOAP}.mend
		message.Format = op.formFormat(s.scopeOf(to.service, target.Service()))
	}
	return s.relay.Enter(r, w.Header(), target, message)
}

func allow(verbs []string) string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(append(verbs, http.MethodOptions)))), ", ")
}

// scopeOf takes the name by which the caller knows a service, and the current one.
func (s *server) scopeOf(called, current string) mapping.Scope {
	namespace := s.namespaceOf(called, current)
	if !s.hasSOAP {
		return mapping.Scope{Namespace: namespace}
	}
	return s.serviceOf(called).scope(namespace)
}
