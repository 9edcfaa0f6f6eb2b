package client

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
)

// eventStream is chosen over NDJSON, in which an error looks like an item and nothing keeps an idle proxy from closing.
const eventStream = "text/event-stream"

// stream sends the request and hands each item to yield. It returns nil if the stream or the loop has ended well.
func (x *exchange) stream(ctx context.Context, yield func(reflect.Value) bool) error {
	return x.retry(ctx, func(a *attempt, response *http.Response) error {
		return x.readStream(a.ctx, response, func(item reflect.Value) bool {
			a.hasDelivered = true
			return yield(item)
		})
	})
}

func (x *exchange) readStream(ctx context.Context, response *http.Response, yield func(reflect.Value) bool) error {
	defer response.Body.Close()
	if isEmpty(response) {
		return nil
	}
	if media := mediaTypeOf(response); media != eventStream {
		defer discard(response)
		return x.broken(ctx, unfitf("the reply is %.64q, not a stream: %s", media, excerptOf(response)))
	}
	content, err := contentOf(response)
	if err != nil {
		return x.broken(ctx, err)
	}
	return x.readItems(ctx, response.Header, eventReader{bufio.NewReader(content), x.maxReplyBytes}, yield)
}

func (x *exchange) readItems(ctx context.Context, header http.Header, events eventReader, yield func(reflect.Value) bool) error {
	for {
		e, err := events.next()
		switch {
		case ctx.Err() != nil: // items may still lie in the buffer
			return x.broken(ctx, ctx.Err())
		case err == io.EOF: //nolint:errorlint // a wrapped EOF is a stream that was cut short
			return nil
		case err != nil:
			return x.broken(ctx, err)
		case e.name == "error":
			return x.streamError(e, header)
		case e.name != "" && e.name != "message":
			continue // a later server may send other events
		}
		item, err := x.to.decoder.Decode(e.data)
		if err != nil {
			return x.broken(ctx, unfitf("an item does not fit %s: %w", itemOf(x.to.typ), err))
		}
		if !yield(item) {
			return nil
		}
	}
}

type event struct {
	name string
	data []byte
	// comment is the last one within the event.
	comment string
}

// eventReader reads server-sent events whose lines end in LF or CRLF.
type eventReader struct {
	source *bufio.Reader
	limit  int64
}

// next returns the next event that has data, or io.EOF if the stream ends between events.
func (r eventReader) next() (event, error) {
	var e event
	for hasData := false; ; {
		line, err := r.line()
		if err == io.EOF && (len(line) > 0 || hasData || e.name != "") { //nolint:errorlint // as above
			err = io.ErrUnexpectedEOF
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = fmt.Errorf("the stream was cut off: %w", err)
		}
		field, value, _ := bytes.Cut(line, []byte(":"))
		switch value = bytes.TrimPrefix(value, []byte(" ")); {
		case err != nil:
			return event{}, err
		case len(line) == 0 && hasData:
			return e, nil
		case len(line) == 0:
			e = event{}
		case len(field) == 0:
			e.comment = string(value)
		case string(field) == "event":
			e.name = string(value)
		case string(field) == "data" && hasData:
			e.data = append(append(e.data, '\n'), value...)
		case string(field) == "data":
			e.data, hasData = value, true
		}
		if int64(len(e.data)) > r.limit {
			return event{}, tooLarge("an item", r.limit)
		}
	}
}

// line returns a line of its own, without its end.
func (r eventReader) line() (line []byte, err error) {
	const framing = len("data: \r\n")
	for {
		piece, err := r.source.ReadSlice('\n')
		switch line = append(line, piece...); {
		case int64(len(line)-framing) > r.limit:
			return nil, tooLarge("an item", r.limit)
		case err == nil:
			return bytes.TrimSuffix(line[:len(line)-1], []byte("\r")), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return line, err
		}
	}
}
