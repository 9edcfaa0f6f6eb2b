package pattern

import (
	"net/url"
	"strings"
)

// TrimSlash removes one trailing slash from anything but the root.
func TrimSlash(path string) string {
	if len(path) > 1 {
		return strings.TrimSuffix(path, "/")
	}
	return path
}

// PathOf returns u's path with just two characters escaped: a slash that is no separator, and the percent sign.
// So /p%69ng matches /ping, and a value needs [Unescape] exactly once. The result begins with a slash, even if
// http.StripPrefix has taken that off.
func PathOf(u *url.URL) string {
	path := strings.ReplaceAll(u.Path, "%", "%25")
	if u.RawPath != "" {
		segments := strings.Split(u.EscapedPath(), "/")
		for i, segment := range segments {
			segments[i] = Escape(Unescape(segment))
		}
		path = strings.Join(segments, "/")
	}
	if !strings.HasPrefix(path, "/") {
		return "/" + path
	}
	return path
}

// WithPath returns a copy of u with another path, which is in the form of [PathOf].
func WithPath(u *url.URL, path string) *url.URL {
	u = new(*u)
	u.Path = Unescape(path)
	u.RawPath = ""
	if strings.Contains(path, "%2F") {
		segments := strings.Split(path, "/")
		for i, segment := range segments {
			segments[i] = url.PathEscape(Unescape(segment))
		}
		u.RawPath = strings.Join(segments, "/")
	}
	return u
}

// Escape makes value one segment of a path in the form of [PathOf].
func Escape(value string) string {
	return strings.ReplaceAll(strings.ReplaceAll(value, "%", "%25"), "/", "%2F")
}

// Unescape returns the text that a part of a path stands for.
func Unescape(part string) string {
	if value, err := url.PathUnescape(part); err == nil {
		return value
	}
	return part
}
