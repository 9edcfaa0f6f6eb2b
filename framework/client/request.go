package client

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

const maxRedirects = 10

// exchange is a call that is ready to go. It holds the whole request and never changes, so it can be sent again.
type exchange struct {
	to *endpoint
	settings
	url  string
	body []byte
}

func (e *endpoint) prepare(args []wire.Arg, opts []CallOption) (*exchange, error) {
	s, err := with(e.client.settings, opts)
	if s.verb = cmp.Or(s.verb, e.verb, http.MethodPost); s.verb == http.MethodHead && e.kind != handler.NoReply {
		err = errors.Join(err, errHeadHasNoResult)
	}
	s.promise = cmp.Or(s.promise, e.promise)
	x := &exchange{to: e, settings: s, url: e.url(s.prefix)}
	if x.capture(Reply{}); err != nil {
		return nil, x.fail(handler.Internal, err)
	}
	message, err := s.codec.Encode(args, usesQuery(s.verb), e.route.Names)
	if err == nil && e.route.Text != "" {
		x.url, err = fillRoute(e.route, s.codec, args)
		x.url = e.client.base + x.url
	}
	if err != nil {
		return nil, x.fail(handler.InvalidArgument, err)
	}
	if message.Query != "" {
		x.url += "?" + message.Query
	}
	x.header = x.header.Clone()
	x.setFields(message.Fields)
	x.setBody(message)
	x.setAccept()
	x.http = x.sender(&e.client.pool)
	return x, nil
}

func (x *exchange) setFields(fields []wire.Field) {
	var first, last []string // the server reads the first cookie of a name
	for _, f := range fields {
		switch cookie := (&http.Cookie{Name: f.Name, Value: f.Value}); { //nolint:gosec // a request's cookie has no attributes
		case f.IsCookie && f.IsZero:
			last = append(last, cookie.String())
		case f.IsCookie:
			first = append(first, cookie.String())
		case !f.IsZero || x.header[f.Name] == nil:
			x.header.Set(f.Name, f.Value)
		}
	}
	if cookies := slices.Concat(first, x.header["Cookie"], last); len(cookies) > 0 {
		x.header.Set("Cookie", strings.Join(cookies, "; "))
	}
}

func (x *exchange) setBody(message *wire.Message) {
	if x.body = message.Body; x.body == nil {
		return
	}
	x.header.Set("Content-Type", message.ContentType)
	if !x.noGzip && len(x.body) >= minGzipBytes && message.ContentType == "application/json" {
		x.body = x.to.client.compressors.compress(x.body)
		x.header.Set("Content-Encoding", "gzip")
	}
}

// setAccept always names a coding, which keeps net/http from asking for gzip on its own.
func (x *exchange) setAccept() {
	accept, coding := "application/json", "gzip"
	switch x.to.kind {
	case handler.StreamReply:
		accept, coding = eventStream, "identity" // a compressing proxy would hold items back
	case handler.FileReply:
		accept, coding = "*/*", "identity"
	default:
	}
	if x.noGzip {
		coding = "identity"
	}
	x.header.Set("Accept", cmp.Or(x.header.Get("Accept"), accept))
	x.header.Set("Accept-Encoding", cmp.Or(x.header.Get("Accept-Encoding"), coding))
}

// sender returns a copy of the user's http.Client, with the wrappers and the rule for redirects.
func (s *settings) sender(fallback http.RoundTripper) *http.Client {
	sender, usersCheck := *s.http, s.http.CheckRedirect
	if sender.Transport == nil {
		sender.Transport = fallback
	}
	for _, wrap := range slices.Backward(s.wrappers) {
		sender.Transport = wrap(sender.Transport)
	}
	sender.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if !mayFollow(next, via) {
			return http.ErrUseLastResponse
		} else if usersCheck != nil {
			return usersCheck(next, via)
		}
		return nil
	}
	return &sender
}

// mayFollow admits the redirects that repeat the request as it is, to the origin that its credentials were meant for.
func mayFollow(next *http.Request, via []*http.Request) bool {
	status, first := next.Response.StatusCode, via[0].URL
	return (status == http.StatusTemporaryRedirect || status == http.StatusPermanentRedirect) &&
		next.URL.Scheme == first.Scheme && strings.EqualFold(next.URL.Host, first.Host) && len(via) <= maxRedirects
}

func (x *exchange) capture(reply Reply) {
	if x.reply != nil {
		*x.reply = reply
	}
}
