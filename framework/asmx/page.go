package asmx

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/handler"
)

// notSupported follows the name of something that needs [SOAP], on a mount that lacks it.
const notSupported = " is not supported. Call a method at Service.asmx/Method, with JSON, a form or a query."

// page is a document that ASP.NET generates for a service. Its value is its name in the reply to a caller who is refused.
type page string

const (
	noPage        page = ""
	scriptPage    page = "The JavaScript proxy (/js, /jsdebug)"
	wsdlPage      page = "WSDL"
	discoveryPage page = "Discovery"
	helpPage      page = "The help page"
)

// pageAt returns the page at an address that leads to no method.
func pageAt(r *http.Request, to address) page {
	switch query := strings.ToLower(r.URL.RawQuery); {
	case strings.EqualFold(to.method, "js"), strings.EqualFold(to.method, "jsdebug"):
		return scriptPage
	case to.method != "":
		return noPage
	case strings.Contains(query, "wsdl"):
		return wsdlPage
	case strings.HasPrefix(query, "disco"), strings.HasPrefix(query, "schema"):
		return discoveryPage
	}
	return helpPage
}

// refusePage answers a request for a page on a mount without SOAP.
func (r replier) refusePage(p page) {
	if p == discoveryPage {
		p = wsdlPage
	}
	r.notFound(string(p) + notSupported)
}

func (r replier) notFound(text string) {
	r.markFailure(handler.NotFound, "")
	r.send(http.StatusNotFound, textType, []byte(text))
}

// serveService answers at Service.asmx itself, and at the address of its script, on a mount with SOAP.
func (s *server) serveService(out replier, r *http.Request, to address) {
	svc := s.serviceOf(to.service)
	p := pageAt(r, to)
	verbs := []string{http.MethodGet, http.MethodHead}
	if p != scriptPage {
		verbs = append(verbs, http.MethodPost)
	}
	switch {
	case svc == nil:
		out.notFound(fmt.Sprintf("there is no service %.64q", to.service))
	case r.Method == http.MethodOptions:
		out.w.Header().Set("Allow", allowHeader(verbs))
		out.w.WriteHeader(http.StatusNoContent)
	case !slices.Contains(verbs, r.Method):
		out.w.Header().Set("Allow", allowHeader(verbs))
		out.markFailure(handler.MethodNotAllowed, "")
		out.send(http.StatusMethodNotAllowed, textType, []byte("use "+allowHeader(verbs)))
	case r.Method == http.MethodPost:
		svc.serveSOAP(out.w, r, s.relay)
	default:
		s.servePage(out, r, svc, p)
	}
}

func (s *server) servePage(out replier, r *http.Request, svc *service, p page) {
	origin, path := s.publicAddress(r, p)
	switch p {
	case wsdlPage:
		if origin == "" { // a browser can resolve a bare path, but a WSDL needs a whole URL
			origin = originOf(r)
		}
		out.send(http.StatusOK, xmlType, svc.wsdl().At(origin+path))
	case scriptPage:
		out.send(http.StatusOK, scriptType, svc.script(origin+path))
	case helpPage:
		out.w.Header().Set("Location", origin+path+"?WSDL")
		out.send(http.StatusFound, "")
	default:
		out.notFound(string(p) + " is not supported. The WSDL is at Service.asmx?WSDL.")
	}
}

// publicAddress returns the URL of the service that a page belongs to. The origin is empty without [PublicURL].
func (s *server) publicAddress(r *http.Request, p page) (origin, path string) {
	path = r.URL.EscapedPath()
	if sent, err := url.ParseRequestURI(r.RequestURI); err == nil && strings.HasSuffix(sent.EscapedPath(), path) {
		path = sent.EscapedPath() // with any prefix that a router has taken off
	}
	path = "/" + strings.Trim(path, "/") // two slashes would begin the name of a host
	if p == scriptPage {
		path, _ = cutLastSegment(path) // the /js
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
