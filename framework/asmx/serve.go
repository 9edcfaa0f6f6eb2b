package asmx

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/pattern"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// server is the handler of one mount.
type server struct {
	config
	srv    *framework.Server
	relay  *relay.Relay
	mapper *mapping.Mapper
	// These fill at first use, because services may be registered after Mount.
	operations sync.Map // *handler.Method → *operation
	services   sync.Map // a name or alias in lower case → *service
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	to, _ := parseAddress(pattern.PathOf(r.URL)) // isAddress has accepted it
	mediaType := mediaTypeOf(r)
	out := replier{w: w, isJSON: mediaType == "application/json", isHead: r.Method == http.MethodHead}
	if s.hasSOAP && to.method == "" {
		s.serveService(out, r, to)
		return
	}
	if isEnvelope(r, to, mediaType) {
		out.refuseEnvelope(mediaType, s.hasSOAP)
		return
	}
	target, err := s.relay.FindByVerb(to.service, to.method, r.Method)
	if err != nil {
		s.serveWithoutMethod(out, r, to, err)
		return
	}
	s.serveCall(out, r, to, target)
}

// mediaTypeOf returns the request's Content-Type in lower case, without its parameters.
func mediaTypeOf(r *http.Request) string {
	name := r.Header.Get("Content-Type")
	if end := strings.IndexAny(name, ";,"); end >= 0 { // some clients repeat the type after a comma
		name = name[:end]
	}
	return strings.ToLower(strings.TrimSpace(name))
}

// isEnvelope reports whether a request is meant as SOAP. As in ASP.NET, any XML body is. Such a request must not reach
// the binder, which would take an envelope for a call with no parameters.
func isEnvelope(r *http.Request, to address, mediaType string) bool {
	if to.method == "" && r.Header["Soapaction"] != nil {
		return true
	}
	isXML := strings.HasSuffix(mediaType, "/xml") || strings.HasSuffix(mediaType, "+xml")
	return isXML && r.ContentLength != 0
}

// serveCall runs a method for JSON, a form or a query.
func (s *server) serveCall(out replier, r *http.Request, to address, target relay.Target) {
	op := s.operationOf(target.Method)
	var message relay.Message
	message.Source.Parse = valueParser{hasSOAP: s.hasSOAP, isForm: !out.isJSON}.parse
	if out.isJSON {
		message.Body = op.jsonParams.body(r)
		message.Format = op.jsonFormat
	} else {
		message.Source.Pairs = formRewriter{params: op.Input().Fields, hasSOAP: s.hasSOAP}.rewrite
		message.Format = op.formFormat(s.scopeOf(to.service, target.Service()))
		if !op.ReadsBody() {
			r = withFormBody(r, op.Limits().BodyBytes)
		}
	}
	out.answer(target, s.relay.Enter(r, out.w.Header(), target, message))
}

// scopeOf returns the schema of replies to forms. called is the name or alias that the caller used, and current the
// service's name.
func (s *server) scopeOf(called, current string) mapping.Scope {
	namespace := s.namespaceOf(called, current)
	if !s.hasSOAP {
		return mapping.Scope{Namespace: namespace}
	}
	return s.serviceOf(called).scope(namespace)
}

// serveWithoutMethod answers a request for which the relay has found no method. It may be one for a page, such as /js.
func (s *server) serveWithoutMethod(out replier, r *http.Request, to address, err error) {
	wrongVerb, isWrongVerb := errors.AsType[*relay.WrongVerb](err)
	if isWrongVerb {
		out.w.Header().Set("Allow", allowHeader(wrongVerb.Allowed))
	}
	page := pageAt(r, to)
	switch {
	case isWrongVerb && r.Method == http.MethodOptions:
		out.w.WriteHeader(http.StatusNoContent)
	case isWrongVerb, page == noPage:
		out.fail(handler.ProblemOf(err), nil)
	case s.hasSOAP:
		s.serveService(out, r, to)
	default:
		out.refusePage(page)
	}
}

// allowHeader lists the verbs and OPTIONS, each once, in alphabetical order.
func allowHeader(verbs []string) string {
	all := append([]string{http.MethodOptions}, verbs...)
	slices.Sort(all)
	return strings.Join(slices.Compact(all), ", ")
}
