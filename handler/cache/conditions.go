package cache

import (
	"net/http"
	"strings"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/accept"
)

// judgeConditions follows RFC 9110, section 13.2.2. It may come after the method because that changes nothing.
func judgeConditions(c *handler.Call) error {
	asked, reply := c.Request().Header, c.Header()
	isRead := c.Request().Method == http.MethodGet || c.Request().Method == http.MethodHead
	tag := reply.Get("Etag")

	isAsExpected := true
	if lists := asked["If-Match"]; lists != nil {
		isAsExpected = isListed(lists, func(listed string) bool { return isSentAs(listed, tag, c.Body()) })
	} else if changed, ok := changedSince(reply, asked["If-Unmodified-Since"]); ok {
		isAsExpected = !changed
	}
	isKnown := false
	if lists := asked["If-None-Match"]; lists != nil {
		isKnown = isListed(lists, func(listed string) bool { return opaque(listed) == opaque(tag) })
	} else if changed, ok := changedSince(reply, asked["If-Modified-Since"]); ok && isRead {
		isKnown = !changed
	}

	if !isAsExpected || isKnown && !isRead {
		return handler.Errorf(handler.PreconditionFailed, "the request's condition does not hold")
	}
	if isKnown {
		c.SetStatus(http.StatusNotModified)
	}
	return nil
}

// isSentAs is the strong comparison of If-Match, which also takes the weak form that gzip gives a strong tag: that
// stands for the same content, and is the only tag that most callers ever see.
func isSentAs(listed, tag string, body []byte) bool {
	isStrong := opaque(tag) == tag
	return isStrong && (listed == tag || opaque(listed) == tag && len(body) >= accept.MinGzipBytes)
}

// opaque drops the mark of a weak tag.
func opaque(tag string) string { return strings.TrimPrefix(tag, "W/") }

// isListed reports whether a list is "*" or has a tag that matches. A comma may stand inside a tag.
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

// cutTag returns "" at the end of the list, or where it is malformed.
func cutTag(list string) (tag, rest string) {
	list = strings.TrimLeft(list, " \t,")
	inner, isOpened := strings.CutPrefix(opaque(list), `"`)
	_, rest, isClosed := strings.Cut(inner, `"`)
	if !isOpened || !isClosed {
		return "", ""
	}
	return list[:len(list)-len(rest)], rest
}

// changedSince reports false for ok unless the reply's Last-Modified is a date, and lines is exactly one.
func changedSince(reply http.Header, lines []string) (changed, ok bool) {
	if len(lines) != 1 {
		return false, false
	}
	modified, badModified := http.ParseTime(reply.Get("Last-Modified"))
	since, badSince := http.ParseTime(lines[0])
	return modified.After(since), badModified == nil && badSince == nil
}
