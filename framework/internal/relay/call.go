package relay

import (
	"bufio"
	"cmp"
	"errors"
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
	// Stream takes the reply of a method that answers with one.
	Stream Stream
}

// Stream is a protocol's way to send items as they come. Middleware may call it from a goroutine of its own, even after
// the call has returned.
type Stream interface {
	// Open tells that the stream has begun, and its headers. Middleware that buffers puts it off until the end.
	Open(Reply)
	Send(item any) error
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
func (r *Relay) Enter(outer *http.Request, preset http.Header, t Target, m Message) Reply {
	both := &struct {
		Passage
		request     http.Request
		contentType [1]string
	}{request: *outer}
	both.request.Header = outer.Header.Clone()
	maps.DeleteFunc(both.request.Header, func(name string, _ []string) bool { return isOuter(name, m) })
	if m.Body != nil {
		both.contentType[0] = cmp.Or(m.ContentType, "application/json")
		both.request.Header["Content-Type"] = both.contentType[:]
	}
	return r.enter(&both.Passage, &both.request, preset, t, m)
}

// isOuter reports whether a request's header would shape a reply that the protocol has yet to wrap, or describes a body
// that the message replaces.
func isOuter(name string, m Message) bool {
	switch name {
	case "Accept-Encoding", "Range", "If-Range", "If-None-Match", "If-Modified-Since":
		return true
	case "Content-Encoding", "Content-Length":
		return m.Body != nil
	}
	return false
}

// EnterAlone is [Relay.Enter] for a protocol that has one call in each request, and so can as a rule spare the copies. It
// may change request, which must be the protocol's own shallow copy, and it may keep that request's Content-Type.
func (r *Relay) EnterAlone(c *Passage, request *http.Request, preset http.Header, t Target, m Message) Reply {
	for name := range request.Header {
		if isOuter(name, m) {
			return r.Enter(request, preset, t, m)
		}
	}
	return r.enter(c, request, preset, t, m)
}

func (r *Relay) enter(c *Passage, request *http.Request, preset http.Header, t Target, m Message) (reply Reply) {
	c.prepare(preset, t, m)
	c.exchange.Arrival = handler.Arrival{Protocol: r.protocol, Format: c.format}
	c.redirect(request, t, m)
	defer func() {
		// Only http.ErrAbortHandler comes this far. A protocol's goroutine may have nothing above it to catch that.
		switch {
		case recover() == nil:
		case c.hasOverflowed:
			reply = c.reply()
		default:
			reply = failure(handler.Errorf(handler.Internal, "the call was aborted"))
		}
	}()
	r.srv.Dispatch(&c.recorder, request, t.service, t.name)
	return c.reply()
}

// Passage holds all that one call needs, so that a protocol can make it part of an allocation of its own. It is used once.
type Passage struct {
	recorder
	url  url.URL
	body body
}

type body struct{ io.Reader }

func (*body) Close() error { return nil }

func (c *Passage) prepare(preset http.Header, t Target, m Message) {
	c.format, c.maxFileBytes, c.expectsFile = cmp.Or(m.Format, t.json), t.MaxFileBytes, t.Reply() == handler.FileReply
	c.preset, c.header = portable(preset), http.Header{}
	if c.preset != nil {
		c.header = c.preset.Clone()
	}
	c.exchange = handler.Exchange{Method: t.Method, Source: m.Source, Metadata: m.Metadata, Writer: &c.recorder}
	if m.Stream != nil {
		c.stream, c.exchange.Item = m.Stream, m.Stream.Send
	}
}

// redirect gives the method's middleware the method's own URL and verb.
func (c *Passage) redirect(r *http.Request, t Target, m Message) {
	ctx := r.Context()
	if c.expectsFile {
		ctx = abortable(ctx)
	}
	*r, c.url = *r.WithContext(handler.WithExchange(ctx, &c.exchange)), *r.URL
	c.url.Path, c.url.RawPath = t.Path(), ""
	r.URL, r.Method, r.Pattern, r.GetBody = &c.url, t.Verb, "", nil
	if m.Body != nil {
		c.replaceBody(r, t, m.Body)
	}
	r.RequestURI = t.escapedPath
	if c.url.RawQuery != "" {
		r.RequestURI += "?" + c.url.RawQuery
	}
}

func (c *Passage) replaceBody(r *http.Request, t Target, content io.Reader) {
	if c.url.RawQuery != "" {
		c.url.RawQuery = withoutParams(c.url.RawQuery, t.Params())
	}
	c.body.Reader = content
	r.Body, r.ContentLength, r.TransferEncoding = &c.body, -1, nil
	if t.ReadsBody() {
		dropEmptyObject(r)
	}
	r.Form, r.PostForm, r.MultipartForm = nil, nil, nil
}

// dropEmptyObject tells "no parameters" from a body. The cache and retries pass over a call whose body goes unbound.
func dropEmptyObject(r *http.Request) {
	body := bufio.NewReader(r.Body)
	if start, err := body.Peek(len("{}")); string(start) == "{}" || len(start) == 0 && errors.Is(err, io.EOF) { // the method's own read meets any error again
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
