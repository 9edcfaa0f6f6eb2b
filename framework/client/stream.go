package client

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"reflect"
)

// eventStream is the form in which the client asks for streams. In the other form, NDJSON, an error looks like an item,
// and there are no heartbeats to keep a proxy from closing an idle connection.
const eventStream = "text/event-stream"

// stream sends the request and hands each item to yield. It returns nil if the stream ends, or if yield stops it.
func (x *preparedCall) stream(ctx context.Context, yield func(reflect.Value) bool) error {
	return x.retry(ctx, func(a *attempt, response *http.Response) error {
		return x.readStream(a.ctx, response, func(item reflect.Value) bool {
			a.hasDelivered = true
			return yield(item)
		})
	})
}

func (x *preparedCall) readStream(ctx context.Context, response *http.Response, yield func(reflect.Value) bool) error {
	defer response.Body.Close()
	if isEmpty(response) {
		return nil
	}
	if media := mediaTypeOf(response); media != eventStream {
		defer discard(response)
		return x.classify(ctx, badReplyf("the reply is %.64q, not a stream: %s", media, excerptOf(response)))
	}
	content, err := decompressed(response)
	if err != nil {
		return x.classify(ctx, err)
	}
	return x.readItems(ctx, response.Header, eventReader{bufio.NewReader(content), x.maxReplyBytes}, yield)
}

func (x *preparedCall) readItems(ctx context.Context, header http.Header, events eventReader, yield func(reflect.Value) bool) error {
	for {
		e, err := events.next()
		switch {
		case ctx.Err() != nil: // items may still lie in the buffer
			return x.classify(ctx, ctx.Err())
		case err == io.EOF: //nolint:errorlint // a wrapped EOF is a stream that was cut short
			return nil
		case err != nil:
			return x.classify(ctx, err)
		case e.name == "error":
			return x.streamError(e, header)
		case e.name != "" && e.name != "message":
			continue // a later server may send other events
		}
		item, err := x.endpoint.decoder.Decode(e.data)
		if err != nil {
			return x.classify(ctx, badReplyf("an item does not fit %s: %w", itemOf(x.endpoint.typ), err))
		}
		if !yield(item) {
			return nil
		}
	}
}
