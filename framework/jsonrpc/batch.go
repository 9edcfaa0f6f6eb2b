package jsonrpc

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/handler"
)

const idempotencyKey = "Idempotency-Key"

// runBatch serves the requests in order. It returns the array of responses, or nothing if all are notifications.
func (e *endpoint) runBatch(outer *http.Request, requests []request, header http.Header) []byte {
	var out []byte
	preset := header.Clone()
	for position, req := range requests {
		if req.fault == nil {
			req.fault = e.reasonToSkip(outer.Context(), req, len(out))
		}
		own := http.Header{}
		answer := e.run(withOwnKey(outer, position), req, preset, own)
		if mergeHeaders(header, own); answer.id != nil {
			out = answer.appendTo(append(out, ','))
		}
	}
	if len(out) == 0 {
		return nil
	}
	out[0] = '['
	return append(out, ']')
}

// reasonToSkip lets notifications past the reply limit: they add nothing, and nobody would learn that they had not run.
func (e *endpoint) reasonToSkip(ctx context.Context, req request, replyBytes int) *failure {
	var err error
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		err = handler.Errorf(handler.DeadlineExceeded, "the call was not run: the batch ran out of time")
	case ctx.Err() != nil:
		err = handler.Errorf(handler.Canceled, "the call was not run: the batch was canceled")
	case req.id != nil && int64(replyBytes) >= e.maxBatchReplyBytes:
		err = handler.Errorf(handler.TooLarge,
			"the call was not run: the batch's responses have reached %d bytes; send it again in another", e.maxBatchReplyBytes)
	default:
		return nil
	}
	return e.callFailure(handler.ProblemOf(err))
}

// mergeHeaders keeps those of one call's headers that still make sense beside other calls'.
func mergeHeaders(batch, call http.Header) {
	for _, cookie := range call.Values("Set-Cookie") {
		batch.Add("Set-Cookie", cookie)
	}
	for _, challenge := range call.Values("WWW-Authenticate") {
		if !slices.Contains(batch.Values("WWW-Authenticate"), challenge) {
			batch.Add("WWW-Authenticate", challenge)
		}
	}
	if wait := call.Get("Retry-After"); wait != "" && (batch.Get("Retry-After") == "" || delay(wait) > delay(batch.Get("Retry-After"))) {
		batch.Set("Retry-After", wait)
	}
}

// delay reads a Retry-After value in seconds. One that is neither a number nor a date is in the distant past.
func delay(retryAfter string) float64 {
	if seconds, err := strconv.Atoi(retryAfter); err == nil {
		return float64(seconds)
	}
	date, _ := http.ParseTime(retryAfter)
	return time.Until(date).Seconds()
}

// withOwnKey gives a call an idempotency key of its own, so that the second of two equal calls does not replay the
// first, while a batch that is sent again replays each.
func withOwnKey(outer *http.Request, position int) *http.Request {
	if outer.Header[idempotencyKey] == nil {
		return outer
	}
	r := new(*outer)
	r.Header = outer.Header.Clone()
	for i, key := range r.Header[idempotencyKey] {
		r.Header[idempotencyKey][i] = extendKey(key, "#"+strconv.Itoa(position))
	}
	return r
}

// extendKey adds a suffix to a key that is bare or a structured field's quoted string. An empty key stays empty, so
// that it is not taken for a real one.
func extendKey(key, suffix string) string {
	if key == "" || strings.HasPrefix(key, `""`) {
		return key
	}
	for i := 1; key[0] == '"' && i < len(key); i++ {
		switch key[i] {
		case '\\':
			i++
		case '"':
			return key[:i] + suffix + key[i:]
		}
	}
	return key + suffix
}
