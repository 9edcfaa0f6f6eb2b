package client

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/pattern"
)

// Client calls the services of one server. It is safe for concurrent use.
type Client struct {
	// base has no slash at its end.
	base        string
	settings    settings
	compressors compressors
	pool        pool
}

// New returns a client for the server at baseURL, such as "https://shop.example.com". If the server is mounted below
// a path, that path belongs in baseURL; the server's own prefix does not (see [Prefix]). New sends nothing.
func New(baseURL string, opts ...Option) (*Client, error) {
	c := &Client{settings: defaults()}
	base, err := url.Parse(baseURL)
	if err == nil && isHTTP(base) && !strings.ContainsAny(baseURL, "?#") {
		c.base = strings.TrimRight(base.String(), "/")
	} else {
		// The URL is not quoted, since it may hold a password.
		c.settings.addMistake(`the base URL must have a scheme and a host and no query, as in "https://shop.example.com"`)
	}
	c.settings, err = applyOptions(c.settings, opts)
	if err != nil {
		return nil, fmt.Errorf("client.New: %w", err)
	}
	return c, nil
}

func isHTTP(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}

// endpoint is a remote method: how to reach it, and what its reply holds.
type endpoint struct {
	client          *Client
	service, method string
	// verb is empty for the default.
	verb string
	// route comes from the route tag, and replaces the usual path. Without the tag its Text is empty.
	route     pattern.Pattern
	retryMode retryMode
	result
}

func (e *endpoint) String() string { return e.service + "." + e.method }

func (e *endpoint) url(prefix string) string {
	return e.client.base + prefix + "/" + url.PathEscape(e.service) + "/" + url.PathEscape(e.method)
}

// checkName refuses a name that is empty or only dots. Even when escaped, it would lead to another URL.
func checkName(kind, name string) error {
	if strings.Trim(name, ".") == "" {
		return fmt.Errorf("%q cannot name a %s: give its public name", name, kind)
	}
	return nil
}

func parseVerb(verb string) (string, error) {
	switch upper := strings.ToUpper(verb); upper {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete:
		return upper, nil
	}
	return "", fmt.Errorf("%q is no verb: use GET, HEAD, POST, PUT, PATCH or DELETE", verb)
}

// usesQuery reports whether a verb's arguments go in the URL. Proxies may drop the body of these verbs.
func usesQuery(verb string) bool {
	return verb == http.MethodGet || verb == http.MethodHead || verb == http.MethodDelete
}

var errHeadHasNoResult = errors.New("a reply to HEAD has no result: use GET")
