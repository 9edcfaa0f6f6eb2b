package framework

import (
	"net/http"

	"github.com/rs/cors"
)

const preflightSeconds = 600

// answeringCORS puts before next what TrustOrigins and AnyOrigin need. Without them it returns next itself.
func (s *Server) answeringCORS(next http.Handler) http.Handler {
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
	return s.splitBySite(withCredentials, cors.New(public).Handler(s.strippingCredentials(next)))
}

// splitBySite sends cross-site requests one way and all others another. So a reply that any page may read is never one
// that was made with the user's credentials.
func (s *Server) splitBySite(trusted, crossSite http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// CORS adds Origin. That is not enough for a cache: the site's own GET and another site's image both lack it.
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
