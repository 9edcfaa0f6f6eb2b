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
		h := w.Header()
		h["Vary"] = append(h["Vary"], "Accept-Encoding")
		next.ServeHTTP(w, r)
	})
}

// Send writes a protocol's reply, whose Content-Type must be set already. The body is all of the parts.
func Send(w http.ResponseWriter, status int, parts ...[]byte) {
	h, length := w.Header(), 0
	for _, part := range parts {
		length += len(part)
	}
	forbidSniffing(h)
	if length > 0 && h["Content-Encoding"] == nil { // else middleware compresses what is written
		h["Content-Length"] = []string{strconv.Itoa(length)}
	}
	w.WriteHeader(status)
	for _, part := range parts {
		if len(part) > 0 {
			_, _ = w.Write(part) // a caller who has left cannot be told
		}
	}
}
