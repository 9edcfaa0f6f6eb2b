package asmx

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

const advice = " is not supported. Call a method at Service.asmx/Method, with JSON, a form or a query."

// page is one that ASP.NET generates. Its value names it to a caller who is refused.
type page string

const (
	scriptPage    page = "The JavaScript proxy (/js, /jsdebug)"
	wsdlPage      page = "WSDL"
	discoveryPage page = "Discovery"
	helpPage      page = "The help page"
)

// pageAt returns the page at an address that leads to no method, or "" if there is none.
func pageAt(r *http.Request, to address) page {
	switch query := strings.ToLower(r.URL.RawQuery); {
	case strings.EqualFold(to.method, "js"), strings.EqualFold(to.method, "jsdebug"):
		return scriptPage
	case to.method != "":
		return ""
	case strings.Contains(query, "wsdl"):
		return wsdlPage
	case strings.HasPrefix(query, "disco"), strings.HasPrefix(query, "schema"):
		return discoveryPage
	}
	return helpPage
}

func (r replier) refusePage(p page) {
	if p == discoveryPage {
		p = wsdlPage
	}
	r.refuseAddress(string(p) + advice)
}

func (r replier) refuseAddress(text string) {
	r.markFailure(handler.NotFound, "")
	r.send(http.StatusNotFound, textType, []byte(text))
}

// serveService answers under SOAP at a service's own address, and at that of its script.
func (s *server) serveService(out replier, r *http.Request, to address) {
	found, p, verbs := s.serviceOf(to.service), pageAt(r, to), []string{http.MethodGet, http.MethodHead}
	if p != scriptPage {
		verbs = append(verbs, http.MethodPost)
	}
	switch {
	case found == nil:
		out.refuseAddress(fmt.Sprintf("there is no service %.64q", to.service))
	case r.Method == http.MethodOptions:
		out.w.Header().Set("Allow", allow(verbs))
		out.w.WriteHeader(http.StatusNoContent)
	case !slices.Contains(verbs, r.Method):
		out.w.Header().Set("Allow", allow(verbs))
		out.markFailure(handler.MethodNotAllowed, "")
		out.send(http.StatusMethodNotAllowed, textType, []byte("use "+allow(verbs)))
	case r.Method == http.MethodPost:
		found.serveSOAP(out.w, r, s.relay)
	default:
		s.servePage(out, r, found, p)
	}
}

func (s *server) servePage(out replier, r *http.Request, of *service, p page) {
	origin, path := s.publicAddress(r, p == scriptPage)
	if p == wsdlPage && origin == "" {
		origin = originOf(r)
	}
	switch p {
	case wsdlPage:
		out.send(http.StatusOK, xmlType, of.wsdl().At(origin+path))
	case scriptPage:
		out.send(http.StatusOK, scriptType, of.script(origin+path))
	case helpPage:
		out.w.Header().Set("Location", origin+path+"?WSDL")
		out.send(http.StatusFound, "")
	default:
		out.refuseAddress(string(p) + " is not supported. The WSDL is at Service.asmx?WSDL.")
	}
}

// publicAddress returns the URL of the service that a page belongs to. The origin is empty without [PublicURL].
func (s *server) publicAddress(r *http.Request, isBelowService bool) (origin, path string) {
	path = r.URL.EscapedPath()
	if sent, err := url.ParseRequestURI(r.RequestURI); err == nil && strings.HasSuffix(sent.EscapedPath(), path) {
		path = sent.EscapedPath() // with any prefix that a router has taken off
	}
	path = "/" + strings.Trim(path, "/") // two slashes would begin the name of a host
	if isBelowService {
		path, _ = cutLast(path)
	}
	if s.publicURL == nil {
		return "", path
	}
	base, _ := url.Parse(*s.publicURL) // Mount has checked it
	if folder := strings.TrimSuffix(base.EscapedPath(), "/"); !strings.HasPrefix(path, folder+"/") {
		path = folder + path
	}
	return base.Scheme + "://" + base.Host, path
}

func originOf(r *http.Request) string {
	if r.TLS != nil {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}
