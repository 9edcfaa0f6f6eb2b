package framework

import (
	"net/http"

	"github.com/rs/cors"
)

// preflightSeconds is how long a browser may cache the answer to a preflight.
const preflightSeconds = 600

// withCORS wraps next in the CORS handling of TrustOrigins and AnyOrigin. Without those options it returns next itself.
func (s *Server) withCORS(next http.Handler) http.Handler {
	if len(s.config.origins) == 0 && !s.config.anyOrigin {
		return next
	}
	trusted := corsOptions()
	trusted.AllowOriginFunc = s.config.origins.trusts
	trusted.AllowCredentials = true
	withCredentials := cors.New(trusted).Handler(next)
	if !s.config.anyOrigin {
		return withCredentials
	}
	public := corsOptions()
	public.AllowedOrigins = []string{"*"}
	withoutCredentials := cors.New(public).Handler(s.strippingCredentials(next))
	return s.splitBySite(withCredentials, withoutCredentials)
}

// splitBySite sends cross-site requests one way and all others another. So a reply that any page may read is never one
// that was made with the user's credentials.
func (s *Server) splitBySite(trusted, crossSite http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// CORS adds Origin to Vary. That is not enough for a cache: the site's own GET and another site's image both lack Origin.
		w.Header().Add("Vary", "Sec-Fetch-Site")
		if s.IsCrossSite(r) {
			crossSite.ServeHTTP(w, r)
		} else {
			trusted.ServeHTTP(w, r)
		}
	})
}

// corsOptions returns the options that hold for every origin.
func corsOptions() cors.Options {
	return cors.Options{
		AllowedMethods: allVerbs(),
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{
			"Accept-Ranges", "Content-Disposition", "Content-Range", "ETag", "Idempotent-Replayed", "Location", "Problem-Code",
			"Retry-After", "WWW-Authenticate", "X-Request-Id",
		},
		MaxAge: preflightSeconds,
	}
}
