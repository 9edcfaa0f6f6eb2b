package mcp

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	sdkauth "github.com/modelcontextprotocol/go-sdk/auth"
	"github.com/modelcontextprotocol/go-sdk/oauthex"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

const metadataPrefix = "/.well-known/oauth-protected-resource"

// protectedResource holds the arguments of [OAuth]. The term is that of RFC 9728.
type protectedResource struct {
	url     string
	issuers []string
}

func (p *protectedResource) check() error {
	var mistakes []error
	if !isPlainURL(p.url) {
		mistakes = append(mistakes, fmt.Errorf(
			`mcp: OAuth(%q): give the endpoint's URL as clients use it, with no query, such as "https://shop.example/mcp"`, p.url))
	}
	if len(p.issuers) == 0 {
		mistakes = append(mistakes, errors.New(`mcp: OAuth lacks an issuer: add its URL, such as "https://id.example.com"`))
	}
	for _, issuer := range p.issuers {
		if !isPlainURL(issuer) || strings.Contains(issuer, "/.well-known/") {
			mistakes = append(mistakes, fmt.Errorf(
				`mcp: OAuth has the issuer %q: give its URL as its tokens spell it, such as "https://id.example.com"`, issuer))
		}
	}
	return errors.Join(mistakes...)
}

// isPlainURL reports whether text is an absolute HTTP URL with only a host and a path, which has no placeholder.
func isPlainURL(text string) bool {
	u, err := url.Parse(text)
	if err != nil {
		return false
	}
	isHTTP := u.Scheme == "https" || u.Scheme == "http"
	hasExtras := u.User != nil || strings.ContainsAny(text, `?#"`) // a quote would end the URL within a challenge
	hasPlaceholder := strings.ContainsAny(u.Path, "{}*")
	isAbsolute := isHTTP && u.Host != ""
	return isAbsolute && !hasExtras && !hasPlaceholder
}

// metadataURL puts the well-known path between the resource's host and its path.
func (p *protectedResource) metadataURL() *url.URL {
	u, _ := url.Parse(p.url) // check has passed it
	if u.Path == "/" {
		u.Path = ""
	}
	return &url.URL{Scheme: u.Scheme, Host: u.Host, Path: metadataPrefix + u.Path}
}

// serveMetadata publishes the document. It lists every scope that a tool needs, which clients then ask for at once.
func (p *protectedResource) serveMetadata(srv *framework.Server, methods []*handler.Method) error {
	var scopes []string
	for _, m := range methods {
		scopes = append(scopes, auth.RequiredScopes(m)...)
	}
	slices.Sort(scopes)
	metadata := sdkauth.ProtectedResourceMetadataHandler(&oauthex.ProtectedResourceMetadata{
		Resource:               p.url,
		AuthorizationServers:   p.issuers,
		ScopesSupported:        slices.Compact(scopes),
		BearerMethodsSupported: []string{"header"},
	})
	if err := srv.Handle(p.metadataURL().Path, metadata); err != nil {
		return fmt.Errorf("mcp: OAuth serves the resource's metadata, so give each endpoint a URL of its own: %w", err)
	}
	return nil
}

// pointToMetadata makes a reply's Bearer challenge say where the metadata is. That challenge moves to the front, since
// the TypeScript client reads only the first.
func (p *protectedResource) pointToMetadata(header http.Header) {
	challenges := header.Values("WWW-Authenticate")
	i := slices.IndexFunc(challenges, isBearer)
	if i < 0 {
		return
	}
	bearer := challenges[i]
	if !strings.Contains(strings.ToLower(bearer), "resource_metadata") {
		_, params, _ := strings.Cut(bearer, " ")
		bearer = fmt.Sprintf(`Bearer resource_metadata="%s", %s`, p.metadataURL(), params)
		bearer = strings.TrimSuffix(bearer, ", ") // if there were no params
	}
	header[http.CanonicalHeaderKey("WWW-Authenticate")] = slices.Concat([]string{bearer}, challenges[:i], challenges[i+1:])
}

func isBearer(challenge string) bool {
	scheme, _, _ := strings.Cut(challenge, " ")
	return strings.EqualFold(scheme, "Bearer")
}
