package relay

import (
	"net/http"
	"strconv"

	"github.com/klauspost/compress/gzhttp"

	"github.com/structrpc/structrpc/handler"
)

// Compressing gzips next's replies from 1 KiB up. It leaves a compressed request to the binder, which limits its size
// both before and after decompression.
func Compressing(next http.Handler) http.Handler {
	wrap, _ := gzhttp.NewWrapper( // it fails only for invalid options
		gzhttp.EnableZstd(false),
		gzhttp.AcceptWildcards(true),
		gzhttp.AllowCompressedRequests(false),
		gzhttp.SetContentType(false),
	)
	zipping := wrap(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if handler.WantsGzip(r) { // gzhttp alone would compress even for a caller who ranks identity above gzip
			zipping.ServeHTTP(w, r)
			return
		}
		h := w.Header()
		h["Vary"] = append(h["Vary"], "Accept-Encoding")
		next.ServeHTTP(w, r)
	})
}

// Send writes a protocol's reply, whose Content-Type must be set already. The body is the parts, one after another.
func Send(w http.ResponseWriter, status int, parts ...[]byte) {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	h := w.Header()
	forbidSniffing(h)
	if length > 0 && h["Content-Encoding"] == nil { // with an encoding, middleware is compressing, and the length will differ
		h["Content-Length"] = []string{strconv.Itoa(length)}
	}
	w.WriteHeader(status)
	for _, part := range parts {
		if len(part) > 0 {
			_, _ = w.Write(part) // a caller who has left cannot be told
		}
	}
}
