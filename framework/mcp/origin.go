package mcp

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// checkOrigin refuses requests from the pages of other sites, as the protocol requires.
//
// It also guards against DNS rebinding, in which an attacker points a host name of their own at this server, so that
// their page seems to be on the same site. A browser puts Origin on every POST. So a request without one passes,
// whatever Host a proxy has given it.
func checkOrigin(srv *framework.Server, r *http.Request) error {
	origin := r.Header.Get("Origin")
	isSuspect := origin != "" && mayBeRebound(origin) && !isTrusted(srv, origin)
	if isSuspect || srv.IsCrossSite(r) {
		return handler.Errorf(handler.PermissionDenied, "pages of the origin %.64q may not use this endpoint: see TrustOrigins", origin)
	}
	return nil
}

// mayBeRebound reports whether a stranger's DNS could have led origin to this server. With HTTPS the certificate
// would not match, and an address or localhost is never looked up.
func mayBeRebound(origin string) bool {
	page, err := url.Parse(origin)
	if err != nil {
		return true
	}
	_, err = netip.ParseAddr(page.Hostname())
	isAddress := err == nil
	return !isAddress && page.Scheme != "https" && !strings.EqualFold(page.Hostname(), "localhost")
}

// isTrusted reports whether the server trusts the origin, by asking it about a made-up cross-site request from there.
func isTrusted(srv *framework.Server, origin string) bool {
	return !srv.IsCrossSite(&http.Request{Header: http.Header{"Origin": {origin}, "Sec-Fetch-Site": {"cross-site"}}})
}
