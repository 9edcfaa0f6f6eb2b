package cache

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

// ETag returns a module that gives each reply an ETag header, which is a digest of its body, and evaluates conditional
// requests by RFC 9110. A caller who has the reply already gets 304. The method still runs, unless a [Cache] answers.
//
// It keeps an ETag or Cache-Control that the method sets. Otherwise Cache-Control tells callers to revalidate each time.
func ETag() handler.Module {
	return handler.ModuleFunc(func(m *handler.Method, chain *handler.Chain) error {
		chain.At(handler.Begin, tagReply) // the earliest stage, to see the reply as other modules leave it
		return errors.Join(needsReadOnly("cache.ETag", m), needsBody("cache.ETag", m))
	})
}

func tagReply(c *handler.Call, next handler.Step) error {
	if err := next(c); err != nil {
		return err
	}
	if !isCacheable(c) || c.Status() == http.StatusNotModified || c.Body() == nil {
		return nil
	}
	h := c.Header()
	if own := h["ETag"]; own != nil { //nolint:staticcheck // a method may have spelt it so
		delete(h, "ETag")
		h["Etag"] = own // where gzip and error replies look for it
	}
	if h["Etag"] == nil {
		mediaType := cmp.Or(h.Get("Content-Type"), c.MediaType())
		h.Set("Etag", entityTag(mediaType, c.Body()))
	}
	if h["Cache-Control"] == nil {
		h.Set("Cache-Control", "private, no-cache")
	}
	return evaluateConditions(c)
}

// isCacheable reports whether the caller may keep the reply. A call through another protocol does not qualify, since
// its caller gets the body wrapped in that protocol's message.
func isCacheable(c *handler.Call) bool {
	isSuccess := c.Status() < http.StatusMultipleChoices || c.Status() == http.StatusNotModified
	return isSuccess && c.Protocol() == ""
}

// entityTag returns the strong tag of a body, with its quotes.
func entityTag(mediaType string, body []byte) string {
	const digestBytes = 18
	sum := sha256.New()
	_, _ = io.WriteString(sum, mediaType+"\n") // a hash cannot fail
	_, _ = sum.Write(body)
	return `"` + base64.RawURLEncoding.EncodeToString(sum.Sum(nil)[:digestBytes]) + `"`
}

// MaxAge returns a module that lets a caller reuse a reply for d, in whole seconds, without asking again. Shared
// caches may not keep the reply. A Cache-Control that the method sets is kept.
func MaxAge(d time.Duration) handler.Module {
	directives := fmt.Sprintf("private, max-age=%d", d/time.Second)
	return handler.ModuleFunc(func(m *handler.Method, chain *handler.Chain) error {
		keyHeaders := fingerprint.DeclaredKeyHeaders(m)
		// Bind is after Begin, where ETag runs, and before Cache. So whatever the order of the modules, ETag finds this
		// Cache-Control, and a cached reply gets it too.
		chain.At(handler.Bind, func(c *handler.Call, next handler.Step) error {
			err := next(c)
			if h := c.Header(); err == nil && isCacheable(c) && h["Cache-Control"] == nil {
				h.Set("Cache-Control", directives)
				h.Add("Vary", credentialHeaders(c.Request(), keyHeaders))
			}
			return err
		})
		_, suppliedErr := fingerprint.VariesBy("cache.MaxAge", m)
		return errors.Join(needsReadOnly("cache.MaxAge", m), checkMaxAge(d, m), suppliedErr)
	})
}

// credentialHeaders returns a Vary value with the headers that may identify the caller. It includes those that
// auth.APIKey declares even if r lacks them, since the next request may have them.
func credentialHeaders(r *http.Request, declared []string) string {
	names := []string{"Authorization", "Cookie"}
	for _, name := range append(fingerprint.KeyHeaders(r), declared...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

func checkMaxAge(d time.Duration, m *handler.Method) error {
	switch {
	case d < 0:
		return fmt.Errorf("cache.MaxAge(%s) is negative: give a duration from 0 up", d)
	case m.Reply() == handler.StreamReply:
		return errors.New("cache.MaxAge does not apply to a stream: give it to the other methods only")
	}
	return nil
}
