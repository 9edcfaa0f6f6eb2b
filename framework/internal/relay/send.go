package relay

import (
	"net/http"
	"strconv"

	"github.com/klauspost/compress/gzhttp"

	"github.com/structrpc/structrpc/handler"
)

// Compressing gzips next's replies from 1 KiB up. A zipped request is left to the binder, which limits it before and
// after decompression.
func Compressing(next http.Handler) http.Handler {
	wrap, _ := gzhttp.NewWrapper(gzhttp.EnableZstd(false), gzhttp.AcceptWildcards(true), // these options are valid
		gzhttp.AllowCompressedRequests(false), gzhttp.SetContentType(false))
	zipping := wrap(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if handler.WantsGzip(r) { // gzhttp alone would not compare its quality with that of identity
			zipping.ServeHTTP(w, r)
			return
		}
		w.Header().Add("Vary", "Accept-Encoding")
		next.ServeHTTP(w, r)
	})
}

// Send writes a protocol's reply, whose Content-Type must be set already.
func Send(w http.ResponseWriter, status int, body []byte) {
	h := w.Header()
	h.Set("X-Content-Type-Options", "nosniff")
	if len(body) > 0 && h["Content-Encoding"] == nil { // else middleware compresses what is written
		h.Set("Content-Length", strconv.Itoa(len(body)))
	}
	if w.WriteHeader(status); len(body) > 0 {
		_, _ = w.Write(body) // a caller who has left cannot be told
	}
}
