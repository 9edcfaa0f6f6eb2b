package framework

import (
	"net/http"
	"net/url"
	"strings"
)

// IsCrossSite reports whether a browser made r for a page whose origin is neither this server's nor a trusted one.
// Such a request reaches only ReadOnly methods, unless the server has [AnyOrigin]. Unlike http.CrossOriginProtection
// the check covers GET too, since GET can reach any method.
func (s *Server) IsCrossSite(r *http.Request) bool {
	site := firstValue(r.Header["Sec-Fetch-Site"])
	origin := firstValue(r.Header["Origin"])
	switch {
	case site == "same-origin", site == "none": // the server's own page, or the address bar
		return false
	case site == "" && origin == "": // no browser, as far as can be told
		return false
	case s.config.origins.trusts(origin):
		return false
	case site != "":
		return true
	}
	// The browser is old, or the connection is plain HTTP. Only Origin is left to go by.
	page, err := url.Parse(origin)
	return err != nil || page.Host == "" || !strings.EqualFold(page.Host, r.Host)
}

// isCrossSiteWithCredentials reports whether r comes from another site and may still carry the user's credentials. It asks
// the request and not the AnyOrigin setting, because a program can call Dispatch with a request that was never stripped.
func (s *Server) isCrossSiteWithCredentials(r *http.Request) bool {
	return s.IsCrossSite(r) && r.Context().Value(strippedKey{s}) == nil
}

// isPrefetch reports whether a browser asks for a URL that its user may never open. Sec-Purpose is the standard
// header, and the rest are those of older browsers.
func isPrefetch(r *http.Request) bool {
	for _, name := range [...]string{"Sec-Purpose", "Purpose", "X-Moz", "X-Purpose"} {
		if saysPrefetch(r.Header[name]) {
			return true
		}
	}
	return false
}

func saysPrefetch(values []string) bool {
	for _, value := range values {
		value = strings.ToLower(value)
		if strings.Contains(value, "prefetch") || value == "preview" {
			return true
		}
	}
	return false
}

func firstValue(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}
