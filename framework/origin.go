package framework

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"
)

// IsCrossSite reports whether a browser made r for a page whose origin is neither this server's nor a trusted one.
// Such a request reaches only ReadOnly methods. Unlike http.CrossOriginProtection the check covers GET too, since
// GET can reach any method.
func (s *Server) IsCrossSite(r *http.Request) bool {
	site, origin := firstValue(r.Header["Sec-Fetch-Site"]), firstValue(r.Header["Origin"])
	switch {
	case site == "same-origin", site == "none", site == "" && origin == "":
		return false
	case slices.Contains(s.config.origins, strings.ToLower(origin)):
		return false
	case site != "":
		return true
	}
	page, err := url.Parse(origin)
	return err != nil || page.Host == "" || !strings.EqualFold(page.Host, r.Host)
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

// normalOrigin spells an origin as browsers do: in lower case, with no default port and no slash.
func normalOrigin(origin string) (string, bool) {
	origin = strings.TrimSuffix(strings.ToLower(origin), "/")
	u, err := url.Parse(origin)
	if err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*") {
		return "", false
	}
	if u.Scheme == "http" && u.Port() == "80" || u.Scheme == "https" && u.Port() == "443" {
		origin = strings.TrimSuffix(origin, ":"+u.Port())
	}
	return origin, true
}

const preflightSeconds = 600

func answeringCORS(origins []string, next http.Handler) http.Handler {
	return cors.New(cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: allVerbs(),
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{
			"Accept-Ranges", "Content-Disposition", "Content-Range", "ETag", "Idempotent-Replayed", "Location", "Retry-After",
			"WWW-Authenticate", "X-Request-Id",
		},
		AllowCredentials: true,
		MaxAge:           preflightSeconds,
	}).Handler(next)
}
