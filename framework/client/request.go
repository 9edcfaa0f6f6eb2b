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

// preparedCall is a call that is ready to send. It holds the whole request and never changes, so it can be sent again.
type preparedCall struct {
	endpoint *endpoint
	// settings are the client's, changed by the call's options. Their header is the request's whole header.
	settings
	url  string
	body []byte
}

// prepare builds the request. A call's option wins over the endpoint's tag.
func (e *endpoint) prepare(args []wire.Arg, opts []CallOption) (*preparedCall, error) {
	s, err := applyOptions(e.client.settings, opts)
	s.verb = cmp.Or(s.verb, e.verb, http.MethodPost)
	s.retryMode = cmp.Or(s.retryMode, e.retryMode)
	if s.verb == http.MethodHead && e.kind != handler.NoReply {
		err = errors.Join(err, errHeadHasNoResult)
	}
	x := &preparedCall{endpoint: e, settings: s, url: e.url(s.prefix)}
	x.capture(Reply{})
	if err != nil {
		return nil, x.fail(handler.Internal, err)
	}

	message, err := s.codec.Encode(args, usesQuery(s.verb), e.route.Names)
	if err != nil {
		return nil, x.fail(handler.InvalidArgument, err)
	}
	if e.route.Text != "" {
		path, err := fillRoute(e.route, s.codec, args)
		if err != nil {
			return nil, x.fail(handler.InvalidArgument, err)
		}
		x.url = e.client.base + path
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

// setFields adds the arguments' header and cookie fields. A field wins over a [Header] option, unless the field is zero.
func (x *preparedCall) setFields(fields []wire.Field) {
	var first, last []string // the server reads the first cookie of a name
	for _, f := range fields {
		if !f.IsCookie {
			if !f.IsZero || x.header[f.Name] == nil {
				x.header.Set(f.Name, f.Value)
			}
			continue
		}
		cookie := &http.Cookie{Name: f.Name, Value: f.Value} //nolint:gosec // a request's cookie has no attributes
		if f.IsZero {
			last = append(last, cookie.String())
		} else {
			first = append(first, cookie.String())
		}
	}
	if cookies := slices.Concat(first, x.header["Cookie"], last); len(cookies) > 0 {
		x.header.Set("Cookie", strings.Join(cookies, "; "))
	}
}

func (x *preparedCall) setBody(message *wire.Message) {
	x.body = message.Body
	if x.body == nil {
		return
	}
	x.header.Set("Content-Type", message.ContentType)
	if !x.noGzip && len(x.body) >= minGzipBytes && message.ContentType == "application/json" {
		x.body = x.endpoint.client.compressors.compress(x.body)
		x.header.Set("Content-Encoding", "gzip")
	}
}

// setAccept sets Accept and Accept-Encoding, unless the user has. Without the second, net/http would ask for gzip itself.
func (x *preparedCall) setAccept() {
	accept, coding := "application/json", "gzip"
	switch x.endpoint.kind {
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
	sender := *s.http
	usersCheck := s.http.CheckRedirect
	if sender.Transport == nil {
		sender.Transport = fallback
	}
	for _, wrap := range slices.Backward(s.wrappers) {
		sender.Transport = wrap(sender.Transport)
	}
	sender.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if !mayFollow(next, via) {
			return http.ErrUseLastResponse
		}
		if usersCheck != nil {
			return usersCheck(next, via)
		}
		return nil
	}
	return &sender
}

// mayFollow admits the redirects that repeat the request as it is, to the origin that its credentials were meant for.
func mayFollow(next *http.Request, via []*http.Request) bool {
	status := next.Response.StatusCode
	keepsVerb := status == http.StatusTemporaryRedirect || status == http.StatusPermanentRedirect
	first := via[0].URL
	isSameOrigin := next.URL.Scheme == first.Scheme && strings.EqualFold(next.URL.Host, first.Host)
	return keepsVerb && isSameOrigin && len(via) <= maxRedirects
}

// capture fills the Reply that was given to [Capture], if any.
func (x *preparedCall) capture(reply Reply) {
	if x.reply != nil {
		*x.reply = reply
	}
}
