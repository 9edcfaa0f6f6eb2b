package client

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/client/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

const defaultMaxReplyBytes = 32 << 20

// CallOption is an option for one call. It wins over the client's own.
type CallOption interface {
	apply(*settings)
}

// Option may be given to [New], or to one call.
type Option interface {
	CallOption
	suitsClient()
}

type callOption func(*settings)

func (o callOption) apply(s *settings) { o(s) }

// sharedOption is a callOption that [New] takes too.
type sharedOption struct{ callOption }

func (sharedOption) suitsClient() {}

// settings are copied for each call, so an option must replace a map or a slice and never change it.
type settings struct {
	codec         *wire.Codec
	http          *http.Client
	wrappers      []func(http.RoundTripper) http.RoundTripper
	header        http.Header
	prefix        string
	maxReplyBytes int64
	noGzip        bool
	errorTypes    map[handler.Code]reflect.Type
	retrySettings

	// Only a call sets these two.
	verb  string
	reply *Reply

	// mistakes are those that the options have found in their arguments.
	mistakes []error
}

func defaults() settings {
	return settings{
		codec:         wire.NewCodec(),
		http:          &http.Client{},
		header:        http.Header{},
		prefix:        "/service",
		maxReplyBytes: defaultMaxReplyBytes,
		retrySettings: retrySettings{attempts: defaultAttempts, firstPause: defaultFirstPause, longestPause: defaultLongestPause},
	}
}

func (s *settings) addMistake(format string, args ...any) {
	s.mistakes = append(s.mistakes, fmt.Errorf(format, args...))
}

// applyOptions returns a copy of s as opts change it, and every mistake in them.
func applyOptions[O CallOption](s settings, opts []O) (settings, error) {
	for _, opt := range opts {
		if CallOption(opt) == nil {
			s.addMistake("an option is nil: remove it")
		} else {
			opt.apply(&s)
		}
	}
	return s, errors.Join(s.mistakes...)
}

// HTTPClient sends requests with c: its transport, cookie jar and timeout. A timeout also cuts off streams and
// downloads, so prefer contexts. Its CheckRedirect can stop a redirect, but cannot allow one that this
// package would not follow.
func HTTPClient(c *http.Client) Option {
	return sharedOption{func(s *settings) {
		s.http = c
		if c == nil {
			s.addMistake("HTTPClient(nil): give it a client, or leave it out")
		}
	}}
}

// Use wraps the transport, for tracing, signing or fresh tokens. The first wrapper is outermost, and a client's
// come before a call's. A wrapper sees each request that is sent, and can replay its body with GetBody. The functions
// run for every call, so keep any state outside them.
func Use(wrappers ...func(http.RoundTripper) http.RoundTripper) Option {
	return sharedOption{func(s *settings) {
		isNil := func(wrap func(http.RoundTripper) http.RoundTripper) bool { return wrap == nil }
		if slices.ContainsFunc(wrappers, isNil) {
			s.addMistake("Use has a nil wrapper: remove it")
		}
		s.wrappers = slices.Concat(s.wrappers, wrappers)
	}}
}

// Header sets a request header, in place of any earlier value. A header field of an argument wins over it, unless the
// field is zero.
func Header(name, value string) Option {
	return sharedOption{func(s *settings) {
		if err := wire.CheckHeader(name, value); err != nil {
			s.addMistake("Header(%q) %w", name, err)
		}
		s.header = s.header.Clone()
		s.header.Set(name, value)
	}}
}

// Types gives the client the server's declarations of unions and wire types. Give it to [New]. As the option of one
// call it costs as much as making a client, and [Client.Fill] does not see it.
func Types(declarations ...shape.Declaration) Option {
	return sharedOption{func(s *settings) {
		var err error
		s.codec, err = s.codec.With(declarations)
		if err != nil {
			s.mistakes = append(s.mistakes, err)
		}
	}}
}

// Prefix matches the server's option of the same name. The default is /service.
func Prefix(prefix string) Option {
	return sharedOption{func(s *settings) {
		s.prefix = ""
		for segment := range strings.FieldsFuncSeq(prefix, func(r rune) bool { return r == '/' }) {
			s.prefix += "/" + url.PathEscape(segment)
		}
	}}
}

// MaxReplyBytes limits a result, or each item of a stream, after decompression. The default is 32 MiB.
// A download is not held in memory, and has no limit.
func MaxReplyBytes(n int64) Option {
	return sharedOption{func(s *settings) {
		s.maxReplyBytes = n
		if n <= 0 {
			s.addMistake("MaxReplyBytes(%d): give a positive number", n)
		}
	}}
}

// Gzip says whether to compress JSON bodies from 1 KiB up and to ask for compressed results. It is on by default.
func Gzip(on bool) Option {
	return sharedOption{func(s *settings) { s.noGzip = !on }}
}

// Verb chooses the HTTP method, which is POST unless a verb tag names another.
// With GET, HEAD and DELETE the arguments go in the query.
func Verb(verb string) CallOption {
	return callOption(func(s *settings) {
		var err error
		s.verb, err = parseVerb(verb)
		if err != nil {
			s.addMistake("Verb: %w", err)
		}
	})
}

// Reply is what a reply holds beside its result.
type Reply struct {
	Status int
	Header http.Header
}

// Capture fills reply when the reply begins, whether the call succeeds or not. After retries it is the last
// attempt's. If none comes, reply is zero.
func Capture(reply *Reply) CallOption {
	return callOption(func(s *settings) {
		s.reply = reply
		if reply == nil {
			s.addMistake("Capture(nil): pass the address of a client.Reply")
		}
	})
}
