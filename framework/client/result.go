package client

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/http"
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

// result is what a caller wants from a reply.
type result struct {
	kind handler.Reply
	typ  reflect.Type
	// decoder reads a value, or each item of a stream.
	decoder *wire.Decoder
}

// newResult describes the result type t, and returns every reason why no reply could fill it.
func newResult(codec *wire.Codec, t reflect.Type) (res result, mistakes []error) {
	res.typ = t
	switch {
	case t == reflect.TypeFor[struct{}]():
		res.kind = handler.NoReply
	case t == reflect.TypeFor[handler.File](), t == reflect.TypeFor[*handler.File]():
		res.kind = handler.FileReply
	case itemOf(t) != nil:
		res.kind = handler.StreamReply
		res.decoder, mistakes = codec.Decoder(itemOf(t))
	default:
		res.kind = handler.ValueReply
		res.decoder, mistakes = codec.Decoder(t)
	}
	return res, mistakes
}

// itemOf returns E if t is an iter.Seq[E] or an iter.Seq2[E, error], and otherwise nil.
func itemOf(t reflect.Type) reflect.Type {
	if t.Kind() != reflect.Func || (!t.CanSeq() && !t.CanSeq2()) {
		return nil
	}
	yield := t.In(0)
	if t.CanSeq2() && yield.In(1) != reflect.TypeFor[error]() {
		return nil
	}
	return yield.In(0)
}

// call sends the request and returns the result, for any method that does not stream.
func (x *preparedCall) call(ctx context.Context) (value reflect.Value, err error) {
	err = x.retry(ctx, func(a *attempt, response *http.Response) (err error) {
		value, err = x.readResult(a.ctx, response)
		return err
	})
	return value, err
}

func (x *preparedCall) readResult(ctx context.Context, response *http.Response) (reflect.Value, error) {
	if x.endpoint.kind == handler.FileReply && !isWebPage(response) {
		return x.download(ctx, response)
	}
	defer discard(response)
	value, err := x.readValue(response)
	if err != nil {
		return reflect.Value{}, x.classify(ctx, err)
	}
	return value, nil
}

// isWebPage keeps a sign-in page, or a site's fallback for unknown URLs, from passing for success. A method's own
// download has a Content-Disposition.
func isWebPage(response *http.Response) bool {
	media := mediaTypeOf(response)
	return (media == "text/html" || media == "application/xhtml+xml") && response.Header["Content-Disposition"] == nil
}

func (x *preparedCall) readValue(response *http.Response) (value reflect.Value, err error) {
	media := mediaTypeOf(response)
	switch {
	case media == eventStream:
		return value, badReplyf("the reply is a stream: use client.Stream, or a func that returns iter.Seq2[E, error]")
	case isWebPage(response):
		return value, badReplyf("the reply is a web page, not a result: %s", excerptOf(response))
	case x.endpoint.kind == handler.NoReply, isEmpty(response):
		return reflect.Zero(x.endpoint.typ), nil // the status has said that the call succeeded
	}
	data, err := readAtMost(response, x.maxReplyBytes)
	if err != nil {
		return value, err
	}
	if int64(len(data)) > x.maxReplyBytes {
		return value, tooLarge("the reply", x.maxReplyBytes)
	}
	value, err = x.endpoint.decoder.Decode(data)
	if err == nil {
		return value, nil
	}
	if !strings.HasSuffix(media, "json") {
		return value, badReplyf("the reply is %.64q, not JSON (a download needs the result handler.File): %s", media, excerpt(data))
	}
	return value, badReplyf("the reply does not fit %s: %w", x.endpoint.typ, err)
}

func isEmpty(response *http.Response) bool {
	return response.StatusCode == http.StatusNoContent || response.StatusCode == http.StatusResetContent
}

func mediaTypeOf(response *http.Response) string {
	media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return strings.ToLower(strings.TrimSpace(media))
}

// readAtMost reads the content up to limit, and one byte further, which shows that it is too long.
func readAtMost(response *http.Response, limit int64) ([]byte, error) {
	content, err := decompressed(response)
	if err != nil {
		return nil, err
	}
	limit = min(limit, math.MaxInt64-1) // the sum must not overflow
	return io.ReadAll(io.LimitReader(content, limit+1))
}

// badReplyError is a reply that came, but that the call cannot use. Sending the request again would not help.
type badReplyError struct{ error }

func badReplyf(format string, args ...any) error { return badReplyError{fmt.Errorf(format, args...)} }

func tooLarge(what string, limit int64) error {
	return badReplyf("%s is larger than %d bytes: raise client.MaxReplyBytes", what, limit)
}
