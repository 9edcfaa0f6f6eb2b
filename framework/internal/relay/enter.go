package relay

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler"
)

// Message is what a protocol has made of a caller's request.
type Message struct {
	// Body, if set, replaces the request's body, and the URL then fills no parameter. It is read only once the caller
	// has passed the guards.
	Body io.Reader
	// ContentType is Body's media type. The default is JSON.
	ContentType string
	// Source gives the binder arguments that are in the protocol's own syntax. The zero Source reads the request as usual.
	Source binder.Source
	// Metadata is what the method gets from handler.Call.Metadata, such as SOAP headers.
	Metadata []any
	// Format writes the result. Nil stands for the method's usual JSON. Caches store replies by media type, so two
	// formats with the same media type must write the same bytes.
	Format *handler.Format
	// Stream receives the items of a method that streams.
	Stream Stream
}

// Stream is a protocol's way to send items as they come. Middleware may call it from a goroutine of its own, even after
// the call has returned.
type Stream interface {
	// Open is called when the stream begins. The Reply has only headers, for [Reply.AmendHeader]. Behind middleware
	// that buffers the reply, Open comes only at the end.
	Open(Reply)
	// Send gets each item as a Go value. An error ends the stream.
	Send(item any) error
}

// Call is [Relay.Enter] for a message that has nothing but a JSON object of parameters.
func (r *Relay) Call(outer *http.Request, preset http.Header, t Target, params io.Reader, format *handler.Format) Reply {
	return r.Enter(outer, preset, t, Message{Body: params, Format: format})
}

// Enter runs t for the caller who sent outer, which it does not change. The method sees outer's context, headers and
// remote address, and those query pairs that name no parameter, such as an API key.
//
// preset is the reply's header as the server's middleware has left it. The call's own reply header begins as a copy of
// it, because modules depend on that: the cache must not store a reply that carries a new session's cookie.
func (r *Relay) Enter(outer *http.Request, preset http.Header, t Target, m Message) Reply {
	inner := &struct { // one allocation for all three
		passage     Passage
		request     http.Request
		contentType [1]string
	}{request: *outer}
	header := outer.Header.Clone()
	maps.DeleteFunc(header, func(name string, _ []string) bool { return isForProtocolOnly(name, m) })
	if m.Body != nil {
		inner.contentType[0] = cmp.Or(m.ContentType, "application/json")
		header["Content-Type"] = inner.contentType[:]
	}
	inner.request.Header = header
	return r.dispatch(&inner.passage, &inner.request, preset, t, m)
}

// EnterAlone is [Relay.Enter] for a protocol that has one call in each HTTP request. It avoids copying the request and
// its header, unless a header must be hidden from the method. So request must be the protocol's own shallow copy, which
// EnterAlone may change, and the method may see that request's Content-Type in place of m.ContentType.
func (r *Relay) EnterAlone(p *Passage, request *http.Request, preset http.Header, t Target, m Message) Reply {
	for name := range request.Header {
		if isForProtocolOnly(name, m) {
			return r.Enter(request, preset, t, m)
		}
	}
	return r.dispatch(p, request, preset, t, m)
}

// isForProtocolOnly reports whether a request header must be hidden from the method.
func isForProtocolOnly(name string, m Message) bool {
	switch name {
	case "Accept-Encoding", "Range", "If-Range", "If-None-Match", "If-Modified-Since":
		return true // the protocol needs the whole result, uncompressed, to wrap it
	case "Content-Encoding", "Content-Length":
		return m.Body != nil // they describe the body that m replaces
	}
	return false
}

// dispatch turns request into one for the method, and serves it.
func (r *Relay) dispatch(p *Passage, request *http.Request, preset http.Header, t Target, m Message) (reply Reply) {
	p.prepare(r.protocol, preset, t, m)
	p.rewrite(request, t, m)
	defer func() {
		// Package handler recovers from every panic but http.ErrAbortHandler, which it leaves to the HTTP server. A protocol
		// may call from a goroutine of its own, where no server would recover from it.
		if recover() == nil {
			return
		}
		if p.fileIsTooLarge { // the recorder's own error has caused the abort
			reply = p.reply()
		} else {
			reply = failure(handler.Errorf(handler.Internal, "the call was aborted"))
		}
	}()
	r.srv.Dispatch(&p.recorder, request, t.service, t.name)
	return p.reply()
}

// Passage is the memory that one relayed call needs. A protocol can make it a field of its own state for the call, and
// so save an allocation: see [Relay.EnterAlone]. The zero Passage is ready, and serves one call.
type Passage struct {
	recorder
	url  url.URL
	body nopCloser
}

// nopCloser is io.NopCloser in a form that needs no allocation of its own.
type nopCloser struct{ io.Reader }

func (*nopCloser) Close() error { return nil }

// prepare sets up the recorder and the exchange, which receive the call's outcome.
func (p *Passage) prepare(protocol string, preset http.Header, t Target, m Message) {
	p.expectsFile = t.Reply() == handler.FileReply
	p.maxFileBytes = t.MaxFileBytes
	p.preset = portableHeaders(preset)
	p.header = http.Header{}
	if p.preset != nil {
		p.header = p.preset.Clone()
	}
	p.exchange = handler.Exchange{
		Method:   t.Method,
		Arrival:  handler.Arrival{Protocol: protocol, Format: cmp.Or(m.Format, t.jsonFormat)},
		Source:   m.Source,
		Metadata: m.Metadata,
		Writer:   &p.recorder,
	}
	if m.Stream != nil {
		p.stream = m.Stream
		p.exchange.Item = m.Stream.Send
	}
}

// rewrite makes r look like a plain call to the method, so that middleware sees the method's own URL and verb.
func (p *Passage) rewrite(r *http.Request, t Target, m Message) {
	ctx := r.Context()
	if p.expectsFile {
		ctx = abortable(ctx)
	}
	*r = *r.WithContext(handler.WithExchange(ctx, &p.exchange))
	r.Method = t.Verb
	r.Pattern = ""
	r.GetBody = nil

	p.url = *r.URL
	p.url.Path = t.Path()
	p.url.RawPath = ""
	if m.Body != nil {
		p.url.RawQuery = withoutParams(p.url.RawQuery, t.Method)
		p.replaceBody(r, t, m.Body)
	}
	r.URL = &p.url
	r.RequestURI = t.escapedPath
	if p.url.RawQuery != "" {
		r.RequestURI += "?" + p.url.RawQuery
	}
}

func (p *Passage) replaceBody(r *http.Request, t Target, content io.Reader) {
	p.body.Reader = content
	r.Body = &p.body
	r.ContentLength = -1
	r.TransferEncoding = nil
	// The server's middleware may have parsed the old body.
	r.Form = nil
	r.PostForm = nil
	r.MultipartForm = nil
	if t.ReadsBody() {
		dropEmptyObject(r)
	}
}

// dropEmptyObject removes a body that only says "no parameters", for a method that reads the body itself. The cache and
// retries skip a call whose body the binder has not read, and a body of {} should not cost the call those.
func dropEmptyObject(r *http.Request) {
	body := bufio.NewReader(r.Body)
	start, err := body.Peek(len("{}")) // the method's own read meets any error again
	isEmpty := len(start) == 0 && errors.Is(err, io.EOF)
	if isEmpty || string(start) == "{}" {
		r.Body = http.NoBody
		r.ContentLength = 0
		return
	}
	r.Body = io.NopCloser(body)
}
