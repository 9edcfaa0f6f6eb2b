package relay

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// Message is what a protocol has made of a caller's request.
type Message struct {
	// Body, if set, takes the place of the request's body, and the URL then fills no parameter. It is read only once the
	// caller has passed the guards. Its media type is JSON, unless ContentType names another.
	Body        io.Reader
	ContentType string
	// Source and Metadata are those of the call's handler.Exchange.
	Source   binder.Source
	Metadata []any
	// Format writes the result, and must do so alike for equal media types. Nil is the method's ordinary JSON.
	Format *handler.Format
}

// Call is [Relay.Enter] for a message that has nothing but a JSON object of parameters.
func (r *Relay) Call(outer *http.Request, preset http.Header, t Target, params io.Reader, format *handler.Format) Reply {
	return r.Enter(outer, preset, t, Message{Body: params, Format: format})
}

// Enter runs t for the caller of outer. The method sees outer's context, headers and address, and those query pairs that
// name no parameter, such as an API key.
//
// The call's reply header begins as a copy of preset, which is what the server's middleware has set: the cache, for
// one, must see a new session's cookie.
func (r *Relay) Enter(outer *http.Request, preset http.Header, t Target, m Message) (reply Reply) {
	w := &recorder{format: cmp.Or(m.Format, t.json), maxFileBytes: t.MaxFileBytes, expectsFile: t.Reply() == handler.FileReply}
	w.preset, w.header = portable(preset), http.Header{}
	maps.Copy(w.header, w.preset.Clone())
	w.exchange = handler.Exchange{Method: t.Method, Source: m.Source, Metadata: m.Metadata, Writer: w}
	ctx := handler.WithArrival(outer.Context(), handler.Arrival{Protocol: r.protocol, Format: w.format})
	if w.expectsFile {
		ctx = abortable(ctx)
	}
	inner := innerRequest(handler.WithExchange(ctx, &w.exchange), outer, t, m)
	defer func() {
		// Only http.ErrAbortHandler comes this far. A protocol's goroutine may have nothing above it to catch that.
		switch {
		case recover() == nil:
		case w.hasOverflowed:
			reply = w.reply()
		default:
			reply = failure(handler.Errorf(handler.Internal, "the call was aborted"))
		}
	}()
	r.srv.Dispatch(w, inner, t.service, t.name)
	return w.reply()
}

// innerRequest gives the method's middleware the method's own URL and verb. It drops the headers that would shape a reply
// which the protocol has yet to wrap.
func innerRequest(ctx context.Context, outer *http.Request, t Target, m Message) *http.Request {
	inner := outer.Clone(ctx)
	inner.Method, inner.Pattern, inner.GetBody = t.Verb, "", nil
	inner.URL.Path, inner.URL.RawPath = t.Path(), ""
	for name := range inner.Header {
		switch name {
		case "Accept-Encoding", "Range", "If-Range", "If-None-Match", "If-Modified-Since":
			delete(inner.Header, name)
		}
	}
	if m.Body != nil {
		replaceBody(inner, t, m)
	}
	inner.RequestURI = t.escapedPath
	if inner.URL.RawQuery != "" {
		inner.RequestURI += "?" + inner.URL.RawQuery
	}
	return inner
}

func replaceBody(r *http.Request, t Target, m Message) {
	if r.URL.RawQuery != "" {
		r.URL.RawQuery = withoutParams(r.URL.RawQuery, t.Params())
	}
	r.Body, r.ContentLength, r.TransferEncoding = io.NopCloser(m.Body), -1, nil
	if t.ReadsBody() {
		dropEmptyObject(r)
	}
	r.Form, r.PostForm, r.MultipartForm = nil, nil, nil
	delete(r.Header, "Content-Encoding")
	delete(r.Header, "Content-Length")
	r.Header["Content-Type"] = []string{cmp.Or(m.ContentType, "application/json")}
}

// dropEmptyObject tells "no parameters" from a body. The cache and retries pass over a call whose body goes unbound.
func dropEmptyObject(r *http.Request) {
	body := bufio.NewReader(r.Body)
	if start, _ := body.Peek(len("{}")); string(start) == "{}" { // the method's own read meets any error again
		r.Body, r.ContentLength = http.NoBody, 0
	} else {
		r.Body = io.NopCloser(body)
	}
}

// withoutParams keeps the URL, which would win over the body, from changing what the protocol's message says.
func withoutParams(query string, params []shape.Field) string {
	return strings.Join(slices.DeleteFunc(strings.Split(query, "&"), func(pair string) bool {
		key, _, _ := strings.Cut(pair, "=")
		key, err := url.QueryUnescape(key)
		return err != nil || LeadsToParam(key, params)
	}), "&")
}

// LeadsToParam reports whether a query's key would fill a parameter or a part of one. [Relay.Call] drops such pairs.
func LeadsToParam(key string, params []shape.Field) bool {
	return slices.ContainsFunc(params, func(p shape.Field) bool {
		return leadsTo(key, p.Name) || slices.ContainsFunc(p.Aliases, func(alias string) bool { return leadsTo(key, alias) })
	})
}

// leadsTo reports whether a key is the name, or a path that begins with it: name, .name or [name]. The binder compares
// some names in lower case and folds others, and the two differ beyond ASCII.
func leadsTo(key, name string) bool {
	key, name = strings.ToLower(key), strings.ToLower(name)
	isName := func(start string) bool {
		return strings.EqualFold(start, name) || start != "" && (start[0] == '.' || start[0] == '[') && strings.EqualFold(start[1:], name)
	}
	for i, char := range key {
		if (char == '.' || char == '[' || char == ']') && isName(key[:i]) {
			return true
		}
	}
	return isName(key)
}
