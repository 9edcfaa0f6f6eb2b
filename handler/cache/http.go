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

// ETag returns the module that tags each reply with a digest of its body, and judges conditional requests by RFC 9110:
// a caller who has the reply already gets 304. The method still runs, unless a [Cache] answers for it.
//
// An ETag or Cache-Control that the method sets is kept. Otherwise callers are told to ask again each time.
func ETag() handler.Module {
	return handler.ModuleFunc(func(m *handler.Method, chain *handler.Chain) error {
		chain.At(handler.Begin, tagReply) // the earliest stage, to see the reply as other modules leave it
		return errors.Join(needsReadOnly("cache.ETag", m), needsBody("cache.ETag", m))
	})
}

func tagReply(c *handler.Call, next handler.Step) error {
	if err := next(c); err != nil || !isCacheable(c) || c.Status() == http.StatusNotModified || c.Body() == nil {
		return err
	}
	h := c.Header()
	if own := h["ETag"]; own != nil { //nolint:staticcheck // a method may have spelt it so
		delete(h, "ETag")
		h["Etag"] = own // where gzip and error replies look for it
	}
	if h["Etag"] == nil {
		h.Set("Etag", digest(cmp.Or(h.Get("Content-Type"), c.MediaType()), c.Body()))
	}
	if h["Cache-Control"] == nil {
		h.Set("Cache-Control", "private, no-cache")
	}
	return judgeConditions(c)
}

// isCacheable leaves out the calls of other protocols, whose callers see another body than the call's.
func isCacheable(c *handler.Call) bool {
	return (c.Status() < http.StatusMultipleChoices || c.Status() == http.StatusNotModified) && c.Protocol() == ""
}

func digest(mediaType string, body []byte) string {
	const digestBytes = 18
	sum := sha256.New()
	_, _ = io.WriteString(sum, mediaType+"\n") // a hash cannot fail
	_, _ = sum.Write(body)
	return `"` + base64.RawURLEncoding.EncodeToString(sum.Sum(nil)[:digestBytes]) + `"`
}

// MaxAge returns the module that lets a caller reuse a reply for d, in whole seconds, without asking again. Shared
// caches may not keep the reply. A Cache-Control that the method sets is kept.
func MaxAge(d time.Duration) handler.Module {
	directives := fmt.Sprintf("private, max-age=%d", d/time.Second)
	return handler.ModuleFunc(func(m *handler.Method, chain *handler.Chain) error {
		keyHeaders := fingerprint.DeclaredKeyHeaders(m)
		// Between ETag and the Cache stage, so that the order of the modules does not matter.
		chain.At(handler.Bind, func(c *handler.Call, next handler.Step) error {
			err := next(c)
			if h := c.Header(); err == nil && isCacheable(c) && h["Cache-Control"] == nil {
				h.Set("Cache-Control", directives)
				h.Add("Vary", credentialHeaders(c.Request(), keyHeaders))
			}
			return err
		})
		_, badSupplies := fingerprint.VariesBy("cache.MaxAge", m)
		return errors.Join(needsReadOnly("cache.MaxAge", m), checkMaxAge(d, m), badSupplies)
	})
}

// credentialHeaders lists the headers that may say who makes r. The declared ones count even if r lacks them, since
// the next request may not.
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
