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

func (s *settings) resultOf(t reflect.Type) (res result, mistakes []error) {
	switch res.typ = t; {
	case t == reflect.TypeFor[struct{}]():
		res.kind = handler.NoReply
	case t == reflect.TypeFor[handler.File](), t == reflect.TypeFor[*handler.File]():
		res.kind = handler.FileReply
	case itemOf(t) != nil:
		res.kind = handler.StreamReply
		res.decoder, mistakes = s.codec.Decoder(itemOf(t))
	default:
		res.kind = handler.ValueReply
		res.decoder, mistakes = s.codec.Decoder(t)
	}
	return res, mistakes
}

// itemOf returns E if t is an iter.Seq[E] or an iter.Seq2[E, error], and otherwise nil.
func itemOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Func && (t.CanSeq() || t.CanSeq2() && t.In(0).In(1) == reflect.TypeFor[error]()) {
		return t.In(0).In(0)
	}
	return nil
}

func (x *exchange) call(ctx context.Context) (value reflect.Value, err error) {
	err = x.retry(ctx, func(a *attempt, response *http.Response) (err error) {
		value, err = x.readResult(a.ctx, response)
		return err
	})
	return value, err
}

func (x *exchange) readResult(ctx context.Context, response *http.Response) (reflect.Value, error) {
	if x.to.kind == handler.FileReply && !isWebPage(response) {
		return x.download(ctx, response)
	}
	defer discard(response)
	value, err := x.readValue(response)
	if err != nil {
		return reflect.Value{}, x.broken(ctx, err)
	}
	return value, nil
}

// isWebPage keeps a sign-in page, or a site's fallback for unknown URLs, from passing for success. A method's own
// download has a Content-Disposition.
func isWebPage(response *http.Response) bool {
	media := mediaTypeOf(response)
	return (media == "text/html" || media == "application/xhtml+xml") && response.Header["Content-Disposition"] == nil
}

func (x *exchange) readValue(response *http.Response) (value reflect.Value, err error) {
	media := mediaTypeOf(response)
	switch {
	case media == eventStream:
		return value, unfitf("the reply is a stream: use client.Stream, or a func that returns iter.Seq2[E, error]")
	case isWebPage(response):
		return value, unfitf("the reply is a web page, not a result: %s", excerptOf(response))
	case x.to.kind == handler.NoReply, isEmpty(response):
		return reflect.Zero(x.to.typ), nil // the status has said that the call succeeded
	}
	data, err := readAtMost(response, x.maxReplyBytes)
	if err != nil {
		return value, err
	} else if int64(len(data)) > x.maxReplyBytes {
		return value, tooLarge("the reply", x.maxReplyBytes)
	}
	if value, err = x.to.decoder.Decode(data); err == nil {
		return value, nil
	} else if !strings.HasSuffix(media, "json") {
		return value, unfitf("the reply is %.64q, not JSON (a download needs the result handler.File): %s", media, excerpt(data))
	}
	return value, unfitf("the reply does not fit %s: %w", x.to.typ, err)
}

func isEmpty(response *http.Response) bool {
	return response.StatusCode == http.StatusNoContent || response.StatusCode == http.StatusResetContent
}

func mediaTypeOf(response *http.Response) string {
	media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return strings.ToLower(strings.TrimSpace(media))
}

// readAtMost returns one byte more than limit if the content is longer.
func readAtMost(response *http.Response, limit int64) ([]byte, error) {
	content, err := contentOf(response)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(content, min(limit, math.MaxInt64-1)+1))
}

// unfitError is a reply that came, but that the call cannot use. Sending the request again would not help.
type unfitError struct{ error }

func unfitf(format string, args ...any) error { return unfitError{fmt.Errorf(format, args...)} }

func tooLarge(what string, limit int64) error {
	return unfitf("%s is larger than %d bytes: raise client.MaxReplyBytes", what, limit)
}
