package relay

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// Call runs t for the caller of outer, with a JSON object of parameters that is read only once the caller has passed
// the guards. The method sees outer's context, headers and address, and those query pairs that name no parameter,
// such as an API key. The result is encoded in the given format, which must be the same for equal media types.
//
// The call's reply header begins as a copy of preset, which is what the server's middleware has set: the cache, for
// one, must see a new session's cookie.
func (r *Relay) Call(outer *http.Request, preset http.Header, t Target, params io.Reader, format *handler.Format) Reply {
	inner := r.request(outer, t, format)
	inner.URL.RawQuery = withoutParams(inner.URL.RawQuery, t.Params())
	inner.Body, inner.ContentLength, inner.TransferEncoding = io.NopCloser(params), -1, nil
	if t.ReadsBody() {
		dropEmptyObject(inner)
	}
	inner.Form, inner.PostForm, inner.MultipartForm = nil, nil, nil
	inner.Header.Del("Content-Encoding")
	inner.Header.Del("Content-Length")
	inner.Header.Set("Content-Type", "application/json")
	return r.dispatch(inner, preset, t, format)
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

// Forward is [Relay.Call] for a request whose own query and body hold the parameters.
func (r *Relay) Forward(outer *http.Request, preset http.Header, t Target, format *handler.Format) Reply {
	return r.dispatch(r.request(outer, t, format), preset, t, format)
}

// request gives the method's middleware the method's own URL and verb. It drops the headers that would shape a reply
// which the protocol has yet to wrap.
func (r *Relay) request(outer *http.Request, t Target, format *handler.Format) *http.Request {
	inner := outer.Clone(handler.WithArrival(outer.Context(), handler.Arrival{Protocol: r.protocol, Format: format}))
	inner.Method, inner.Pattern, inner.GetBody = t.Verb, "", nil
	inner.URL.Path, inner.URL.RawPath = t.Path(), ""
	for _, name := range []string{
		"Accept-Encoding", "Range", "If-Range", "If-None-Match", "If-Modified-Since",
	} {
		inner.Header.Del(name)
	}
	return inner
}

// withoutParams keeps the URL, which would win over the body, from changing what the protocol's message says.
func withoutParams(query string, params []shape.Field) string {
	if query == "" {
		return ""
	}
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

func (r *Relay) dispatch(inner *http.Request, preset http.Header, t Target, format *handler.Format) (reply Reply) {
	inner.RequestURI = inner.URL.RequestURI()
	w := &recorder{preset: portable(preset), header: portable(preset), maxFileBytes: t.MaxFileBytes}
	if t.Reply() == handler.FileReply {
		w.expectsFile = true
		inner = abortable(inner)
	}
	defer func() {
		// Only http.ErrAbortHandler comes this far. A protocol's goroutine may have nothing above it to catch that.
		switch {
		case recover() == nil:
		case w.hasOverflowed:
			reply = w.reply(format)
		default:
			reply = failure(handler.Errorf(handler.Internal, "the call was aborted"))
		}
	}()
	r.srv.Dispatch(w, inner, t.service, t.name)
	return w.reply(format)
}
