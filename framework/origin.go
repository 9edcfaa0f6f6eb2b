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
	site, origin := firstValue(r.Header["Sec-Fetch-Site"]), firstValue(r.Header["Origin"])
	switch {
	case site == "same-origin", site == "none", site == "" && origin == "":
		return false
	case s.config.origins.trusts(origin):
		return false
	case site != "":
		return true
	}
	page, err := url.Parse(origin)
	return err != nil || page.Host == "" || !strings.EqualFold(page.Host, r.Host)
}

// isForbiddenSite reports whether r comes from another site and may still carry the user's credentials. AnyOrigin
// alone does not settle that, because a program can call Dispatch with a request that has not passed the entrance.
func (s *Server) isForbiddenSite(r *http.Request) bool {
	return s.IsCrossSite(r) && r.Context().Value(strippedKey{s}) == nil
}

// isPrefetch reports whether a browser asks for a URL that its user may never open. Sec-Purpose is the standard
// header, and the rest are those of older browsers.
func isPrefetch(r *http.Request) bool {
	h := r.Header
	return saysPrefetch(h["Sec-Purpose"]) || saysPrefetch(h["Purpose"]) || saysPrefetch(h["X-Moz"]) || saysPrefetch(h["X-Purpose"])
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
