package cache

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/accept"
)

// evaluateConditions answers a conditional request by RFC 9110, section 13.2.2: it returns a 412, sets the status 304, or
// does nothing. It can run after the method because the method is ReadOnly.
func evaluateConditions(c *handler.Call) error {
	isRead := c.Request().Method == http.MethodGet || c.Request().Method == http.MethodHead
	isNotModified := callerHasReply(c, isRead)
	if !meetsExpectation(c) || (isNotModified && !isRead) {
		return handler.Errorf(handler.PreconditionFailed, "the request's condition does not hold")
	}
	if isNotModified {
		c.SetStatus(http.StatusNotModified)
	}
	return nil
}

// meetsExpectation evaluates If-Match, or without it If-Unmodified-Since. With neither it reports true.
func meetsExpectation(c *handler.Call) bool {
	request := c.Request().Header
	if lists := request["If-Match"]; lists != nil {
		tag := c.Header().Get("Etag")
		return isListed(lists, func(listed string) bool { return isSentAs(listed, tag, c.Body()) })
	}
	changed, ok := changedSince(c.Header(), request["If-Unmodified-Since"])
	return !ok || !changed
}

// callerHasReply evaluates If-None-Match, or without it If-Modified-Since. With neither it reports false.
func callerHasReply(c *handler.Call, isRead bool) bool {
	request := c.Request().Header
	if lists := request["If-None-Match"]; lists != nil {
		tag := c.Header().Get("Etag")
		return isListed(lists, func(listed string) bool { return opaque(listed) == opaque(tag) })
	}
	changed, ok := changedSince(c.Header(), request["If-Modified-Since"])
	return isRead && ok && !changed
}

// isSentAs reports whether a tag listed in If-Match is one that a reply with this tag and body may have been sent with.
// RFC 9110 asks for two equal strong tags. But a gzipped reply has the weak form of its tag, and most callers see only
// that, so the weak form matches too if the body is large enough to be gzipped.
func isSentAs(listed, tag string, body []byte) bool {
	if isWeak := opaque(tag) != tag; isWeak {
		return false
	}
	mayBeGzipped := len(body) >= accept.MinGzipBytes
	return listed == tag || (mayBeGzipped && opaque(listed) == tag)
}

// opaque returns what RFC 9110 calls the opaque tag: the tag without the W/ that makes it weak.
func opaque(tag string) string { return strings.TrimPrefix(tag, "W/") }

// isListed reports whether any of a header's lines is "*" or lists a tag that matches.
func isListed(lists []string, matches func(tag string) bool) bool {
	for _, list := range lists {
		if strings.TrimSpace(list) == "*" {
			return true
		}
		for tag, rest := cutTag(list); tag != ""; tag, rest = cutTag(rest) {
			if matches(tag) {
				return true
			}
		}
	}
	return false
}

// cutTag returns the first tag of a list, or "" if the list is empty or malformed. The list cannot be split at commas,
// since a tag may contain one.
func cutTag(list string) (tag, rest string) {
	list = strings.TrimLeft(list, " \t,")
	inner, isOpened := strings.CutPrefix(opaque(list), `"`)
	_, rest, isClosed := strings.Cut(inner, `"`)
	if !isOpened || !isClosed {
		return "", ""
	}
	return list[:len(list)-len(rest)], rest
}

// changedSince compares the reply's Last-Modified with the date in a request's header. ok is false unless that header
// has exactly one line and both dates are valid.
func changedSince(reply http.Header, lines []string) (changed, ok bool) {
	if len(lines) != 1 {
		return false, false
	}
	modified, modifiedErr := http.ParseTime(reply.Get("Last-Modified"))
	since, sinceErr := http.ParseTime(lines[0])
	return modified.After(since), modifiedErr == nil && sinceErr == nil
}
