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
		if req.err == nil {
			req.err = e.reasonToSkip(outer.Context(), req, len(out))
		}
		callHeader := http.Header{}
		answer := e.run(withOwnKey(outer, position), req, preset, callHeader)
		mergeHeaders(header, callHeader)
		if answer.id != nil {
			out = append(out, ',')
			out = answer.appendTo(out)
		}
	}
	if len(out) == 0 {
		return nil
	}
	out[0] = '[' // in place of the first comma
	return append(out, ']')
}

// reasonToSkip returns the error for a request that must not run, or nil. A notification runs even when the reply is
// full: it adds nothing to the reply, and nobody would learn that it had been skipped.
func (e *endpoint) reasonToSkip(ctx context.Context, req request, replyBytes int) *errorObject {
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
	return e.callError(handler.ProblemOf(err))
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
	wait, longest := call.Get("Retry-After"), batch.Get("Retry-After")
	if wait != "" && (longest == "" || secondsOf(wait) > secondsOf(longest)) {
		batch.Set("Retry-After", wait)
	}
}

// secondsOf converts a Retry-After value to seconds. One that is neither a number nor a date counts as the distant past.
func secondsOf(retryAfter string) float64 {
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

// extendKey adds a suffix to a key: k becomes k#0, and the quoted "k" becomes "k#0". An empty key stays empty, so that it
// is not taken for a real one.
func extendKey(key, suffix string) string {
	if key == "" || strings.HasPrefix(key, `""`) {
		return key
	}
	if end := closingQuote(key); end >= 0 {
		return key[:end] + suffix + key[end:]
	}
	return key + suffix
}

// closingQuote returns the index of the quote that ends the quoted string at the start of text, or -1 if there is none.
func closingQuote(text string) int {
	if !strings.HasPrefix(text, `"`) {
		return -1
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++ // skip the escaped character
		case '"':
			return i
		}
	}
	return -1
}
